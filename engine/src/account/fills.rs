//! How the account fills orders. Nothing else can make a fill.

use super::carrying::BarPoint;
use super::fees::Amount;
use super::fill_record::{FillCosts, LegFill};
use super::ledger::Ledger;
use super::leg::LedgerLeg;
use super::order::{Change, Entry, Instruction};
use super::state::{Account, SpreadId};
use crate::market::SpreadKind;
use crate::{
    Action, Costs, Event, Exposure, Fill, FilledChange, Legs, Position, Refusal, Stamp, Text,
    Trade, TradeLeg,
};

impl Account {
    /// Fills a spread's waiting order at its latest prices, which are those `at` this point of a
    /// bar, and returns what happened.
    pub fn fill(&mut self, spread: SpreadId, at: BarPoint) -> Vec<Event> {
        self.committed = None;
        let ledger = self.ledger_mut(spread);
        let Some(order) = ledger.order.take() else { return Vec::new() };
        match (order.instruction, ledger.position) {
            (Instruction::Enter(entry), None) => vec![self.open_position(spread, &entry, at)],
            (Instruction::Exit { reason, is_liquidation }, Some(position)) => {
                let (fill, trade) =
                    self.close_position(spread, position, reason, is_liquidation, at);
                vec![Event::Fill(fill), Event::Trade(Box::new(trade))]
            }
            (Instruction::Change(change), Some(position)) => {
                vec![self.change_position(spread, position, &change, at)]
            }
            (Instruction::Enter(_), Some(_))
            | (Instruction::Change(_) | Instruction::Exit { .. }, None) => Vec::new(),
        }
    }

    /// The price at which `leg` fills, if it is bought where `direction` is positive.
    #[inline]
    fn fill_price(&self, leg: &LedgerLeg, direction: f64) -> f64 {
        if self.is_netted { leg.price } else { leg.terms.broker.fill_price(leg.price, direction) }
    }

    /// Each leg's part of `entry`. There is none if a leg is less than a lot.
    fn entry_fills(&self, spread: SpreadId, entry: &Entry, now: Stamp) -> Option<Vec<LegFill>> {
        let ledger = self.ledger(spread);
        let dollars = ledger.spread_legs.dollars_of_each(entry.dollars());
        let mut fills = Vec::with_capacity(dollars.len());
        for (place, (leg, dollars)) in ledger.legs().zip(dollars).enumerate() {
            let price = self.fill_price(&leg, dollars);
            let amount = match &entry.shares {
                Some(shares) => Some(leg.amount_of(shares[place], price)),
                None => leg.amount_for(dollars, price, &self.holdings, now),
            };
            fills.push(match amount {
                Some(amount) => LegFill::new(amount, price),
                None if ledger.spread_legs.can_leave_out(place) => LegFill::nothing(&leg),
                None => return None,
            });
        }
        for &place in &ledger.unpriced {
            fills[place] = LegFill::nothing(&ledger.leg(place));
        }
        Some(fills)
    }

