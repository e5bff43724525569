//! How the account fills orders. Nothing else can make a fill.

use super::carrying::BarPoint;
use super::fees::Amount;
use super::leg::LedgerLeg;
use super::order::{Change, Entry, Instruction};
use super::state::{Account, SpreadId};
use crate::results::statement::SymbolFill;
use crate::{
    Action, Costs, Event, Exposure, Fill, FilledChange, Position, Refusal, Stamp, Text, Trade,
};

/// One leg's part of a fill.
struct LegFill {
    /// Its shares, and the value on which they pay commission.
    amount: Amount,
    /// The price paid, with any slippage that is not paid in cash.
    price: f64,
}

/// What one leg's fill costs.
#[derive(Clone, Copy)]
struct FillCosts {
    commission: f64,
    slippage: f64,
}

impl Account {
    /// Fills a spread's waiting order at its latest prices, which are those `at` this point of a
    /// bar, and returns what happened.
    pub fn fill(&mut self, spread: SpreadId, at: BarPoint) -> Vec<Event> {
        let ledger = self.ledger_mut(spread);
        let Some(order) = ledger.order.take() else { return Vec::new() };
        match (order.instruction, ledger.position) {
            (Instruction::Enter(entry), None) => vec![self.open_position(spread, &entry, at)],
            (Instruction::Exit { reason, is_liquidation }, Some(position)) => {
                let (fill, trade) =
                    self.close_position(spread, position, reason, is_liquidation, at.bar());
                vec![Event::Fill(fill), Event::Trade(Box::new(trade))]
            }
            (Instruction::Change(change), Some(position)) => {
                vec![self.change_position(spread, position, &change, at.bar())]
            }
            (Instruction::Enter(_), Some(_))
            | (Instruction::Change(_) | Instruction::Exit { .. }, None) => Vec::new(),
        }
    }

    /// The price at which `leg` fills, if it is bought where `direction` is positive.
    fn fill_price(&self, leg: &LedgerLeg, direction: f64) -> f64 {
        if self.is_netted { leg.price } else { leg.terms.broker.fill_price(leg.price, direction) }
    }

    /// Each leg's part of `entry`. There is none if a leg is less than a lot.
    fn entry_fills(&self, spread: SpreadId, entry: &Entry, now: Stamp) -> Option<Vec<LegFill>> {
        let ledger = self.ledger(spread);
        let dollars = ledger.spread_legs.dollars_of_each(entry.dollars());
        let mut fills = Vec::new();
        for (place, (leg, dollars)) in ledger.legs.iter().zip(dollars).enumerate() {
            let price = self.fill_price(leg, dollars);
            let amount = match &entry.shares {
                Some(shares) => leg.amount_of(shares[place], price),
                None => leg.amount_for(dollars, price, &self.holdings, now)?,
            };
            fills.push(LegFill { amount, price });
        }
        Some(fills)
    }

    /// All legs fill, or none does.
    fn open_position(&mut self, spread: SpreadId, entry: &Entry, at: BarPoint) -> Event {
        let (action, now) = (Action::Enter(entry.side), at.bar());
        let Some(fills) = self.entry_fills(spread, entry, now) else {
            return Event::refusal(action, self.ledger(spread).under_one_lot());
        };
        let fill = self.pay_for(spread, action, &fills, false, now);
        let ledger = &mut self.ledgers[spread.index()];
        for (leg, fill) in ledger.legs.iter_mut().zip(&fills) {
            leg.shares = fill.amount.shares;
            leg.average_price = fill.price;
            self.holdings.open_leg(leg.holding, leg.shares);
        }
        let mut costs = Costs::default();
        costs.add(&fill);
        ledger.position = Some(Position {
            side: entry.side,
            opened: now.date,
            opened_at: now.timed(),
            days: 0,
            notional: fills[0].amount.dollars.abs(),
            size: 1.0,
            shares: fill.shares,
            entry_shares: None,
            entry_prices: fill.prices,
            multipliers: ledger.multipliers(),
            hedge: entry.hedge,
            entry_z: entry.z,
            z: entry.z,
            net_pnl: 0.0,
            costs,
        });
        ledger.scale = entry.scale;
        ledger.start_funding(at);
        ledger.revalue();
        Event::Fill(fill)
    }

    fn change_position(
        &mut self,
        spread: SpreadId,
        mut position: Position,
        change: &Change,
        now: Stamp,
    ) -> Event {
        let (action, ledger) = (change.action, self.ledger(spread));
        let Some(shares) = ledger.shares_after(change, &self.holdings, now) else {
            return Event::refusal(action, Refusal::CHANGE_UNDER_ONE_LOT);
        };
        let mut fills = Vec::new();
        for (leg, bought) in ledger.legs.iter().zip(ledger.shares_to_reach(&shares)) {
            let price = if bought == 0.0 { leg.price } else { self.fill_price(leg, bought) };
            fills.push(LegFill { amount: leg.amount_charged(bought, price), price });
        }
        let fill = self.pay_for(spread, action, &fills, false, now);
        let ledger = &mut self.ledgers[spread.index()];
        for ((leg, fill), shares) in ledger.legs.iter_mut().zip(&fills).zip(&shares) {
            self.holdings.change_leg(leg.holding, leg.shares, *shares);
            ledger.realised += leg.trade_to(*shares, fill.price);
        }
        let size = change.target.size;
        position.size = size;
        position.entry_shares.get_or_insert(position.shares);
        position.shares = ledger.shares_of_y_and_x(&shares);
        position.costs.add(&fill);
        ledger.position = Some(position);
        ledger.scale = change.target.scale;
        let Fill { shares, prices, .. } = fill;
        ledger.changes.push(FilledChange { at: now, action, size, shares, prices });
        ledger.revalue();
        Event::ChangeFill(fill)
    }

