//! The prices that a simulation reads.

use spreadline_engine::book::PriceKey;
use spreadline_engine::market::Market;
use spreadline_engine::{Bar, Quote, Stamp};

/// A calendar of bars, each known by its place, and a column of quotes for each symbol.
pub trait PriceTable: Sync {
    /// When the bar at this place starts.
    fn stamp(&self, bar: usize) -> Stamp;

    /// A leg's prices on the bar at this place, if it has any.
    fn quote(&self, key: PriceKey, bar: usize) -> Option<Quote>;

    /// The last `length` bars that two columns share before the place `end`, or all that they do.
    fn history(&self, columns: [usize; 2], end: usize, length: usize) -> Vec<Bar>;

    /// The market on which a blend warms up. A pair's bars are none, and serve no blend.
    fn market(&self) -> Option<&Market>;
}

impl PriceTable for Market {
    #[inline]
    fn stamp(&self, bar: usize) -> Stamp {
        self.stamps()[bar]
    }

    #[inline]
    fn quote(&self, key: PriceKey, bar: usize) -> Option<Quote> {
        self.listings()[key.column].quote(bar)
    }

    fn history(&self, columns: [usize; 2], end: usize, length: usize) -> Vec<Bar> {
        let mut bars = Vec::with_capacity(length.min(end));
        bars.extend(self.bars(columns, 0..end).rev().take(length));
        bars.reverse();
        bars
    }

    fn market(&self) -> Option<&Market> {
        Some(self)
    }
}

/// A pair's bars, whose legs are already joined. Y is column 0, and X is column 1.
impl PriceTable for [Bar] {
    #[inline]
    fn stamp(&self, bar: usize) -> Stamp {
        self[bar].stamp()
    }

    #[inline]
    fn quote(&self, key: PriceKey, bar: usize) -> Option<Quote> {
        Some(Quote::of_leg(&self[bar], key.column))
    }

    fn history(&self, _: [usize; 2], end: usize, length: usize) -> Vec<Bar> {
        self[end.saturating_sub(length)..end].to_vec()
    }

    fn market(&self) -> Option<&Market> {
        None
    }
}

/// A market whose traded prices are those that `quote` gives. Warm-ups keep the real ones.
pub(crate) struct AlteredMarket<'a, F> {
    pub market: &'a Market,
    pub quote: F,
}

impl<F: Fn(PriceKey, usize) -> Option<Quote> + Sync> PriceTable for AlteredMarket<'_, F> {
    #[inline]
    fn stamp(&self, bar: usize) -> Stamp {
        self.market.stamp(bar)
    }

    #[inline]
    fn quote(&self, key: PriceKey, bar: usize) -> Option<Quote> {
        (self.quote)(key, bar)
    }

    fn history(&self, columns: [usize; 2], end: usize, length: usize) -> Vec<Bar> {
        self.market.history(columns, end, length)
    }

    fn market(&self) -> Option<&Market> {
        Some(self.market)
    }
}
