//! A portfolio's pairs on prices that can't revert.

use std::collections::BTreeMap;

use spreadline_engine::Outcome;
use spreadline_engine::book::PriceKey;

use super::prepared::PreparedBacktest;
use crate::Error;
use crate::simulation::AlteredMarket;
use crate::subject::surrogate::{flip_closes, flipped, has_closes};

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
        let flip =
            |column: usize| (column, flipped(&listings[column], bars.start, &flips[bars.clone()]));
        let columns = BTreeMap::from_iter(round.traded_columns().into_iter().map(flip));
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
