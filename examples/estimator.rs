//! An exponentially weighted hedge, registered as a kind so that a scenario can name it.

use spreadline::prelude::*;

#[derive(Serialize, Deserialize)]
#[serde(crate = "spreadline::serde")]
struct Weighted {
    /// The days after which a price counts half as much.
    half_life: usize,
    #[serde(skip)]
    means: Option<Legs>,
    /// The covariance of each leg with X.
    #[serde(skip)]
    covariances: Legs,
    #[serde(skip)]
    spreads: SpreadWindow,
}

impl Weighted {
    fn line(&self) -> Option<Hedge> {
        let (means, beta) = (self.means?, self.covariances.y / self.covariances.x);
        beta.is_finite().then(|| Hedge::new(means.y - beta * means.x, beta))
    }

    fn learn(&mut self, logs: Legs) {
        if let Some(line) = self.line() {
            self.spreads.record(line, logs, self.half_life);
        }
        let weight = 1.0 - 0.5_f64.powf(1.0 / self.half_life as f64);
        let means = self.means.get_or_insert(logs);
        let gaps = logs.zip(*means, |log, mean| log - mean);
        *means = means.zip(gaps, |mean, gap| mean + weight * gap);
        let update = |covariance, gap| (1.0 - weight) * (covariance + weight * gap * gaps.x);
        self.covariances = self.covariances.zip(gaps, update);
    }
}

#[async_trait]
impl Actor for Weighted {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let hedge = self.line().and_then(|line| self.spreads.complete(line, self.half_life));
        match (event, hedge) {
            (Event::DayStart, Some(hedge)) => ctx.set_hedge(hedge),
            (Event::Bar(bar), _) => self.learn(bar.logs()),
            _ => {}
        }
        Ok(())
    }

    fn warm_up(&self) -> usize {
        self.half_life.saturating_mul(4)
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        InvalidSetting::unless(self.half_life >= 2, "half_life", self.half_life as f64, "2 or more")
    }
}

fn main() -> Result<(), BoxError> {
    let registry = Registry::default().estimator::<Weighted>("weighted");
    for half_life in [63, 126, 252] {
        let change = format!("estimator = {{ kind = 'weighted', half_life = {half_life} }}");
        let scenario = Scenario::load("pep-ko", &[change.parse()?], &registry)?;
        let prices = PairPrices::for_scenario(&scenario)?;
        let result = Experiment::new(scenario, prices, registry.clone())?.run()?.performance();
        println!("half-life {half_life}: {} trades, {:.2} net", result.trade_count, result.net_pnl);
    }
    Ok(())
}
