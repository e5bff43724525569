//! What some positions and orders are worth, symbol by symbol.

/// A symbol's place among the account's holdings, so that a fill need not look its name up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HoldingId(pub usize);

impl HoldingId {
    #[inline]
    pub fn index(self) -> usize {
        self.0
    }
}

/// The value of one symbol's legs, over all spreads.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct SymbolValue {
    /// The long legs less the short ones.
    pub net: f64,
    /// The sum of the legs' absolute values.
    gross: f64,
}

impl SymbolValue {
    /// What it adds to gross exposure, and what margin is due on. Only netted legs offset each other.
    pub fn counted(self, is_netted: bool) -> f64 {
        if is_netted { self.net.abs() } else { self.gross }
    }
}

/// A [`SymbolValue`] for each of the account's symbols.
#[derive(Debug, Clone, Default)]
pub(super) struct SymbolValues(Vec<SymbolValue>);

impl SymbolValues {
    /// Makes each of so many `symbols` worth nothing.
    pub fn clear(&mut self, symbols: usize) {
        self.0.clear();
        self.0.resize(symbols, SymbolValue::default());
    }

    #[inline]
    pub fn of(&self, symbol: HoldingId) -> SymbolValue {
        self.0[symbol.0]
    }

    #[inline]
    pub fn add_leg(&mut self, symbol: HoldingId, value: f64) {
        let own = &mut self.0[symbol.0];
        own.net += value;
        own.gross += value.abs();
    }

    /// Counts a leg at the value `to` in place of `from`.
    #[inline]
    pub fn change_leg(&mut self, symbol: HoldingId, from: f64, to: f64) {
        let own = &mut self.0[symbol.0];
        own.net += to - from;
        own.gross += to.abs() - from.abs();
    }

    pub fn iter(&self) -> impl Iterator<Item = (HoldingId, SymbolValue)> {
        self.0.iter().enumerate().map(|(place, value)| (HoldingId(place), *value))
    }
}
