//! Which symbols a round may choose from.

use std::ops::Range;

use serde::Serialize;
use spreadline_engine::Date;
use spreadline_engine::market::Market;

use super::plan::Roster;

/// The share of a formation's busy bars, in percent, on which an eligible symbol has a price.
const COVERAGE: usize = 95;
/// It also has one on at least one of this many last busy bars.
const RECENT: usize = 5;

/// How many symbols each rule of eligibility left out of a round. A symbol counts under the first
/// rule that it fails, in the order of the fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Those that are not members on the round's start.
    pub not_members: usize,
    /// Those that have no group, where there are groups.
    pub no_group: usize,
    /// Those with a price on under 95% of the formation's busy bars.
    pub too_few_prices: usize,
    /// Those with no price on any of its last five busy bars.
    pub no_recent_price: usize,
}

/// What the rules make of a market's symbols, for one round.
#[derive(Default)]
pub(super) struct Eligibility {
    /// The columns of the eligible symbols.
    pub eligible: Vec<usize>,
    pub left_out: LeftOut,
    /// As [`ChosenRound::patchy`](super::ChosenRound::patchy).
    pub patchy: usize,
    /// The columns of the hedge symbols that have enough prices.
    pub hedges: Vec<usize>,
}

impl Eligibility {
    /// For the round that starts on `start`, whose formation is the `bars` at these places. The columns
    /// `hedges` are never eligible, and need be neither members nor in a group.
    pub fn of(
        market: &Market,
        roster: &Roster,
        bars: Range<usize>,
        start: Date,
        hedges: &[usize],
    ) -> Self {
        let busy = busy_bars(market, bars);
        let recent = &busy[busy.len().saturating_sub(RECENT)..];
        // A weekend of hours is more than the last few bars, so `patchy` looks further.
        let ends = (busy.len() / 10).max(RECENT).min(busy.len());
        let (first_bars, last_bars) = (&busy[..ends], &busy[busy.len() - ends..]);

        let mut found = Self::default();
        for (column, listing) in market.listings().iter().enumerate() {
            let symbol = &market.symbols()[column];
            let priced =
                |bars: &[usize]| bars.iter().filter(|bar| !listing.closes[**bar].is_nan()).count();
            let has_too_few_prices = || 100 * priced(&busy) < COVERAGE * busy.len();
            if hedges.contains(&column) {
                found
                    .hedges
                    .extend((!has_too_few_prices() && priced(recent) > 0).then_some(column));
            } else if !roster.is_member(symbol, start) {
                found.left_out.not_members += 1;
            } else if roster.lacks_group(symbol) {
                found.left_out.no_group += 1;
            } else if has_too_few_prices() {
                found.left_out.too_few_prices += 1;
                found.patchy += usize::from(priced(first_bars) > 0 && priced(last_bars) > 0);
            } else if priced(recent) == 0 {
                found.left_out.no_recent_price += 1;
            } else {
                found.eligible.push(column);
            }
        }
        found
    }
}

/// The places of those `bars` that have a price for at least half of the symbols that have any
/// among them. One symbol's stray rows are not busy, and so shut no other out.
fn busy_bars(market: &Market, bars: Range<usize>) -> Vec<usize> {
    let mut prices_on_bar = vec![0_usize; bars.len()];
    let mut symbols = 0;
    for listing in market.listings() {
        let closes = &listing.closes[bars.clone()];
        symbols += usize::from(closes.iter().any(|close| !close.is_nan()));
        for (count, close) in prices_on_bar.iter_mut().zip(closes) {
            *count += usize::from(!close.is_nan());
        }
    }
    let counted = bars.zip(prices_on_bar);
    counted.filter(|(_, count)| 2 * count >= symbols).map(|(bar, _)| bar).collect()
}

#[cfg(test)]
mod tests {
    use spreadline_engine::market::Listing;
    use spreadline_engine::{Stamp, Window};
    use spreadline_strategies::synthetic::weekdays;

    use super::*;

    const BARS: usize = 200;

    /// The symbols S0, S1, …, each with a price on the bars for which its function holds.
    fn eligibility(symbols: &[fn(usize) -> bool], roster: &Roster) -> Eligibility {
        let listing = |(number, is_priced): (usize, &fn(usize) -> bool)| {
            let closes = (0..BARS).map(|bar| if is_priced(bar) { 10.0 } else { f64::NAN });
            Listing::new(format!("S{number}"), closes.collect(), Vec::new())
        };
        let stamps = weekdays().take(BARS).map(Stamp::from).collect();
        let market =
            Market::from_columns(stamps, symbols.iter().enumerate().map(listing).collect());
        Eligibility::of(&market, roster, 0..BARS, weekdays().nth(BARS).unwrap(), &[])
    }

    #[test]
    fn rows_that_few_symbols_have_shut_nobody_out() {
        let regular: fn(usize) -> bool = |bar| bar % 4 > 0 && bar < 190;
        let found = eligibility(&[|_| true, regular, regular], &Roster::default());
        assert_eq!(found.eligible, [0, 1, 2]);
    }

    #[test]
    fn half_of_the_symbols_with_any_price_make_a_bar_busy() {
        let symbols: [fn(usize) -> bool; 4] = [|_| true, |bar| bar % 4 > 0, |_| false, |_| false];
        let found = eligibility(&symbols, &Roster::default());
        assert_eq!((found.eligible, found.left_out.too_few_prices, found.patchy), (vec![0], 3, 1));
    }

    #[test]
    fn symbols_that_share_no_bar_leave_none_eligible() {
        let symbols: [fn(usize) -> bool; 3] = [|n| n % 3 == 0, |n| n % 3 == 1, |n| n % 3 == 2];
        assert_eq!(eligibility(&symbols, &Roster::default()).eligible, [0; 0]);
    }

    #[test]
    fn each_rule_counts_the_symbols_that_it_leaves_out() {
        let always = Window::new(Date::MIN, Date::MAX);
        let roster = Roster::default()
            .with_members(["S1", "S2", "S3", "S4", "S5"].map(|symbol| (symbol, always)))
            .with_groups(["S2", "S3", "S4", "S5"].map(|symbol| (symbol, "all")));
        let symbols: [fn(usize) -> bool; 6] =
            [|_| true, |_| true, |bar| bar > 10, |bar| bar < 195, |bar| bar > 9, |bar| bar < 196];
        let found = eligibility(&symbols, &roster);
        let one_each =
            LeftOut { not_members: 1, no_group: 1, too_few_prices: 1, no_recent_price: 1 };
        assert_eq!((found.eligible, found.left_out), (vec![4, 5], one_each));
    }
}
