//! A basket's legs, on the bars that they all have.

use spreadline_engine::Window;
use spreadline_engine::market::{History, Listing, Market, join};
use spreadline_feeds::{Aligned, PriceSeries, align};

#[derive(Debug, Clone)]
pub(super) struct BasketPrices {
    /// A column for each leg, in the order given.
    pub market: Market,
    /// The first leg aligned with each other, which tells what bars either lacks. The bars are not kept.
    alignments: Vec<Aligned>,
}

impl BasketPrices {
    pub fn join(legs: &[PriceSeries]) -> Self {
        let history = |leg: &PriceSeries| {
            History::new(&leg.symbol, leg.stamps().collect(), leg.closes.clone())
                .with_opens(leg.opens.clone())
        };
        let whole = Market::in_order(legs.iter().map(history));
        let closes = Vec::from_iter(whole.listings().iter().map(|listing| &listing.closes[..]));
        let bars = Vec::from_iter(join::common_bars(&closes, 0..whole.stamps().len()));
        let kept =
            |prices: &[f64]| bars.iter().filter_map(|bar| prices.get(*bar)).copied().collect();
        let cut = |leg: &Listing| Listing::new(&leg.symbol, kept(&leg.closes), kept(&leg.opens));
        let market = Market::from_columns(
            bars.iter().map(|bar| whole.stamps()[*bar]).collect(),
            whole.listings().iter().map(cut).collect(),
        );
        let alignment = |other: &PriceSeries| {
            let mut aligned = align(&legs[0], other);
            // Its warnings need only the first bar and the last.
            aligned.bars =
                aligned.bars.first().into_iter().chain(aligned.bars.last()).copied().collect();
            aligned
        };
        Self { market, alignments: legs[1..].iter().map(alignment).collect() }
    }

    /// Says which bars inside `window` were left out because some leg lacks them.
    pub fn warnings(&self, window: Window) -> Vec<String> {
        let symbols = self.market.symbols();
        let mut warnings = Vec::new();
        for (other, aligned) in symbols[1..].iter().zip(&self.alignments) {
            warnings.extend(aligned.warnings(symbols[0].as_str(), other.as_str(), window));
        }
        warnings
    }
}
