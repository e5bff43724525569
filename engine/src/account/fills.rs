//! How the account takes orders, and fills them. Nothing else can make a fill.

use super::broker::FillTiming;
use super::fees::Amount;
use super::ledger::Ledger;
use super::limits::Usage;
use super::order::{AcceptedOrder, Entry, Instruction};
use super::state::{Account, SpreadId};
use crate::{Action, Costs, Event, Exposure, Fill, Position, Side, Stamp, Text, Trade};

/// One leg's part of a fill.
struct LegFill {
    amount: Amount,
    /// The price paid, slippage included.
    price: f64,
}

impl Account {
    /// The limit that `entry` would break, if the account has this `equity`.
    pub fn limit_broken_by(&self, entry: &Entry, equity: f64) -> Option<&'static str> {
        if !self.limits.any() {
            return None;
        }
        let mut used = Usage::default();
        for usage in self.ledgers.iter().map(Ledger::usage) {
            used.spreads += usage.spreads;
            used.gross += usage.gross;
        }
        self.limits.broken_by(used, entry.gross(), equity)
    }

    /// Accepts a spread's order, in place of any that was waiting. Its terms say when it is due.
    pub fn accept(&mut self, spread: SpreadId, instruction: Instruction) {
        let ledger = self.ledger_mut(spread);
        let bars_later = match ledger.terms.fill {
            FillTiming::SameClose => 0,
            FillTiming::NextClose | FillTiming::NextOpen => 1,
        };
        let due_in = ledger.terms.delay.saturating_add(bars_later);
        ledger.order = Some(AcceptedOrder { instruction, due_in });
    }

    /// Makes a spread's waiting order due on its next bar, whatever its terms say.
    pub fn fill_on_next_bar(&mut self, spread: SpreadId) {
        if let Some(order) = &mut self.ledger_mut(spread).order {
            order.due_in = 1;
        }
    }

    /// Cancels a spread's waiting entry, if it has one, and returns its side.
    pub fn cancel_entry(&mut self, spread: SpreadId) -> Option<Side> {
        let ledger = self.ledger_mut(spread);
        let side = ledger.waiting_entry()?.side;
        ledger.order = None;
        Some(side)
    }

    /// Fills a spread's waiting order at its latest prices, and returns what happened.
    pub fn fill(&mut self, spread: SpreadId, now: Stamp) -> Vec<Event> {
        let ledger = self.ledger_mut(spread);
        let Some(order) = ledger.order.take() else { return Vec::new() };
        match (order.instruction, ledger.position) {
            (Instruction::Enter(entry), None) => vec![self.open_position(spread, entry, now)],
            (Instruction::Exit { reason }, Some(position)) => {
                let (fill, trade) = self.close_position(spread, position, reason, now);
                vec![Event::Fill(fill), Event::Trade(Box::new(trade))]
            }
            (Instruction::Enter(_), Some(_)) | (Instruction::Exit { .. }, None) => Vec::new(),
        }
    }

    /// All legs fill, or none does.
    fn open_position(&mut self, spread: SpreadId, entry: Entry, now: Stamp) -> Event {
        let ledger = &mut self.ledgers[spread.index()];
        let action = Action::Enter(entry.side);
        let mut fills = Vec::new();
        for (leg, dollars) in
            ledger.legs.iter().zip(ledger.spread_legs.dollars_of_each(entry.dollars()))
        {
            let price = ledger.terms.fill_price(leg.price, dollars);
            let multiple = self.holdings.multiple(leg.holding);
            let Some(amount) = ledger.terms.amount_in_real_lots(dollars, price, multiple) else {
                return Event::refusal(action, "a leg is less than one `broker.lot`");
            };
            fills.push(LegFill { amount, price });
        }
        for (leg, fill) in ledger.legs.iter_mut().zip(&fills) {
            leg.shares = fill.amount.shares;
            leg.entry_price = fill.price;
            self.holdings.open_leg(leg.holding, leg.shares);
        }
        let fill = ledger.pay_for(action, &fills);
        let mut costs = Costs::default();
        costs.add(&fill);
        ledger.position = Some(Position {
            side: entry.side,
            opened: now.date,
            opened_at: now.timed(),
            days: 0,
            notional: fills[0].amount.dollars.abs(),
            shares: fill.shares,
            entry_prices: fill.prices,
            hedge: entry.hedge,
            entry_z: entry.z,
            z: entry.z,
            net_pnl: 0.0,
            costs,
        });
        ledger.revalue();
        Event::Fill(fill)
    }

    fn close_position(
        &mut self,
        spread: SpreadId,
        position: Position,
        reason: Text,
        now: Stamp,
    ) -> (Fill, Trade) {
        let ledger = &mut self.ledgers[spread.index()];
        let (mut fills, mut gain) = (Vec::new(), 0.0);
        for leg in &mut ledger.legs {
            let price = ledger.terms.fill_price(leg.price, -leg.shares);
            let amount = ledger.terms.exit_amount(-leg.shares, leg.entry_price, price);
            fills.push(LegFill { amount, price });
            gain += leg.shares * (price - leg.entry_price);
            self.holdings.close_leg(leg.holding, leg.shares);
            leg.shares = 0.0;
        }
        let fill = ledger.pay_for(Action::Exit, &fills);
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
            shares: position.shares,
            entry_prices: position.entry_prices,
            exit_prices: fill.prices,
            without_prices: false,
        };
        (fill, trade)
    }
}

impl Ledger {
    /// Pays for each leg's shares, and the commission on them all.
    fn pay_for(&mut self, action: Action, fills: &[LegFill]) -> Fill {
        let (mut value, mut slippage) = (0.0, 0.0);
        for (LegFill { amount, price }, leg) in fills.iter().zip(&self.legs) {
            value += amount.shares * price;
            slippage += amount.shares.abs() * (price - leg.price).abs();
        }
        let commission = self.terms.commission_on(fills.iter().map(|fill| fill.amount));
        self.cash -= value + commission;
        Fill {
            action,
            shares: self.spread_legs.shares_of_y_and_x(fills, |it| it.amount.shares, |it| it.price),
            prices: self.spread_legs.prices_of_y_and_x(fills, |it| it.price),
            commission,
            slippage,
        }
    }
}
