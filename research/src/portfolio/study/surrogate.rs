//! A portfolio's pairs on prices that can't revert.

use std::collections::BTreeMap;
use std::ops::Range;

use spreadline_engine::book::PriceKey;
use spreadline_engine::market::Listing;
use spreadline_engine::{Outcome, Quote};
use spreadline_stats::Flipper;

use super::prepared::PreparedBacktest;
use crate::Error;
use crate::portfolio::chooser::ChosenRound;
use crate::simulation::AlteredMarket;

/// Trades each round on a surrogate of its own, which starts from the real prices before it and
/// runs to the close of its positions. `flips` says of each bar of the calendar whether its
/// returns change sign.
pub(super) fn replay_flipped(
    PreparedBacktest { backtest, rounds, .. }: &PreparedBacktest,
    flips: &[bool],
) -> Result<Outcome, Error> {
    let (listings, end) = (backtest.market.listings(), backtest.traded().end);
    let make = |(round, bars): (&ChosenRound, Range<usize>)| {
        let mut made = BTreeMap::new();
        for column in round.picks.iter().flat_map(|pick| pick.columns) {
            made.entry(column).or_insert_with(|| {
                flipped(&listings[column], bars.start..end.min(bars.end + 1), flips)
            });
        }
        (bars.start, made)
    };
    let made: Vec<_> = rounds.iter().zip(backtest.bars_of(rounds)).map(make).collect();
    let quote = |key: PriceKey, bar: usize| {
        let (first, made) = &made[key.round];
        made[&key.column].quote(bar - first)
    };
    let prices = AlteredMarket { market: backtest.market, quote };
    backtest.simulation(&backtest.schedule(rounds), &prices).replay()
}

/// `listing` over `bars` alone. A return across a gap is flipped or kept with the bar that ends it.
fn flipped(listing: &Listing, bars: Range<usize>, flips: &[bool]) -> Listing {
    let last = listing.closes[..bars.start].iter().rfind(|close| !close.is_nan());
    let mut flipper = Flipper::after(*last.expect("an eligible symbol has a price"));
    let (mut closes, mut opens) = (Vec::with_capacity(bars.len()), Vec::new());
    for bar in bars {
        opens.extend(listing.opens.get(bar).map(|open| flipper.peek(*open, flips[bar])));
        closes.push(
            listing
                .quote(bar)
                .map_or(f64::NAN, |Quote { close, .. }| flipper.advance(close, flips[bar])),
        );
    }
    Listing::new("", closes, opens)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surrogate_starts_from_the_last_real_price_and_a_gap_is_flipped_with_the_bar_that_ends_it()
    {
        let closes = vec![100.0, f64::NAN, 200.0, f64::NAN, 50.0, 100.0];
        let listing = Listing::new("A", closes, vec![100.0; 6]);
        let made = flipped(&listing, 2..6, &[false, false, true, false, true, false]);
        let quotes = [0, 1, 2, 3].map(|bar| made.quote(bar).map(|quote| (quote.open, quote.close)));
        assert_eq!(
            quotes,
            [
                Some((Some(100.0), 50.0)),
                None,
                Some((Some(100.0), 200.0)),
                Some((Some(400.0), 400.0))
            ]
        );
    }
}
