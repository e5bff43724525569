//! A sizer that puts a fixed share of equity into both legs together, and less after losses.

use spreadline::prelude::*;

struct Cautious {
    gross_exposure: f64,
    peak: f64,
}

#[async_trait]
impl Actor for Cautious {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        self.peak = self.peak.max(ctx.equity());
        let Some(hedge) = ctx.hedge().filter(|_| event.is_entry()) else { return Ok(()) };
        // Full size at a peak of equity, and none at 20% below it.
        let appetite = 1.0 - (1.0 - ctx.equity() / self.peak) / 0.2;
        if appetite > 0.0 {
            ctx.order(appetite * self.gross_exposure * ctx.equity() / (1.0 + hedge.beta.abs()));
        } else {
            ctx.refuse("equity is 20% below its peak");
        }
        Ok(())
    }
}

fn main() -> Result<(), BoxError> {
    let bars = sample::bars("XOM", "CVX")?;
    let formation = Window::new("2005-01-01".parse()?, "2009-12-31".parse()?);
    let pipeline = Pipeline::builder()
        .formation(fit_formation(formation.of(&bars))?.formation())
        .estimator(StaticHedge::default())
        .signal(ZScore::default())
        .guard(TimeStop::default())
        .sizer(Cautious { gross_exposure: 0.8, peak: 0.0 })
        .trading_from("2010-01-01".parse()?)
        .build()?;
    for trade in block_on(pipeline.run(Replay::new(bars)))?.trades {
        let Trade { opened, notional, net_pnl, reason, .. } = trade;
        println!("{opened}  {notional:6.0} in Y  {net_pnl:9.2} net  {reason}");
    }
    Ok(())
}