    fn close_position(
        &mut self,
        spread: SpreadId,
        position: Position,
        reason: Text,
        is_liquidation: bool,
        now: Stamp,
    ) -> (Fill, Trade) {
        let (mut fills, mut gain) = (Vec::new(), 0.0);
        for leg in &self.ledger(spread).legs {
            let price = self.fill_price(leg, -leg.shares);
            fills.push(LegFill { amount: leg.amount_charged(-leg.shares, price), price });
            gain += leg.value_of(leg.shares, price - leg.average_price);
        }
        let fill = self.pay_for(spread, Action::Exit, &fills, is_liquidation, now);
        let ledger = &mut self.ledgers[spread.index()];
        for leg in &mut ledger.legs {
            self.holdings.close_leg(leg.holding, leg.shares);
            leg.shares = 0.0;
        }
        gain += std::mem::take(&mut ledger.realised);
        ledger.position = None;
        ledger.exposure = Exposure::default();

        let mut costs = position.costs;
        costs.add(&fill);
        let trade = Trade {
            pair: None,
            opened: position.opened,
            closed: now.date,
            opened_at: position.opened_at,
            closed_at: now.timed(),
            side: position.side,
            net_pnl: costs.deduct_from(gain),
            gross_pnl: gain + costs.slippage,
            costs,
            reason,
            days: position.days,
            notional: position.notional,
            beta: position.hedge.beta,
            entry_z: position.entry_z,
            exit_z: position.z,
            shares: position.entry_shares.unwrap_or(position.shares),
            entry_prices: position.entry_prices,
            exit_prices: fill.prices,
            multipliers: position.multipliers,
            without_prices: false,
            changes: std::mem::take(&mut ledger.changes),
        };
        (fill, trade)
    }

    /// Pays for each leg's shares, and for the costs of them all.
    fn pay_for(
        &mut self,
        spread: SpreadId,
        action: Action,
        fills: &[LegFill],
        is_liquidation: bool,
        now: Stamp,
    ) -> Fill {
        let ledger = &mut self.ledgers[spread.index()];
        let (mut value, mut commission, mut slippage) = (0.0, 0.0, 0.0);
        for (fill, leg) in fills.iter().zip(&ledger.legs) {
            let shares = fill.amount.shares;
            let (paid, alone) = if self.is_netted {
                let order = self.batch.order_of(leg.holding);
                let of_order = FillCosts::in_cash(leg, order.shares_traded(), is_liquidation, now);
                let alone = FillCosts::in_cash(leg, shares, is_liquidation, now);
                (of_order.times(order.part_of(shares)), alone)
            } else {
                let alone = FillCosts::of(leg, fill, is_liquidation, now);
                (alone, alone)
            };
            value += leg.value_of(shares, fill.price);
            commission += paid.commission;
            slippage += paid.slippage;
            let is_left_alone = shares == 0.0 && action.is_change();
            if let Some(statement) = self.statement.as_mut().filter(|_| !is_left_alone) {
                statement.saved_by_netting.commission += alone.commission - paid.commission;
                statement.saved_by_netting.slippage += alone.slippage - paid.slippage;
                statement.fills.push(SymbolFill {
                    at: now,
                    pair: ledger.pair.clone(),
                    action,
                    symbol: self.holdings.get(leg.holding).symbol.clone(),
                    shares,
                    real_shares: leg.terms.known_adjustment(now).map(|factor| shares * factor),
                    price: fill.price,
                    value: leg.value_of(shares, fill.price),
                    commission: paid.commission,
                    slippage: paid.slippage,
                });
            }
        }
        if self.is_netted {
            ledger.cash -= slippage;
            ledger.realised -= slippage;
        } else if ledger.has_brokers_terms && !is_liquidation {
            commission = ledger.terms.commission_on(fills.iter().map(|fill| fill.amount));
        }
        ledger.cash -= value + commission;
        let legs = &ledger.spread_legs;
        Fill {
            action,
            shares: legs.shares_of_y_and_x(fills, |it| it.amount.shares, |it| it.price),
            prices: legs.prices_of_y_and_x(fills, |it| it.price),
            commission,
            slippage,
        }
    }
}

impl FillCosts {
    /// The costs of a `fill` whose price has its slippage in it.
    fn of(leg: &LedgerLeg, fill: &LegFill, is_liquidation: bool, now: Stamp) -> Self {
        let shares = fill.amount.shares.abs();
        let mut commission = leg.terms.commission(fill.amount, now);
        if is_liquidation {
            commission += leg.terms.broker.liquidation_fee * leg.value_of(shares, fill.price);
        }
        Self { commission, slippage: leg.value_of(shares, (fill.price - leg.price).abs()) }
    }

    /// The costs of an order of `shares` that is booked at the market's price.
    fn in_cash(leg: &LedgerLeg, shares: f64, is_liquidation: bool, now: Stamp) -> Self {
        let fill = LegFill { amount: leg.amount_of(shares, leg.price), price: leg.price };
        let slippage = leg.terms.broker.slippage * fill.amount.dollars.abs();
        Self { slippage, ..Self::of(leg, &fill, is_liquidation, now) }
    }

    fn times(self, part: f64) -> Self {
        Self { commission: self.commission * part, slippage: self.slippage * part }
    }
}
