//! The real legs of a spread, and how they look to actors, who see only Y and X.
//!
//! A pair's X is its second leg. A basket's, or a factor spread's, is a blend: its log price is a
//! weighted sum of the legs' log prices, with weights whose absolute values add up to 1.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::bar::Legs;
use super::pair::Pair;
use super::symbol::Symbol;

/// The symbols that one or more spreads trade, and the portfolios of them that their blends are made of.
///
/// The spreads of a factor book share one. Its prices and its portfolios are then worked out once a bar,
/// and not once for each spread.
#[derive(Debug, PartialEq)]
pub struct LegSet {
    symbols: Vec<Symbol>,
    /// Each has a weight for each symbol.
    portfolios: Vec<Vec<f64>>,
}

impl LegSet {
    /// Joins `symbols` and `portfolios`, each of which has a weight for each symbol.
    pub fn new(symbols: Vec<Symbol>, portfolios: Vec<Vec<f64>>) -> Arc<Self> {
        assert!(portfolios.iter().all(|it| it.len() == symbols.len()), "a weight for each symbol");
        Arc::new(Self { symbols, portfolios })
    }

    /// Its symbols. Every list of legs is in this order.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// Its portfolios, each with a weight for each symbol.
    pub fn portfolios(&self) -> &[Vec<f64>] {
        &self.portfolios
    }
}

/// What kind of spread it is, which decides what happens when a hedge leg has no price or no lot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SpreadKind {
    /// Two legs, of which the second is X.
    Pair,
    /// X is a blend, and every leg is needed.
    Basket,
    /// X is a blend, and a few of its legs may be left out.
    Factor,
}

/// The symbols that a spread trades, and the part of each in Y and X. It is cheap to clone.
#[derive(Debug, Clone, PartialEq)]
pub struct SpreadLegs {
    kind: SpreadKind,
    set: Arc<LegSet>,
    /// The place of Y among the legs.
    y: usize,
    /// Each leg's part of X. Y's is 0, unless it is in its own blend.
    weights: Arc<[f64]>,
    /// Each portfolio's part of X, which comes to the same.
    loadings: Arc<[f64]>,
    /// The same as they were given, before they were scaled to weights that add up to 1.
    betas: Arc<[f64]>,
}

impl SpreadLegs {
    /// A spread of more legs than this is wide: results list only its Y by itself.
    pub const MOST_LISTED: usize = 50;

    /// The two legs of `pair`.
    pub fn of_pair(pair: &Pair) -> Self {
        let set = LegSet::new(vec![pair.y().into(), pair.x().into()], Vec::new());
        let (weights, loadings, betas) = ([0.0, 1.0].into(), [].into(), [].into());
        Self { kind: SpreadKind::Pair, set, y: 0, weights, loadings, betas }
    }

    /// `y` against `hedge`, which gives each other leg with its β. It also returns the sum B of their
    /// absolute values, unless that is 0 or not a number.
    pub fn blend(kind: SpreadKind, y: Symbol, hedge: &[(Symbol, f64)]) -> Option<(Self, f64)> {
        let (symbols, betas) = [(y, 0.0)].into_iter().chain(hedge.iter().cloned()).unzip();
        Self::blend_of(kind, LegSet::new(symbols, vec![betas]), 0, &[1.0])
    }

    /// The same for the leg at the place `y` of `set`, against so much of each of its portfolios.
    pub fn blend_of(
        kind: SpreadKind,
        set: Arc<LegSet>,
        y: usize,
        loadings: &[f64],
    ) -> Option<(Self, f64)> {
        let mut betas = vec![0.0; set.symbols.len()];
        for (portfolio, loading) in set.portfolios.iter().zip(loadings) {
            for (beta, weight) in betas.iter_mut().zip(portfolio) {
                *beta += loading * weight;
            }
        }
        let total: f64 = betas.iter().map(|beta| beta.abs()).sum();
        let shares_of = |parts: &[f64]| parts.iter().map(|part| part / total).collect();
        let legs = Self {
            kind,
            set,
            y,
            weights: shares_of(&betas),
            loadings: shares_of(loadings),
            betas: loadings.into(),
        };
        total.is_normal().then_some((legs, total))
    }

    /// What kind of spread it is.
    #[inline]
    pub fn kind(&self) -> SpreadKind {
        self.kind
    }

    /// The set that its symbols are.
    pub fn set(&self) -> &Arc<LegSet> {
        &self.set
    }

    /// Its symbols. Every list of legs is in this order.
    pub fn symbols(&self) -> &[Symbol] {
        &self.set.symbols
    }

    /// The place of Y among them.
    #[inline]
    pub fn y(&self) -> usize {
        self.y
    }

    /// Each leg's part of X.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub(super) fn loadings(&self) -> &[f64] {
        &self.loadings
    }

    /// The amounts of its set's portfolios from which [`blend_of`](Self::blend_of) makes it again.
    pub fn betas(&self) -> &[f64] {
        &self.betas
    }

    /// The symbols that a position holds: Y, and each that has a part in X.
    pub fn held_symbols(&self) -> impl Iterator<Item = &str> + Clone {
        let held = (0..self.weights.len()).filter(|place| self.holds(*place));
        held.map(|place| self.symbols()[place].as_str())
    }

    /// Whether the leg at `place` is one of those.
    pub fn holds(&self, place: usize) -> bool {
        place == self.y || self.weights[place] != 0.0
    }

    /// The place of each leg, with Y's first.
    pub fn places(&self) -> impl Iterator<Item = usize> + use<> {
        let y = self.y;
        [y].into_iter().chain((0..self.weights.len()).filter(move |place| *place != y))
    }

    /// The places of the legs that results list one by one: none of a pair's, and only Y of a wide spread's.
    pub fn listed_places(&self) -> impl Iterator<Item = usize> + use<> {
        let count = match self.kind {
            SpreadKind::Pair => 0,
            _ if self.is_wide() => 1,
            _ => usize::MAX,
        };
        self.places().take(count)
    }

    /// Whether it has over [`MOST_LISTED`](Self::MOST_LISTED) legs.
    #[inline]
    pub fn is_wide(&self) -> bool {
        self.weights.len() > Self::MOST_LISTED
    }

    /// Whether the leg at `place` may be left out of an order.
    #[inline]
    pub(crate) fn can_leave_out(&self, place: usize) -> bool {
        self.kind == SpreadKind::Factor && place != self.y
    }

    /// Each leg's dollars, given those of Y and X.
    pub(crate) fn dollars_of_each(&self, dollars: Legs) -> Vec<f64> {
        let mut each = Vec::from_iter(self.weights.iter().map(|weight| dollars.x * weight));
        each[self.y] += dollars.y;
        each
    }

    /// The dollars of X that stand for each hedge leg's `dollars`. What is held of Y counts as Y's.
    pub(crate) fn dollars_of_x(&self, dollars: impl Iterator<Item = f64>) -> f64 {
        let legs = dollars.zip(&*self.weights).enumerate().filter(|(place, _)| *place != self.y);
        legs.map(|(_, (dollars, weight))| if *weight < 0.0 { -dollars } else { dollars }).sum()
    }
}
