//! A basket's legs, on the bars that they all have.

use spreadline_engine::market::{Listing, Market, join};
use spreadline_engine::{Stamp, Window};
use spreadline_feeds::PriceSeries;
use spreadline_feeds::checks::clock_warnings;

#[derive(Debug, Clone)]
pub(super) struct BasketPrices {
    /// A column for each leg, in the order given.
    pub market: Market,
    /// The bars that each leg lacks, and some other has.
    lacking: Vec<Vec<Stamp>>,
    /// The first and the last bar of each leg.
    ends: Vec<[Option<Stamp>; 2]>,
    of_clocks: Vec<String>,
}

impl BasketPrices {
    pub fn join(legs: &[PriceSeries]) -> Self {
        let whole = Market::in_order(legs.iter().map(PriceSeries::history));
        let closes = Vec::from_iter(whole.listings().iter().map(|listing| &listing.closes[..]));
        let bars = Vec::from_iter(join::common_bars(&closes, 0..whole.stamps().len()));
        let kept =
            |prices: &[f64]| bars.iter().filter_map(|bar| prices.get(*bar)).copied().collect();
        let cut = |leg: &Listing| Listing::new(&leg.symbol, kept(&leg.closes), kept(&leg.opens));
        let lacking = |closes: &&[f64]| {
            let bars = whole.stamps().iter().zip(*closes);
            bars.filter(|(_, close)| close.is_nan()).map(|(stamp, _)| *stamp).collect()
        };
        Self {
            market: Market::from_columns(
                bars.iter().map(|bar| whole.stamps()[*bar]).collect(),
                whole.listings().iter().map(cut).collect(),
            ),
            lacking: closes.iter().map(lacking).collect(),
            ends: legs.iter().map(|leg| [leg.stamps().next(), leg.stamps().last()]).collect(),
            of_clocks: clock_warnings(legs),
        }
    }

    /// The leg that starts last, if the others start before it.
    pub fn late_leg(&self) -> Option<(&str, Stamp)> {
        let starts = self.market.listings().iter().zip(&self.ends);
        let starts = starts.filter_map(|(leg, [first, _])| Some((leg.symbol.as_str(), (*first)?)));
        let earliest = starts.clone().map(|(_, first)| first).min()?;
        starts.max_by_key(|(_, first)| *first).filter(|(_, first)| *first > earliest)
    }

    /// Says, for each leg, which bars inside `window` were left out because it lacks them.
    pub fn warnings(&self, window: Window) -> Vec<String> {
        let mut warnings = self.of_clocks.clone();
        let stamps = self.market.stamps();
        let (Some(&first), Some(&last)) = (stamps.first(), stamps.last()) else { return warnings };
        let noun = if last.time.is_some() { "bar" } else { "day" };
        for (place, symbol) in self.market.symbols().iter().enumerate() {
            let [own_first, own_last] = self.ends[place];
            let lacking = self.lacking[place].iter().filter(|at| window.contains(at.date));
            let inside = Vec::from_iter(lacking.clone().filter(|at| (first..last).contains(at)));
            if let Some(earliest) = inside.first() {
                warnings.push(format!(
                    "{symbol} has no price on {} of the other legs' {noun}s, the first on {earliest}, so the basket leaves those out",
                    inside.len(),
                ));
            }
            if own_first == Some(first) && lacking.clone().any(|at| *at < first) {
                warnings.push(format!("{symbol}'s prices start after another leg's, so the basket has no {noun} before {first}"));
            }
            if own_last == Some(last) && lacking.clone().any(|at| *at > last) {
                warnings.push(format!("{symbol}'s prices stop while another leg has more, so the replay ends on {last}"));
            }
        }
        warnings
    }
}
