//! The net shares of each symbol, over all the spreads that trade it.

use std::collections::BTreeMap;

use super::broker::BrokerSettings;
use super::symbol_values::{HoldingId, SymbolValue, SymbolValues};
use crate::market::Symbol;

#[derive(Debug, Default)]
pub(super) struct Holdings {
    /// By symbol and spelling, since two of a market's symbols may differ only in letter case.
    ids: BTreeMap<(Symbol, String), HoldingId>,
    by_id: Vec<Holding>,
    /// The symbols that are a leg of an open position, in the order of their places.
    open: Vec<HoldingId>,
    /// The symbols that have been traded since actors were last shown the holdings.
    unshown: Vec<HoldingId>,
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
    is_unshown: bool,
    /// The real shares that one of them stands for.
    multiple: f64,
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
                is_unshown: false,
                multiple: 1.0,
            });
            HoldingId(self.by_id.len() - 1)
        })
    }

    pub fn get(&self, id: HoldingId) -> &Holding {
        &self.by_id[id.0]
    }

    /// The number of symbols that have a place.
    pub fn count(&self) -> usize {
        self.by_id.len()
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

    /// Counts one spread's leg at the shares `to` in place of `from`. A leg of no shares is not open.
    #[inline(always)]
    pub fn change_leg(&mut self, id: HoldingId, from: f64, to: f64) {
        let held = &mut self.by_id[id.0];
        let was_open = held.open_legs > 0;
        held.open_legs -= usize::from(from != 0.0);
        if held.open_legs == 0 {
            // Adding and subtracting leaves rounding error, which must not pass for a holding.
            held.shares = 0.0;
            held.short_shares = 0.0;
        } else {
            held.shares -= from;
            held.short_shares -= (-from).max(0.0);
        }
        held.shares += to;
        held.short_shares += (-to).max(0.0);
        held.open_legs += usize::from(to != 0.0);
        if !std::mem::replace(&mut held.is_unshown, true) {
            self.unshown.push(id);
        }
        if was_open != (held.open_legs > 0) {
            self.open_or_close(id);
        }
    }

    #[cold]
    fn open_or_close(&mut self, id: HoldingId) {
        match self.open.binary_search(&id) {
            Ok(place) => _ = self.open.remove(place),
            Err(place) => self.open.insert(place, id),
        }
    }

    #[inline]
    pub fn has_unshown(&self) -> bool {
        !self.unshown.is_empty()
    }

    /// A symbol that has been traded since actors were last shown it, with its net shares.
    pub fn next_unshown(&mut self) -> Option<(HoldingId, f64)> {
        let id = self.unshown.pop()?;
        let held = &mut self.by_id[id.0];
        held.is_unshown = false;
        Some((id, held.shares))
    }

    /// Values the holdings that are open at `values`.
    pub fn revalue(&mut self, values: &SymbolValues) {
        for id in &self.open {
            self.by_id[id.0].value = values.of(*id);
        }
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
