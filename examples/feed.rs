//! A feed that makes weekly bars of another feed's daily ones.

use spreadline::prelude::*;

struct Weekly<F> {
    days: F,
    /// The latest day of a week that is not known to be over.
    latest: Option<Bar>,
}

#[async_trait]
impl<F: Feed> Feed for Weekly<F> {
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
        while let Some(day) = self.days.next_bar().await? {
            let before = self.latest.replace(Bar::new(day.date, day.close.y, day.close.x));
            if before.is_some_and(|before| before.date.iso_week() != day.date.iso_week()) {
                return Ok(before);
            }
        }
        Ok(self.latest.take())
    }
}

fn main() -> Result<(), BoxError> {
    let feed = Weekly { days: Replay::new(sample::bars("PEP", "KO")?), latest: None };
    let pipeline = Pipeline::builder()
        .estimator(RollingOls::new(104))
        .signal(ZScore::default())
        .guard(TimeStop::default().with_days(26))
        .sizer(RiskBudget::default().with_volatility_window(13))
        .days_per_year(52.0)
        .build()?;
    let result = block_on(pipeline.run(feed))?.performance();
    println!("{} weeks, {} trades, {:.2} net", result.days, result.trade_count, result.net_pnl);
    Ok(())
}
