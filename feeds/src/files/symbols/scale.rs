//! Prices that a vendor stores as whole numbers of a tiny unit, such as billionths.

use crate::checks::warning::Topic;
use crate::files::series::TableSeries;
use crate::wording::option;

/// Multiplies the prices by `scale`, or without one warns if they seem to need it.
pub fn scale(found: &mut TableSeries, scale: Option<f64>) {
    let series = &mut found.series;
    let Some(scale) = scale else {
        // A coin may cost a hundred million won, but not always in steps of ten thousand.
        let is_scaled = |close: &f64| {
            *close >= 1e8 && close % 1e4 == 0.0 || *close >= 1e10 && close.fract() == 0.0
        };
        if let Some(first) = series.closes.first().filter(|_| series.closes.iter().all(is_scaled)) {
            let text = format!(
                "the prices are huge whole numbers, such as {first}, as if counted in billionths; if they are, set {} to 1e-9, and if they are right, to 1",
                option("scale")
            );
            found.warn(Topic::Scale, text);
        }
        return;
    };
    // No float is a billionth, but one is a billion, so dividing gives the price as it was quoted.
    let divisor = Some((1.0 / scale).round()).filter(|it| *it > 1.0 && 1.0 / it == scale);
    for price in series.closes.iter_mut().chain(series.opens.iter_mut().flatten()) {
        let scaled = divisor.map_or(*price * scale, |divisor| *price / divisor);
        *price = scaled.clamp(f64::MIN_POSITIVE, f64::MAX);
    }
}
