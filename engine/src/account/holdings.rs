//! The net shares of each symbol, over all the spreads that trade it.

use std::collections::BTreeMap;

use super::broker::BrokerSettings;
use crate::market::Symbol;

/// A symbol's place in the [`Holdings`], so that a fill need not look its name up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HoldingId(usize);

#[derive(Debug, Default)]
pub(super) struct Holdings {
    /// By symbol and spelling, since two of a market's symbols may differ only in letter case.
    ids: BTreeMap<(Symbol, String), HoldingId>,
    by_id: Vec<Holding>,
    /// The symbols that are a leg of an open position, in the order of their places.
    open: Vec<HoldingId>,
    /// The symbols that have been traded since actors were last shown the holdings.
    pub unshown: Vec<HoldingId>,
}

/// What the account holds of one symbol.
#[derive(Debug)]
pub(super) struct Holding {
    pub symbol: Symbol,
    pub shares: f64,
    /// The shares of the legs that are short, as a positive number.
    pub short_shares: f64,
    /// What the legs were worth when the holdings were last [valued](Holdings::revalue).
    pub value: SymbolValue,
    pub initial_margin: f64,
    pub maintenance_margin: f64,
    /// How many legs of open positions make up those shares.
    open_legs: usize,
    /// The real shares that one of them stands for.
    multiple: f64,
}

/// The value of one symbol's legs, over all spreads.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct SymbolValue {
    /// The long legs less the short ones.
    pub net: f64,
    /// The sum of the legs' absolute values.
    gross: f64,
}

impl HoldingId {
    pub fn index(self) -> usize {
        self.0
    }
}

impl SymbolValue {
    pub fn add_leg(&mut self, value: f64) {
        self.net += value;
        self.gross += value.abs();
    }

    /// Counts a leg at the value `to` in place of `from`.
    pub fn change_leg(&mut self, from: f64, to: f64) {
        self.net += to - from;
        self.gross += to.abs() - from.abs();
    }

    /// What it adds to gross exposure, and what margin is due on. Only netted legs offset each other.
    pub fn counted(self, is_netted: bool) -> f64 {
        if is_netted { self.net.abs() } else { self.gross }
    }
}

impl Holdings {
    /// The place of `symbol`, which is given one if it is new.
    pub fn id_of(&mut self, symbol: &Symbol) -> HoldingId {
        *self.ids.entry((symbol.clone(), symbol.to_string())).or_insert_with(|| {
            self.by_id.push(Holding {
                symbol: symbol.clone(),
                shares: 0.0,
                short_shares: 0.0,
                value: SymbolValue::default(),
                initial_margin: 0.0,
                maintenance_margin: 0.0,
                open_legs: 0,
                multiple: 1.0,
            });
            HoldingId(self.by_id.len() - 1)
        })
    }

    pub fn get(&self, id: HoldingId) -> &Holding {
        &self.by_id[id.0]
    }

    /// Every symbol that has a place, in the order of their places.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.by_id.iter().map(|holding| &holding.symbol)
    }

    /// The real shares that one share of a symbol stands for. Lots are counted in those.
    pub fn multiple(&self, id: HoldingId) -> f64 {
        self.by_id[id.0].multiple
    }

    pub fn set_multiple(&mut self, symbol: &Symbol, multiple: f64) {
        let id = self.id_of(symbol);
        self.by_id[id.0].multiple = multiple;
    }

    /// Takes a symbol's margins from the `terms` on which it trades.
    pub fn set_margins(&mut self, id: HoldingId, terms: &BrokerSettings) {
        let held = &mut self.by_id[id.0];
        held.initial_margin = terms.initial_margin.unwrap_or(0.0);
        held.maintenance_margin = terms.maintenance_margin.unwrap_or(0.0);
    }

    /// Adds the `shares` with which a position's leg opens.
    pub fn open_leg(&mut self, id: HoldingId, shares: f64) {
        let held = &mut self.by_id[id.0];
        held.shares += shares;
        held.short_shares += (-shares).max(0.0);
        held.open_legs += 1;
        self.unshown.push(id);
        if let Err(place) = self.open.binary_search(&id) {
            self.open.insert(place, id);
        }
    }

    /// Counts a leg that stays open at the shares `to` in place of `from`.
    pub fn change_leg(&mut self, id: HoldingId, from: f64, to: f64) {
        self.close_leg(id, from);
        self.open_leg(id, to);
    }

    /// Takes away the `shares` of a leg that closes.
    pub fn close_leg(&mut self, id: HoldingId, shares: f64) {
        self.unshown.push(id);
        let held = &mut self.by_id[id.0];
        held.shares -= shares;
        held.short_shares -= (-shares).max(0.0);
        held.open_legs -= 1;
        if held.open_legs == 0 {
            // Adding and subtracting leaves rounding error, which must not pass for a holding.
            held.shares = 0.0;
            held.short_shares = 0.0;
            self.open.retain(|open| *open != id);
        }
    }

    /// Values the holdings, given the symbol and the value of each open position's leg.
    pub fn revalue(&mut self, legs: impl Iterator<Item = (HoldingId, f64)>) {
        for id in &self.open {
            self.by_id[id.0].value = SymbolValue::default();
        }
        legs.for_each(|(id, value)| self.by_id[id.0].value.add_leg(value));
    }

    /// Each symbol that is a leg of an open position.
    pub fn open(&self) -> impl Iterator<Item = (HoldingId, &Holding)> {
        self.open.iter().map(|id| (*id, &self.by_id[id.0]))
    }

    /// Each symbol that is held, with its net shares, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (&Symbol, f64)> {
        let all = self.ids.iter().map(|((symbol, _), id)| (symbol, self.by_id[id.0].shares));
        all.filter(|(_, shares)| *shares != 0.0)
    }
}
