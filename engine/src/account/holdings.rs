//! The net shares of each symbol, over all the spreads that trade it.

use std::collections::BTreeMap;

use crate::market::Symbol;

/// A symbol's place in the [`Holdings`], so that a fill need not look its name up.
#[derive(Debug, Clone, Copy)]
pub(super) struct HoldingId(usize);

#[derive(Debug, Default)]
pub(super) struct Holdings {
    /// By symbol and spelling, since two of a market's symbols may differ only in letter case.
    ids: BTreeMap<(Symbol, String), HoldingId>,
    by_id: Vec<NetShares>,
}

#[derive(Debug)]
struct NetShares {
    shares: f64,
    /// How many legs of open positions make up those shares.
    open_legs: usize,
    /// The real shares that one of them stands for.
    multiple: f64,
}

impl Holdings {
    /// The place of `symbol`, which is given one if it is new.
    pub fn id_of(&mut self, symbol: &Symbol) -> HoldingId {
        *self.ids.entry((symbol.clone(), symbol.to_string())).or_insert_with(|| {
            self.by_id.push(NetShares { shares: 0.0, open_legs: 0, multiple: 1.0 });
            HoldingId(self.by_id.len() - 1)
        })
    }

    /// The real shares that one share of a symbol stands for. Lots are counted in those.
    pub fn multiple(&self, id: HoldingId) -> f64 {
        self.by_id[id.0].multiple
    }

    pub fn set_multiple(&mut self, symbol: &Symbol, multiple: f64) {
        let id = self.id_of(symbol);
        self.by_id[id.0].multiple = multiple;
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
        let all = self.ids.iter().map(|((symbol, _), id)| (symbol, self.by_id[id.0].shares));
        all.filter(|(_, shares)| *shares != 0.0)
    }
}
