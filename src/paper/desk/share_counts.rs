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
    /// What each pair's latest entry or change left it with.
    held: HashMap<Pair, HeldShares>,
}

#[derive(Clone, Copy)]
struct HeldShares {
    real: Legs,
    of_engine: Legs,
    /// As [`RealPrices::splits`] was then.
    splits: Legs,
}

impl ShareCounts {
    pub fn new(broker: BrokerSettings) -> Self {
        Self { broker, held: HashMap::new() }
    }

    /// What an entry of `dollars` would buy at the last closes: nothing, if a leg is under one lot.
    pub fn to_enter(&self, dollars: Legs, real: &RealPrices) -> Legs {
        self.broker.purchase(dollars, real.closes).map(|(shares, _)| shares).unwrap_or_default()
    }

    /// Takes note that `pair` has entered with the engine's `shares`, and returns the real ones.
    pub fn enter(&mut self, pair: &Pair, shares: Legs, real: &RealPrices) -> Legs {
        let bought = real.shares(shares).map(|shares| self.rounded(shares));
        self.held.insert(
            pair.clone(),
            HeldShares { real: bought, of_engine: shares, splits: real.splits },
        );
        bought
    }

    /// The real shares that a change buys, if it buys the engine's `shares`.
    pub fn to_change(&self, pair: &Pair, shares: Legs, real: &RealPrices) -> Legs {
        let Some(&HeldShares { of_engine, .. }) = self.held.get(pair) else {
            return real.shares(shares);
        };
        let after = real.shares(of_engine.zip(shares, |held, more| held + more));
        let bought = after
            .zip(self.held(pair, of_engine, real), |after, before| self.rounded(after) - before);
        bought.zip(shares, |bought, of_engine| if of_engine == 0.0 { 0.0 } else { bought })
    }

    /// Takes note that such a change was filled, and returns those real shares.
    pub fn change(&mut self, pair: &Pair, shares: Legs, real: &RealPrices) -> Legs {
        let bought = self.to_change(pair, shares, real);
        if let Some(&HeldShares { of_engine, .. }) = self.held.get(pair) {
            let plus = |held: f64, more: f64| held + more;
            let after = HeldShares {
                real: self.held(pair, of_engine, real).zip(bought, plus),
                of_engine: of_engine.zip(shares, plus),
                splits: real.splits,
            };
            self.held.insert(pair.clone(), after);
        }
        bought
    }

    /// The real shares of the position of `pair`, in which the engine has `shares`.
    ///
    /// With fractions allowed, a dividend is reinvested. With lots it can't be, so only splits change
    /// what was bought.
    pub fn held(&self, pair: &Pair, shares: Legs, real: &RealPrices) -> Legs {
        let Some(held) = self.held.get(pair).filter(|_| self.has_lots()) else {
            return real.shares(shares);
        };
        let splits = real.splits.zip(held.splits, |now, then| now / then);
        held.real.zip(splits, |shares, splits| self.rounded(shares * splits))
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
