//! Finds the rolls in a series of futures that was spliced and not adjusted.
//!
//! The gap between two contracts is no gain or loss to a holder, but a replay would book it as one.

use crate::checks::warning::Topic;
use crate::files::options::ReadSettings;
use crate::files::series::{Hint, TableSeries};
use crate::wording::{counted, option};

/// Standard errors by which the moves at the rolls must stand out.
const SURE: f64 = 3.0;

/// `contracts` has a number for the contract of each of the series' rows.
pub fn check(found: &mut TableSeries, contracts: &Hint, settings: &ReadSettings) {
    let series = &found.series;
    // NaN stands for no contract, and is no change.
    let is_roll = |bar: &usize| (contracts.values[*bar] - contracts.values[bar - 1]).abs() > 0.0;
    let (rolls, others): (Vec<usize>, Vec<usize>) = (1..series.dates.len()).partition(is_roll);
    let used: Vec<usize> =
        rolls.iter().copied().filter(|bar| settings.uses(series.dates[*bar])).collect();
    let Some(first) = used.first() else { return };

    // A night's move is measured against other nights', which are larger than those within a day.
    let is_overnight = |bar: usize| series.dates[bar] != series.dates[bar - 1];
    let stands_out = |moved: &dyn Fn(usize) -> f64| {
        let usual = [false, true].map(|overnight| {
            let moves = others.iter().filter(|bar| is_overnight(**bar) == overnight);
            let squares: f64 = moves.clone().map(|bar| moved(*bar).powi(2)).sum();
            (squares / moves.count() as f64).sqrt()
        });
        // With no usual move to go by, this is NaN, and nothing stands out.
        let score = |bar: &usize| {
            let usual = usual[usize::from(is_overnight(*bar))];
            moved(*bar) / if usual == 0.0 { f64::EPSILON } else { usual }
        };
        let count = rolls.len() as f64;
        let lean = rolls.iter().map(score).sum::<f64>().abs() / count.sqrt();
        let size = (rolls.iter().map(|bar| score(bar).powi(2)).sum::<f64>() / count).sqrt();
        // The gaps may be small and all one way, or large and both ways.
        lean > SURE || size > 1.0 + SURE / (2.0 * count).sqrt()
    };
    let to_close = |bar: usize| (series.closes[bar] / series.closes[bar - 1]).ln();
    let to_open =
        |bar: usize| series.open(bar).map_or(0.0, |it| (it / series.closes[bar - 1]).ln());
    if stands_out(&to_close) || stands_out(&to_open) {
        let text = format!(
            "the price steps where column {} changes, at {} from {}. A replay books each step between two futures contracts as profit or loss; use a series that is back-adjusted by ratio, or keep one contract with {}",
            contracts.heading,
            counted(used.len(), "roll"),
            series.dates[*first],
            option("where")
        );
        found.warn(Topic::Rolls, text);
    }
}
