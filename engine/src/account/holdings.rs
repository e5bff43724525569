//! The net shares of each symbol, over all the spreads that trade it.

use std::collections::BTreeMap;

use crate::market::Symbol;

/// A symbol's place in the [`Holdings`], so that a fill need not look its name up.
#[derive(Debug, Clone, Copy)]
pub(super) struct HoldingId(usize);

#[derive(Debug, Default)]
pub(super) struct Holdings {
    ids: BTreeMap<Symbol, HoldingId>,
    by_id: Vec<NetShares>,
}

#[derive(Debug, Default)]
struct NetShares {
    shares: f64,
    /// How many legs of open positions make up those shares.
    open_legs: usize,
}

impl Holdings {
    /// The place of `symbol`, which is given one if it is new.
    pub fn id_of(&mut self, symbol: &Symbol) -> HoldingId {
        *self.ids.entry(symbol.clone()).or_insert_with(|| {
            self.by_id.push(NetShares::default());
            HoldingId(self.by_id.len() - 1)
        })
    }

    /// Adds the `shares` with which a position's leg opens.
    pub fn open_leg(&mut self, id: HoldingId, shares: f64) {
        let held = &mut self.by_id[id.0];
        held.shares += shares;
        held.open_legs += 1;
    }

    /// Takes away the `shares` of a leg that closes.
    pub fn close_leg(&mut self, id: HoldingId, shares: f64) {
        let held = &mut self.by_id[id.0];
        held.open_legs -= 1;
        // Adding and subtracting leaves rounding error, which must not pass for a holding.
        held.shares = if held.open_legs == 0 { 0.0 } else { held.shares - shares };
    }

    /// Each symbol that is held, with its net shares, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (&Symbol, f64)> {
        let all = self.ids.iter().map(|(symbol, id)| (symbol, self.by_id[id.0].shares));
        all.filter(|(_, shares)| *shares != 0.0)
    }
}
