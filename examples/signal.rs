//! A signal that waits for a wide spread to turn back, in a pipeline of built-in actors.

use spreadline::prelude::*;

#[derive(Default)]
struct Turn {
    last_z: f64,
}

#[async_trait]
impl Actor for Turn {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let Event::Spread(Spread { z, .. }) = *event else { return Ok(()) };
        let change = z - std::mem::replace(&mut self.last_z, z);
        match ctx.position() {
            None if z > 2.0 && change < 0.0 => ctx.enter(Side::Short),
            None if z < -2.0 && change > 0.0 => ctx.enter(Side::Long),
            Some(held) if held.side.sign() * held.z > -0.5 => ctx.exit("reverted"),
            _ => {}
        }
        Ok(())
    }
}

fn main() -> Result<(), BoxError> {
    let pipeline = Pipeline::builder()
        .estimator(RollingOls::new(252))
        .signal(Turn::default())
        .sizer(RiskBudget::default())
        .trading_from("2018-01-01".parse()?)
        .build()?;
    let outcome = block_on(pipeline.run(Replay::new(sample::bars("PEP", "KO")?)))?;
    for Trade { opened, closed, side, net_pnl, .. } in &outcome.trades {
        println!("{opened} to {closed}  {side:5}  {net_pnl:9.2}");
    }
    Ok(())
}
