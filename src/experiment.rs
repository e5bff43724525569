use spreadline_engine::{Bar, Date, FillTiming, Outcome, Window};
use spreadline_research::Backtest;
use spreadline_strategies::{FormationFit, Registry, StaticHedge};

use crate::prices::HOW_TO_SUPPLY;
use crate::{Error, PairPrices, Scenario};

/// A window may miss this many calendar days at either end to holidays and weekends alone.
pub(crate) const HOLIDAYS: i64 = 7;

/// A scenario with its prices, checked against each other and with the formation fitted.
#[derive(Debug, Clone)]
pub struct Experiment {
    scenario: Scenario,
    prices: PairPrices,
    registry: Registry,
    fit: Option<FormationFit>,
    trading: Window,
    warnings: Vec<String>,
}

impl Experiment {
    /// Checks that `prices` serve `scenario`, and fits the formation.
    ///
    /// # Errors
    /// If the prices don't reach the trading window, lack opens that the fills need, or can't
    /// give the formation that a static hedge needs.
    pub fn new(scenario: Scenario, prices: PairPrices, registry: Registry) -> Result<Self, Error> {
        let span = prices.span();
        let lacking = |what: String| {
            let source = prices.source();
            Error::Coverage(format!(
                "{what}: the prices, from {source}, cover {span}. {HOW_TO_SUPPLY}"
            ))
        };
        let asked = Window::new(scenario.trading.from, scenario.trading.to.unwrap_or(Date::MAX));
        let days = asked.of(prices.bars());
        if days.is_empty() {
            return Err(lacking(format!("there is no day to trade {}", scenario.trading)));
        }
        if scenario.strategy.broker.fill == FillTiming::NextOpen
            && days.iter().all(|bar| bar.open.is_none())
        {
            return Err(Error::Coverage(format!(
                "next-open fills need opening prices for both legs, and there are none in {}. Supply files with an Open column, or set broker.fill=next-close.",
                prices.source()
            )));
        }
        let trading = Window::new(asked.from, scenario.trading.to.unwrap_or(span.to));

        let mut warnings = prices.warnings(Window::new(scenario.formation.from, asked.to));
        for (name, window) in [("formation", scenario.formation), ("trading", trading)] {
            let Some(had) = Window::spanning(window.of(prices.bars())) else { continue };
            if (had.from - window.from).max(window.to - had.to).num_days() > HOLIDAYS {
                warnings.push(format!(
                    "the {name} window is {window}, but the prices cover only {had} of it"
                ));
            }
        }
        warnings.extend(calendar_warning(days, scenario.strategy.days_per_year));
        let backtest = Backtest::new(&registry, scenario.strategy.clone(), prices.bars());
        let fit = match backtest.fit(scenario.formation) {
            Ok(fit) => Some(fit),
            Err(error) if scenario.strategy.estimator.kind != StaticHedge::KIND => {
                warnings.push(error.to_string());
                None
            }
            Err(
                error
                @ spreadline_research::Error::Fit(_, spreadline_stats::Error::TooShort { .. }),
            ) => {
                return Err(lacking(error.to_string()));
            }
            Err(error) => return Err(Error::Coverage(format!("{error}; check the pair's prices"))),
        };
        Ok(Self { scenario, prices, registry, fit, trading, warnings })
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The prices.
    pub fn prices(&self) -> &PairPrices {
        &self.prices
    }

    /// The formation's fit. Only an estimator that needs none can do without.
    pub fn fit(&self) -> Option<&FormationFit> {
        self.fit.as_ref()
    }

    /// The trading window, ending at the last price if the scenario leaves its end open.
    pub fn trading(&self) -> Window {
        self.trading
    }

    /// What a reader of any result should know about these prices.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The strategy on these prices, to replay or to ask questions of.
    pub fn backtest(&self) -> Backtest<'_> {
        let strategy = self.scenario.strategy.clone();
        let mut backtest = Backtest::new(&self.registry, strategy, self.prices.bars());
        backtest.formation = self.fit.as_ref().map(FormationFit::formation);
        backtest
    }

    /// Replays the trading window.
    ///
    /// # Errors
    /// If the history is too short for the warm-up, or an actor fails.
    pub fn run(&self) -> Result<Outcome, Error> {
        Ok(self.backtest().replay_with(self.trading, |_| {})?)
    }
}

/// A Sharpe ratio is scaled by the root of `days_per_year`, so the prices must have about as many.
fn calendar_warning(days: &[Bar], days_per_year: f64) -> Option<String> {
    const ENOUGH_TO_TELL: usize = 30;
    let span = Window::spanning(days).filter(|_| days.len() >= ENOUGH_TO_TELL)?;
    let found = (days.len() - 1) as f64 * 365.25 / (span.to - span.from).num_days() as f64;
    (!(0.8..1.25).contains(&(found / days_per_year))).then(|| {
        format!("the prices have about {found:.0} days a year, and yearly figures such as the Sharpe ratio assume {days_per_year}; unless days are missing, set days_per_year={found:.0}")
    })
}
