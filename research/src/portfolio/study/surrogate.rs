//! A portfolio's pairs on prices that can't revert.

use std::collections::BTreeMap;
use std::ops::Range;

use spreadline_engine::book::PriceKey;
use spreadline_engine::market::Listing;
use spreadline_engine::{Outcome, Quote};
use spreadline_stats::Flipper;

use super::prepared::PreparedBacktest;
use crate::Error;
use crate::simulation::AlteredMarket;
use crate::subject::surrogate::{flip_closes, has_closes};

/// Trades each round on a surrogate of its own, which starts from the real prices before it and
/// runs to the close of its positions. `flips` says of each bar of the calendar whether its
/// returns change sign.
pub(super) fn replay_flipped(
    PreparedBacktest { backtest, rounds, .. }: &PreparedBacktest,
    flips: &[bool],
) -> Result<Outcome, Error> {
    let (listings, stamps) = (backtest.market.listings(), backtest.market.stamps());
    let (own_bars, end) = (backtest.bars_of(rounds), backtest.traded().end);
    let flips_data = has_closes(&backtest.data);
    let (mut made, mut data) = (Vec::new(), Vec::new());
    for (place, round) in rounds.iter().enumerate() {
        // A carried position may last through the next round.
        let last_round = (place + usize::from(backtest.plan.rules.carry)).min(rounds.len() - 1);
        let bars = own_bars[place].start..end.min(own_bars[last_round].end + 1);
        let mut columns = BTreeMap::new();
        for column in round.picks.iter().flat_map(|pick| pick.columns) {
            columns
                .entry(column)
                .or_insert_with(|| flipped(&listings[column], bars.clone(), flips));
        }
        made.push((bars.start, columns));
        if flips_data {
            let kept = stamps[bars.start - 1];
            data.push(flip_closes(&backtest.data, kept, &stamps[bars.clone()], &flips[bars]));
        }
    }
    let quote = |key: PriceKey, bar: usize| {
        let (first, made) = &made[key.round];
        made[&key.column].quote(bar - first)
    };
    let prices = AlteredMarket { market: backtest.market, quote };
    backtest.simulation(&backtest.schedule(rounds), &prices).with_data_by_round(&data).replay()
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
