use std::sync::Arc;

use spreadline_engine::book::AccountData;
use spreadline_engine::market::{KnownValues, Listing, Market};
use spreadline_engine::{Bar, DataSeries, Legs, Stamp};
use spreadline_stats::Flipper;

/// `bars` with the reversion taken out from position `first` on.
///
/// Each of `flips` says whether a bar's two log returns are negated, and with them the gaps from
/// the closes before to its opens. Volatility, its clustering and the legs' correlation stay.
///
/// ```
/// # use spreadline_research::luck::surrogate;
/// # use spreadline_strategies::synthetic::SyntheticPair;
/// let bars = SyntheticPair::cointegrated(1).bars(200);
/// let made = surrogate(&bars, 100, spreadline_stats::coins(7, 0));
/// assert!(made[..100] == bars[..100] && made[100..] != bars[100..]);
/// ```
pub fn surrogate(bars: &[Bar], first: usize, flips: impl IntoIterator<Item = bool>) -> Vec<Bar> {
    let mut made = bars.to_vec();
    let Some([kept, later @ ..]) = made.get_mut(first.saturating_sub(1)..) else { return made };
    let mut y = Flipper::after(kept.close.y);
    let mut x = Flipper::after(kept.close.x);
    for (bar, negate) in later.iter_mut().zip(flips) {
        bar.open = bar.open.map(|open| Legs::new(y.peek(open.y, negate), x.peek(open.x, negate)));
        bar.close = Legs::new(y.advance(bar.close.y, negate), x.advance(bar.close.x, negate));
    }
    made
}

/// The same for the legs of a basket. The first of `flips` is that of the bar at the place `first`.
pub(crate) fn flipped_market(legs: &Market, first: usize, flips: &[bool]) -> Market {
    let first = first.max(1);
    let flip = |real: &Listing| {
        let later = flipped(real, first, &flips[..flips.len().min(real.closes.len() - first)]);
        let mut made = real.clone();
        made.closes[first..][..later.closes.len()].copy_from_slice(&later.closes);
        if !made.opens.is_empty() {
            made.opens[first..][..later.opens.len()].copy_from_slice(&later.opens);
        }
        made
    };
    Market::from_columns(legs.stamps().to_vec(), legs.listings().iter().map(flip).collect())
}

/// The bars of `listing` from the place `first` on, one for each of `flips`. A return across a gap is flipped
/// or kept with the bar that ends it.
pub(crate) fn flipped(listing: &Listing, first: usize, flips: &[bool]) -> Listing {
    let last = listing.closes[..first].iter().rfind(|close| !close.is_nan());
    let mut flipper = Flipper::after(*last.expect("a symbol that was fitted has a price"));
    let (mut closes, mut opens) = (Vec::with_capacity(flips.len()), Vec::new());
    for (bar, &negate) in (first..).zip(flips) {
        opens.extend(listing.opens.get(bar).map(|open| flipper.peek(*open, negate)));
        closes.push(listing.quote(bar).map_or(f64::NAN, |it| flipper.advance(it.close, negate)));
    }
    Listing::new("", closes, opens)
}

/// `data` for a surrogate, in which each series of a symbol's closes is flipped as the prices are. Other
/// series stay as they are.
///
/// The closes up to the bar `kept` stay real. Each of the later `bars` has its one of `flips`, and a close
/// between two takes that of the later.
pub(crate) fn flip_closes(
    data: &Arc<AccountData>,
    kept: Stamp,
    bars: &[Stamp],
    flips: &[bool],
) -> Arc<AccountData> {
    let mut made = data.clone();
    for (name, series) in &data.series {
        let Some((closes, made_on)) = series.closes() else { continue };
        let (real, later) =
            closes.all().split_at(made_on.partition_point(|bar| *bar <= kept).max(1));
        let mut values = real.to_vec();
        let mut flipper = Flipper::after(real[real.len() - 1].1);
        let mut bar = 0;
        for ((known_from, close), made_on) in later.iter().zip(&made_on[real.len()..]) {
            bar += bars[bar..].iter().take_while(|bar| *bar < made_on).count();
            let Some(negate) = flips.get(bar).filter(|_| bar < bars.len()) else { break };
            values.push((*known_from, flipper.advance(*close, *negate)));
        }
        let flipped = DataSeries::known_by_market(KnownValues::new(values));
        Arc::make_mut(&mut made).series.insert(name.clone(), flipped);
    }
    made
}

/// Whether [`flip_closes`] would change anything.
pub(crate) fn has_closes(data: &AccountData) -> bool {
    data.series.values().any(|series| series.closes().is_some())
}

#[cfg(test)]
mod tests {
    use spreadline_strategies::synthetic::weekdays;

    use super::*;

    #[test]
    fn a_symbols_closes_take_the_coins_of_their_own_bars_and_other_series_stay() {
        let days = Vec::from_iter(weekdays().take(7).map(Stamp::from));
        // Each close is known a day late, and the surrogate lacks the fourth day.
        let closes = [100.0, 100.0, 200.0, 400.0, 100.0, 200.0];
        let closes = KnownValues::new(days[1..].iter().copied().zip(closes));
        let mut data = AccountData::default();
        data.series.insert("index".into(), DataSeries::of_closes(closes.clone(), days[..6].into()));
        data.series.insert("rate".into(), DataSeries::known_by_market(closes.clone()));

        let bars = [days[2], days[4], days[5]];
        let made = flip_closes(&data.into(), days[1], &bars, &[false, true, false]);
        let values = |name: &str| made.series[name].market().unwrap().all().to_vec();
        let expected = days[1..].iter().copied().zip([100.0, 100.0, 200.0, 100.0, 400.0, 800.0]);
        assert_eq!(values("index"), Vec::from_iter(expected));
        assert_eq!(values("rate"), closes.all());
    }

    #[test]
    fn a_surrogate_starts_from_the_last_real_price_and_a_gap_is_flipped_with_the_bar_that_ends_it()
    {
        let closes = vec![100.0, f64::NAN, 200.0, f64::NAN, 50.0, 100.0];
        let listing = Listing::new("A", closes, vec![100.0; 6]);
        let made = flipped(&listing, 2, &[true, false, true, false]);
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
