//! A batch of netted orders: one order for each symbol.

use super::symbol_values::HoldingId;

/// The orders of one batch, by symbol.
#[derive(Debug, Default)]
pub(super) struct Batch(Vec<NettedOrder>);

/// One symbol's shares in a batch.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct NettedOrder {
    /// Those bought less those sold.
    net: f64,
    /// Those bought and those sold, together.
    total: f64,
    /// The part of each spread's shares that goes to the market, once the batch is [whole](Batch::close).
    pub part_traded: f64,
}

impl Batch {
    /// Starts afresh, for an account of so many `symbols`.
    pub fn clear(&mut self, symbols: usize) {
        self.0.clear();
        self.0.resize(symbols, NettedOrder::default());
    }

    /// Adds one spread's `shares` of `symbol`.
    #[inline]
    pub fn add(&mut self, symbol: HoldingId, shares: f64) {
        let order = &mut self.0[symbol.index()];
        order.net += shares;
        order.total += shares.abs();
    }

    /// Ends the batch, once it has all its orders.
    pub fn close(&mut self) {
        for order in &mut self.0 {
            order.part_traded = order.part_of(order.shares_traded());
        }
    }

    #[inline]
    pub fn order_of(&self, symbol: HoldingId) -> NettedOrder {
        self.0[symbol.index()]
    }
}

impl NettedOrder {
    /// The shares that go to the market. What is left by rounding is no order, and pays no minimum.
    pub fn shares_traded(self) -> f64 {
        const CANCELLED: f64 = 1e-9;
        if self.net.abs() <= CANCELLED * self.total { 0.0 } else { self.net }
    }

    /// The part of its costs that a fill of `shares` bears.
    pub fn part_of(self, shares: f64) -> f64 {
        if shares == 0.0 { 0.0 } else { shares.abs() / self.total }
    }
}
