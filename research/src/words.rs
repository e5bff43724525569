//! Figures as the sentences of a result give them.

use spreadline_engine::Bar;
use spreadline_engine::book::BookKind;

/// What a count of these bars is called.
pub(crate) fn bars(bars: &[Bar]) -> &'static str {
    unit(is_intraday(bars))
}

/// What a count of bars is called.
pub(crate) fn unit(is_intraday: bool) -> &'static str {
    if is_intraday { "bars" } else { "days" }
}

pub(crate) fn is_intraday(bars: &[Bar]) -> bool {
    bars.first().is_some_and(|bar| bar.time.is_some())
}

/// What a book of this `kind` trades, as the subject of a sentence. A portfolio's tests say nothing
/// of any one of its spreads.
pub(crate) fn spread(kind: BookKind) -> &'static str {
    match kind {
        BookKind::LonePair => "the spread",
        BookKind::Portfolio => "the average spread",
    }
}

/// `text` as the start of a sentence.
pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `p = 0.033`, or `p < 0.001`.
pub(crate) fn p_is(p: f64) -> String {
    if p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p:.3}") }
}

/// Whether `cost`, a fraction of a leg's value, is less than a basis point.
pub fn is_small_cost(cost: f64) -> bool {
    cost > 0.0 && cost < 0.0001
}

/// Whether `cost` in percent, rounded to `places` decimals, is off by more than a twentieth.
fn is_lost_in_rounding(cost: f64, places: u8) -> bool {
    let in_last_place = 100.0 * cost * 10_f64.powi(places.into());
    (in_last_place.round() - in_last_place).abs() > in_last_place / 20.0
}

/// `0.2 basis points` for a fraction of 0.00002, to three significant digits.
pub fn basis_points(fraction: f64) -> String {
    let points = 1e4 * fraction;
    let rounded: f64 = format!("{points:.2e}").parse().unwrap_or(points);
    format!("{rounded} basis point{}", if rounded == 1.0 { "" } else { "s" })
}

/// Costs in one unit, so that they can be compared: percent with `places` decimals, or basis points
/// if any is too small for that.
pub fn costs<const N: usize>(costs: [f64; N], places: u8) -> [String; N] {
    if costs.into_iter().any(|cost| is_small_cost(cost) || is_lost_in_rounding(cost, places)) {
        costs.map(basis_points)
    } else {
        costs.map(|cost| format!("{:.*}%", usize::from(places), 100.0 * cost))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_cost_is_in_basis_points_and_so_is_the_one_beside_it() {
        assert_eq!(costs([0.0137, 0.002], 2), ["1.37%", "0.20%"]);
        assert_eq!(costs([0.000_034_567, 0.000_02], 2), ["0.346 basis points", "0.2 basis points"]);
        assert_eq!(costs([0.000_14, 0.0001], 2), ["1.4 basis points", "1 basis point"]);
        assert_eq!(costs([0.0137, 0.0005], 2), ["1.37%", "0.05%"]);
        assert_eq!(costs([0.0137, 0.0], 2), ["1.37%", "0.00%"]);
    }
}