    /// All legs fill or none does, except those that a factor spread may leave out.
    fn open_position(&mut self, spread: SpreadId, entry: &Entry, at: BarPoint) -> Event {
        let (action, now) = (Action::Enter(entry.side), at.bar());
        let Some(mut fills) = self.entry_fills(spread, entry, now) else {
            return Event::refusal(action, self.ledger(spread).under_one_lot());
        };
        let fill = self.pay_for(spread, action, &mut fills, false, at);
        let ledger = &mut self.ledgers[spread.index()];
        for (place, fill) in fills.iter().enumerate() {
            ledger.shares[place] = fill.amount.shares;
            ledger.average_prices[place] = fill.price;
            self.holdings.change_leg(ledger.table.holdings[place], 0.0, fill.amount.shares);
        }
        ledger.note_entry(entry, &fill);
        let mut costs = Costs::default();
        costs.add(&fill);
        ledger.position = Some(Position {
            side: entry.side,
            opened: now.date,
            opened_at: now.timed(),
            days: 0,
            notional: fills[ledger.spread_legs.y()].amount.dollars.abs(),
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
        ledger.revalue_after_fill();
        Event::Fill(fill)
    }

    fn change_position(
        &mut self,
        spread: SpreadId,
        mut position: Position,
        change: &Change,
        at: BarPoint,
    ) -> Event {
        let (action, ledger, now) = (change.action, self.ledger(spread), at.bar());
        let Some(shares) = ledger.shares_after(change, &self.holdings, now) else {
            return Event::refusal(action, Refusal::CHANGE_UNDER_ONE_LOT);
        };
        let mut fills = Vec::new();
        for (leg, bought) in ledger.legs().zip(ledger.shares_to_reach(&shares)) {
            let price = if bought == 0.0 { leg.price } else { self.fill_price(&leg, bought) };
            fills.push(LegFill::new(leg.amount_charged(bought, price), price));
        }
        let fill = self.pay_for(spread, action, &mut fills, false, at);
        let ledger = &mut self.ledgers[spread.index()];
        for (place, (fill, shares)) in fills.iter().zip(&shares).enumerate() {
            let leg = ledger.leg(place);
            self.holdings.change_leg(leg.holding, leg.shares, *shares);
            let (gain, average_price) = leg.after_trading_to(*shares, fill.price);
            ledger.realised += gain;
            ledger.shares[place] = *shares;
            ledger.average_prices[place] = average_price;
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
        ledger.revalue_after_fill();
        Event::ChangeFill(fill)
    }

    fn close_position(
        &mut self,
        spread: SpreadId,
        position: Position,
        reason: Text,
        is_liquidation: bool,
        at: BarPoint,
    ) -> (Fill, Trade) {
        let (ledger, now) = (self.ledger(spread), at.bar());
        let (mut fills, mut gain) = (Vec::with_capacity(ledger.shares.len()), 0.0);
        for leg in ledger.legs() {
            let price = self.fill_price(&leg, -leg.shares);
            fills.push(LegFill::new(leg.amount_charged(-leg.shares, price), price));
            gain += leg.value_of(leg.shares, price - leg.average_price);
        }
        let is_held = |place: &&usize| ledger.shares[**place] != 0.0;
        let is_held_hedge =
            |place: &&usize| is_held(place) && ledger.spread_legs.can_leave_out(**place);
        let legs_without_prices = ledger.unpriced.iter().filter(is_held_hedge).count();
        let fill = self.pay_for(spread, Action::Exit, &mut fills, is_liquidation, at);
        let ledger = &mut self.ledgers[spread.index()];
        for (symbol, shares) in ledger.table.holdings.iter().zip(&mut ledger.shares) {
            self.holdings.change_leg(*symbol, std::mem::take(shares), 0.0);
        }
        let mut legs = std::mem::take(&mut ledger.entered_legs);
        for (leg, place) in legs.iter_mut().zip(ledger.spread_legs.places()) {
            leg.exit_price = fills[place].price;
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
            legs_without_prices,
            hedge_bought: ledger.hedge_bought,
            legs,
            changes: std::mem::take(&mut ledger.changes),
        };
        (fill, trade)
    }

    /// Pays for each leg's shares, and for the costs of them all, which it writes into the `fills`.
    fn pay_for(
        &mut self,
        spread: SpreadId,
        action: Action,
        fills: &mut [LegFill],
        is_liquidation: bool,
        at: BarPoint,
    ) -> Fill {
        let (ledger, now) = (&self.ledgers[spread.index()], at.bar());
        let (mut value, mut paid, mut saved) = (0.0, FillCosts::default(), FillCosts::default());
        for (fill, leg) in fills.iter_mut().zip(ledger.legs()) {
            let shares = fill.amount.shares;
            if self.is_netted {
                let order = self.batch.order_of(leg.holding);
                let alone = costs_in_cash(&leg, shares, is_liquidation, now);
                fill.part_traded = order.part_traded;
                // Only a minimum keeps an order's costs from being in proportion to its shares.
                fill.costs = if leg.terms.broker.min_cost == 0.0 {
                    alone.times(fill.part_traded)
                } else {
                    costs_in_cash(&leg, order.shares_traded(), is_liquidation, now)
                        .times(order.part_of(shares))
                };
                saved = saved.plus(alone.plus(fill.costs.times(-1.0)));
            } else {
                fill.costs = costs_of(&leg, fill.amount, fill.price, is_liquidation, now);
            }
            value += leg.value_of(shares, fill.price);
            paid = paid.plus(fill.costs);
        }
        self.record_fills(spread, action, fills, saved, at);
        if self.leg_log.is_some() {
            self.log_fill(spread, action, fills, at);
        }

        let FillCosts { mut commission, slippage } = paid;
        let ledger = &mut self.ledgers[spread.index()];
        if self.is_netted {
            ledger.cash -= slippage;
            ledger.realised -= slippage;
        } else if ledger.table.has_brokers_terms && !is_liquidation {
            commission = ledger.terms.commission_on(fills.iter().map(|fill| fill.amount));
        }
        ledger.cash -= value + commission;
        let (shares, prices) = ledger.fill_of_y_and_x(fills);
        Fill { action, shares, prices, commission, slippage }
    }
}

impl Ledger {
    /// The shares and the prices of Y and X that stand for `fills`. A blend is booked at its market price.
    fn fill_of_y_and_x(&self, fills: &[LegFill]) -> (Legs, Legs) {
        let (legs, market) = (&self.spread_legs, self.prices().x);
        let (shares_of_x, price_of_x) = if legs.kind() == SpreadKind::Pair {
            (fills[1].amount.shares, fills[1].price)
        } else {
            let each = fills.iter().zip(&self.table.multipliers);
            let values =
                each.map(|(fill, multiplier)| fill.amount.shares * fill.price * multiplier);
            (legs.dollars_of_x(values) / market, market)
        };
        let y = &fills[legs.y()];
        (Legs::new(y.amount.shares, shares_of_x), Legs::new(y.price, price_of_x))
    }

    /// Keeps the legs of a blend's `entry`, which has had this `fill`, for its trade. A wide spread keeps only Y's.
    fn note_entry(&mut self, entry: &Entry, fill: &Fill) {
        let legs = &self.spread_legs;
        if legs.kind() == SpreadKind::Factor {
            let wanted = entry.dollars().x * (1.0 - legs.weights()[legs.y()].abs());
            self.hedge_bought =
                Some(fill.shares.x * fill.prices.x / wanted).filter(|it| it.is_finite());
        }
        let leg = |place: usize| TradeLeg {
            symbol: legs.symbols()[place].clone(),
            shares: self.shares[place],
            entry_price: self.average_prices[place],
            exit_price: f64::NAN,
        };
        self.entered_legs = legs.listed_places().map(leg).collect();
    }
}

/// The costs of filling `amount` of `leg` at a `price` that has its slippage in it.
#[inline(always)]
fn costs_of(
    leg: &LedgerLeg,
    amount: Amount,
    price: f64,
    is_liquidation: bool,
    now: Stamp,
) -> FillCosts {
    let shares = amount.shares.abs();
    let mut commission = leg.terms.commission(amount, now);
    if is_liquidation {
        commission += leg.terms.broker.liquidation_fee * leg.value_of(shares, price);
    }
    FillCosts { commission, slippage: leg.value_of(shares, (price - leg.price).abs()) }
}

/// The costs of an order of `shares` that is booked at the market's price.
#[inline(always)]
fn costs_in_cash(leg: &LedgerLeg, shares: f64, is_liquidation: bool, now: Stamp) -> FillCosts {
    let amount = leg.amount_of(shares, leg.price);
    let slippage = leg.terms.broker.slippage * amount.dollars.abs();
    FillCosts { slippage, ..costs_of(leg, amount, leg.price, is_liquidation, now) }
}
