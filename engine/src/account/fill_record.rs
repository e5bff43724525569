//! Each leg's part of a fill, and how the account writes those into its statement.

use super::carrying::BarPoint;
use super::fees::Amount;
use super::holdings::Holdings;
use super::leg::LedgerLeg;
use super::state::{Account, SpreadId};
use super::symbol_values::HoldingId;
use crate::{Action, Statement, SymbolFill};

/// One leg's part of a fill.
pub(super) struct LegFill {
    /// Its shares, and the value on which they pay commission.
    pub amount: Amount,
    /// The price paid, with any slippage that is not paid in cash.
    pub price: f64,
    /// What it paid.
    pub costs: FillCosts,
    /// The part of its shares that went to the market, and was not netted away.
    pub part_traded: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FillCosts {
    pub commission: f64,
    pub slippage: f64,
}

impl LegFill {
    #[inline]
    pub fn new(amount: Amount, price: f64) -> Self {
        Self { amount, price, costs: FillCosts::default(), part_traded: 1.0 }
    }

    /// That of a `leg` which is left out.
    pub fn nothing(leg: &LedgerLeg) -> Self {
        Self::new(Amount { shares: 0.0, dollars: 0.0 }, leg.price)
    }
}

impl FillCosts {
    #[inline]
    pub fn times(self, part: f64) -> Self {
        Self { commission: self.commission * part, slippage: self.slippage * part }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let commission = self.commission + other.commission;
        Self { commission, slippage: self.slippage + other.slippage }
    }
}

/// The hedge legs that wide spreads have filled at one point of a bar, added up by symbol. A row for each
/// would make tens of millions.
#[derive(Debug, Default)]
pub(super) struct PooledFills {
    at: Option<BarPoint>,
    by_symbol: Vec<PooledFill>,
}

#[derive(Debug, Clone, Copy, Default)]
struct PooledFill {
    shares: f64,
    value: f64,
    costs: FillCosts,
    /// The market's price, or 0 if nothing was filled.
    price: f64,
    adjustment: Option<f64>,
}

impl PooledFills {
    /// Gives `statement` a row for each symbol, and starts afresh.
    pub fn write_into(&mut self, statement: &mut Statement, holdings: &Holdings) {
        let Some(at) = self.at.take() else { return };
        for (place, fill) in self.by_symbol.drain(..).enumerate().filter(|it| it.1.price > 0.0) {
            statement.fills.push(SymbolFill {
                at: at.bar(),
                ordered_by: None,
                symbol: holdings.get(HoldingId(place)).symbol.clone(),
                shares: fill.shares,
                real_shares: fill.adjustment.map(|factor| fill.shares * factor),
                price: fill.price,
                value: fill.value,
                commission: fill.costs.commission,
                slippage: fill.costs.slippage,
            });
        }
    }
}

impl Account {
    /// Writes the `fills` of a spread's legs into the statement, if one is kept, with what netting `saved`.
    pub(super) fn record_fills(
        &mut self,
        spread: SpreadId,
        action: Action,
        fills: &[LegFill],
        saved: FillCosts,
        at: BarPoint,
    ) {
        let Self { statement: Some(statement), pooled, holdings, ledgers, .. } = self else {
            return;
        };
        let ledger = &ledgers[spread.index()];
        let (legs, now) = (&ledger.spread_legs, at.bar());
        statement.saved_by_netting.commission += saved.commission;
        statement.saved_by_netting.slippage += saved.slippage;
        if pooled.at != Some(at) {
            pooled.write_into(statement, holdings);
        }
        if legs.is_wide() {
            pooled.at = Some(at);
            pooled.by_symbol.resize(holdings.count(), PooledFill::default());
        }

        let (mut ordered, mut traded) = (0.0, 0.0);
        for (place, (fill, leg)) in fills.iter().zip(ledger.legs()).enumerate() {
            let shares = fill.amount.shares;
            if shares == 0.0 && (action.is_change() || legs.can_leave_out(place)) {
                continue;
            }
            let (value, adjustment) =
                (leg.value_of(shares, fill.price), leg.terms.known_adjustment(now));
            ordered += value.abs();
            traded += value.abs() * fill.part_traded;
            if legs.is_wide() && place != legs.y() {
                let sum = &mut pooled.by_symbol[leg.holding.index()];
                sum.shares += shares;
                sum.value += value;
                sum.costs = sum.costs.plus(fill.costs);
                sum.price = leg.price;
                sum.adjustment = adjustment;
                continue;
            }
            statement.fills.push(SymbolFill {
                at: now,
                ordered_by: Some((ledger.pair.clone(), action)),
                symbol: holdings.get(leg.holding).symbol.clone(),
                shares,
                real_shares: adjustment.map(|factor| shares * factor),
                price: fill.price,
                value,
                commission: fill.costs.commission,
                slippage: fill.costs.slippage,
            });
        }
        statement.add_turnover(ordered, traded);
    }
}
