//! The real share counts of orders, fills and positions. Every view of an account takes them from
//! here: a bar's line and JSON, its alert, `status` and `--orders`.

use std::collections::HashMap;

use spreadline_engine::{BrokerSettings, Legs, Pair};

use super::real_prices::RealPrices;

/// A split's factor is measured from prices, and may include a dividend. So a count that is within
/// this fraction of whole lots is those lots.
const SPLIT_ERROR: f64 = 0.02;

pub struct ShareCounts {
    broker: BrokerSettings,
    /// Each pair's latest entry.
    entries: HashMap<Pair, FilledEntry>,
}

#[derive(Clone, Copy)]
struct FilledEntry {
    /// The real shares bought.
    shares: Legs,
    /// As [`RealPrices::splits`] was then.
    splits: Legs,
}

impl ShareCounts {
    pub fn new(broker: BrokerSettings) -> Self {
        Self { broker, entries: HashMap::new() }
    }

    /// What an entry of `dollars` would buy at the last closes: nothing, if a leg is under one lot.
    pub fn to_enter(&self, dollars: Legs, real: &RealPrices) -> Legs {
        self.broker.purchase(dollars, real.closes).map(|(shares, _)| shares).unwrap_or_default()
    }

    /// Takes note that `pair` has entered with the engine's `shares`, and returns the real ones.
    pub fn enter(&mut self, pair: &Pair, shares: Legs, real: &RealPrices) -> Legs {
        let shares = real.shares(shares).map(|shares| self.rounded(shares));
        self.entries.insert(pair.clone(), FilledEntry { shares, splits: real.splits });
        shares
    }

    /// The real shares of the position of `pair`, in which the engine has `shares`.
    ///
    /// With fractions allowed, a dividend is reinvested. With lots it can't be, so only splits change
    /// what the entry bought.
    pub fn held(&self, pair: &Pair, shares: Legs, real: &RealPrices) -> Legs {
        let Some(entry) = self.entries.get(pair).filter(|_| self.has_lots()) else {
            return real.shares(shares);
        };
        let splits = real.splits.zip(entry.splits, |now, then| now / then);
        entry.shares.zip(splits, |shares, splits| self.rounded(shares * splits))
    }

    /// The real shares that an exit buys, if it buys the engine's `shares`.
    pub fn to_exit(&self, pair: &Pair, shares: Legs, real: &RealPrices) -> Legs {
        self.held(pair, shares.map(|it| -it), real).map(|it| -it)
    }

    pub fn has_lots(&self) -> bool {
        self.broker.lot > 0.0
    }

    /// Whole lots, or else whole shares, since a split of 3 for 2 can leave part of a lot.
    fn rounded(&self, shares: f64) -> f64 {
        if !self.has_lots() {
            return shares;
        }
        let nearest = |unit: f64| (shares / unit).round() * unit;
        let in_lots = nearest(self.broker.lot);
        if (in_lots - shares).abs() <= SPLIT_ERROR * shares.abs() {
            in_lots
        } else if in_lots.is_finite() {
            nearest(self.broker.lot.min(1.0))
        } else {
            // The lot is too small to count in.
            shares
        }
    }
}
