//! The findings that only a portfolio has.

use super::selection::Selection;
use crate::portfolio::breakdown::YearResult;
use crate::study::{BestPairs, Finding, Standing};
use crate::words::p_is;

pub(super) fn selection(
    Selection { comparison, draws }: &Selection,
    has_grid: bool,
    spreads: &str,
) -> Finding {
    let helps = comparison.beats_luck();
    let as_good = comparison.as_good;
    let p = p_is(comparison.p_value);
    let before = if has_grid { "with the settings as written, " } else { "" };
    let lead = if helps { "Choosing helps" } else { "Choosing is not shown to help" };
    let text = format!(
        "{lead}: {before}{spreads} drawn at random did as well in {as_good} of {draws} draws ({p})."
    );
    Finding::new("selection", Standing::of(helps), text)
}

pub(super) fn years(years: &[YearResult]) -> Option<Finding> {
    let (whole, partial): (Vec<&YearResult>, Vec<_>) =
        years.iter().partition(|year| year.is_whole());
    let all = whole.len();
    if all < 2 {
        return None;
    }
    let won = whole.iter().filter(|year| year.net_pnl > 0.0).count();
    let text = if partial.is_empty() {
        format!("{won} of {all} calendar years made a profit.")
    } else {
        let left_out: Vec<_> = partial.iter().map(|year| year.year.to_string()).collect();
        let left_out = left_out.join(" and ");
        format!(
            "{won} of {all} whole calendar years made a profit. That leaves out {left_out}, traded only in part."
        )
    };
    Some(Finding::new("years", Standing::Unclear, text))
}

/// A few pairs make all the profit of most sound books, so this is no mark against one.
pub(super) fn best_pairs(
    BestPairs { count, of, share, .. }: BestPairs,
    spreads: &str,
) -> Option<Finding> {
    let share = share.filter(|_| count < of)?;
    let text = if share < 1.0 {
        format!("The best {count} of its {of} {spreads} made {:.0}% of the profit.", 100.0 * share)
    } else {
        format!(
            "The best {count} of its {of} {spreads} made all the profit; the rest together lost."
        )
    };
    Some(Finding::new("fragility", Standing::Unclear, text))
}
