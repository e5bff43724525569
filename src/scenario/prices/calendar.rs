//! Whether prices keep the calendar that `days_per_year` assumes.

use spreadline_engine::Date;

/// Yearly figures are scaled by `days_per_year`, so `dates`, which are in order and may repeat,
/// must have about as many.
pub fn warning(dates: impl IntoIterator<Item = Date>, days_per_year: f64) -> Option<String> {
    const ENOUGH_TO_TELL: usize = 30;
    let mut dates = Vec::from_iter(dates);
    dates.dedup();
    let span = *dates.last().filter(|_| dates.len() >= ENOUGH_TO_TELL)? - dates[0];
    let found = (dates.len() - 1) as f64 * 365.25 / span.num_days() as f64;
    mismatch(found, days_per_year)
}

/// The warning for prices that are known to have `found` days a year.
pub fn mismatch(found: f64, days_per_year: f64) -> Option<String> {
    // Holidays take a few weeks from five days a week. A sixth day adds a fifth or more.
    (!(0.82..1.12).contains(&(found / days_per_year))).then(|| {
        format!("the prices have about {found:.0} days a year, and yearly figures such as the Sharpe ratio assume {days_per_year}; unless days are missing, set days_per_year={found:.0}")
    })
}
