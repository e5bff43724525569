//! The real legs of a spread whose X is a blend, and its bars before a round.

use std::sync::Arc;

use spreadline_engine::book::{PriceKey, SharedQuotes};
use spreadline_engine::market::{LegQuotes, LegSet, Market, SpreadLegs};
use spreadline_engine::{Bar, Stamp};

/// The legs of a basket or a factor spread, and their columns in the prices.
#[derive(Debug, Clone, PartialEq)]
pub struct Blend {
    /// Its legs.
    pub legs: SpreadLegs,
    /// The column of each.
    pub columns: Arc<[usize]>,
}

impl Blend {
    /// Its bars in `market`, where every leg has a price on every bar.
    pub(crate) fn bars(&self, market: &Market) -> Vec<Bar> {
        let (set, listings) = (self.legs.set(), market.listings());
        let mut latest = LegQuotes::standing_at(set, vec![f64::NAN; self.columns.len()]);
        let bar = |(place, stamp): (usize, &Stamp)| {
            latest.take(set, self.columns.iter().map(|column| listings[*column].quote(place)));
            latest.bar(&self.legs, *stamp)
        };
        market.stamps().iter().enumerate().map(bar).collect()
    }
}

/// The quotes of one set of legs on the bars before some place. Each bar's are made when they are first
/// needed, and serve all the set's spreads.
pub(crate) struct BlendHistory<'a> {
    market: &'a Market,
    set: Arc<LegSet>,
    columns: Arc<[usize]>,
    /// The place of the first bar that it never reads.
    end: usize,
    /// Those of the bars just before that, oldest first.
    quotes: Vec<LegQuotes>,
}

impl<'a> BlendHistory<'a> {
    /// That of the legs of `blend`, before the bar at the place `end`.
    pub fn new(market: &'a Market, blend: &Blend, end: usize) -> Self {
        let (set, columns) = (blend.legs.set().clone(), blend.columns.clone());
        Self { market, set, columns, end, quotes: Vec::new() }
    }

    /// The same, which is the one that is `kept` if that is of those legs, and else takes its place.
    pub fn shared<'k>(
        kept: &'k mut Option<Self>,
        market: &'a Market,
        blend: &Blend,
        end: usize,
    ) -> &'k mut Self {
        kept.take_if(|history| history.columns_of(&blend.legs).is_none());
        kept.get_or_insert_with(|| Self::new(market, blend, end))
    }

    /// The columns of `legs`, if this is their history.
    pub fn columns_of(&self, legs: &SpreadLegs) -> Option<&Arc<[usize]>> {
        Arc::ptr_eq(&self.set, legs.set()).then_some(&self.columns)
    }

    /// The bars that the spread of `legs` has, from the place `first` on.
    pub fn bars_since(&mut self, legs: &SpreadLegs, first: usize) -> Vec<Bar> {
        self.reach_back_to(first);
        let quotes = &self.quotes[self.quotes.len() - (self.end - first)..];
        let mut bars = Vec::with_capacity(quotes.len());
        for (quotes, stamp) in quotes.iter().zip(&self.market.stamps()[first..]) {
            if quotes.make_bar_of(legs) {
                bars.push(quotes.bar(legs, *stamp));
            }
        }
        bars
    }

    /// Its last `length` bars, or all that it has.
    pub fn last_bars(&mut self, legs: &SpreadLegs, length: usize) -> Vec<Bar> {
        let mut looked_back = length;
        loop {
            let first = self.end.saturating_sub(looked_back);
            let mut bars = self.bars_since(legs, first);
            if bars.len() >= length || first == 0 {
                bars.drain(..bars.len().saturating_sub(length));
                return bars;
            }
            looked_back *= 2;
        }
    }

    /// The quotes with which a replay goes on from the end of this history. `key` says how it asks for a column.
    pub fn continued(&self, key: impl Fn(usize) -> PriceKey) -> SharedQuotes {
        let keys = self.columns.iter().map(|column| key(*column)).collect();
        SharedQuotes::new(self.set.clone(), keys, self.closes_before(self.end))
    }

    fn reach_back_to(&mut self, first: usize) {
        let known_from = self.end - self.quotes.len();
        if first >= known_from {
            return;
        }
        let mut latest = LegQuotes::standing_at(&self.set, self.closes_before(first));
        let listings = self.market.listings();
        let earlier = (first..known_from).map(|bar| {
            latest.take(&self.set, self.columns.iter().map(|column| listings[*column].quote(bar)));
            latest.clone()
        });
        self.quotes.splice(0..0, earlier);
    }

    /// Each leg's last close before the place `bar`. One that has had none stands at its first.
    fn closes_before(&self, bar: usize) -> Vec<f64> {
        let close = |column: &usize| {
            let (before, after) = self.market.listings()[*column].closes[..self.end].split_at(bar);
            let nearest = before.iter().rev().chain(after).find(|close| !close.is_nan());
            nearest.copied().unwrap_or(f64::NAN)
        };
        self.columns.iter().map(close).collect()
    }
}
