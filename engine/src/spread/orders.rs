//! From a signal to an order: what may be ordered, and when.

use super::trader::SpreadTrader;
use crate::account::{Account, BarPoint, Entry, Instruction};
use crate::actors::{EntryAnswer, PendingSignal};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::{BROKER, ENGINE, LIMITS, USER};
use crate::{Action, Event, Order, Side, Signal, Text};

/// What the owner of a running account may do between two bars.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// Cancels a waiting entry, and closes the position on the next bar. As after a guard's stop,
    /// there is no new entry until z has been back inside the band.
    Close,
    /// Cancels a waiting entry, and refuses all others. Exits go on.
    Pause,
    /// Ends a pause.
    Resume,
}

/// Why a position is closed at once, whatever its actors think.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CloseOut {
    EndOfRound,
    PricesStopped,
    EndOfReplay,
    MarginCall,
    Insolvent,
}

impl CloseOut {
    /// The reason that the trade records.
    pub fn reason(self) -> &'static str {
        match self {
            Self::EndOfRound => "end of round",
            Self::PricesStopped => "prices stopped",
            Self::EndOfReplay => "end of replay",
            Self::MarginCall => "margin call",
            Self::Insolvent => "insolvent",
        }
    }
}

const CLOSED_BY_USER: &str = "closed by the user";
const LAST_BAR: &str = "the replay's last day";

impl SpreadTrader {
    /// Turns the first of this bar's signals that can be met into an order, and refuses the others.
    pub(super) async fn place_orders(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        is_last_bar: bool,
    ) -> StepResult {
        let mut has_ordered = false;
        for PendingSignal { source, signal, is_stop } in std::mem::take(&mut self.actors.signals) {
            self.actors.record(log, source, &Event::Signal(signal.clone()));
            let refusal = self.reason_to_refuse(account, signal.action, has_ordered, is_last_bar);
            match (refusal, signal.action) {
                (Some(reason), action) => {
                    self.actors.announce(log, ENGINE, Event::refusal(action, reason)).await?;
                }
                (None, Action::Enter(side)) => {
                    self.order_entry(account, log, side, signal).await?;
                    has_ordered = account.ledger(self.id).has_order();
                }
                (None, Action::Exit) => {
                    let reason = signal.reason.clone();
                    self.actors.deliver(log, Event::Signal(signal)).await?;
                    self.is_stopped_out = is_stop;
                    self.order_exit(account, log, source, reason, false).await?;
                    has_ordered = true;
                }
            }
            // A netted order waits until every spread has decided.
            if account.ledger(self.id).has_order_due() && !account.is_netted() {
                self.fill_order(account, log).await?;
            }
        }
        Ok(())
    }

    /// The first rule that `action` would break.
    fn reason_to_refuse(
        &self,
        account: &Account,
        action: Action,
        has_ordered: bool,
        is_last_bar: bool,
    ) -> Option<&'static str> {
        let ledger = account.ledger(self.id);
        let is_holding = ledger.position().is_some();
        let of_any_action = [
            (self.is_warming_up(), "still warming up"),
            (account.is_insolvent(), "the account is insolvent"),
            (has_ordered, "the day's one decision is already taken"),
            (ledger.has_order(), "an order is still waiting for its fill"),
        ];
        let of_this_action: &[(bool, &str)] = match action {
            Action::Exit => &[
                (!is_holding, "no position is open"),
                // All that is still open then closes in one batch.
                (is_last_bar && account.is_netted(), LAST_BAR),
            ],
            Action::Enter(_) => &[
                (is_holding, "a position is already open"),
                (is_last_bar, LAST_BAR),
                (self.is_paused, "entries are paused"),
                (self.is_stopped_out, "stopped out, and z is not yet back inside the band"),
                (self.actors.ctx.equity() <= 0.0, "equity is not positive"),
            ],
        };
        let mut rules = of_any_action.iter().chain(of_this_action);
        rules.find(|(applies, _)| *applies).map(|(_, reason)| *reason)
    }

    /// Passes an entry through the guards, the sizer and the limits, and orders it if all agree.
    async fn order_entry(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        side: Side,
        signal: Signal,
    ) -> StepResult {
        let Signal { action, reason } = signal.clone();
        let (Some(hedge), Some(z)) = (self.actors.ctx.hedge, self.z) else {
            let refusal = Event::refusal(action, "there is no z today");
            return self.actors.announce(log, ENGINE, refusal).await;
        };
        self.actors.deliver(log, Event::Signal(signal)).await?;
        let (source, event) = match self.actors.entry_answer.take() {
            None => (ENGINE, Event::refusal(action, "the sizer placed no order")),
            Some(EntryAnswer::Refused { by, reason }) => (by, Event::refusal(action, reason)),
            Some(EntryAnswer::Sized { by, notional }) => {
                let entry = Entry { side, notional, hedge, z, shares: None };
                match self.submit_entry(account, entry, reason) {
                    Ok(order) => (by, Event::Order(order)),
                    Err((by, why)) => (by, Event::refusal(action, why)),
                }
            }
        };
        self.actors.announce(log, source, event).await
    }

    /// Has the account accept a sized entry. The error says who refused it, and why.
    fn submit_entry(
        &self,
        account: &mut Account,
        mut entry: Entry,
        reason: Text,
    ) -> Result<Order, (&'static str, &'static str)> {
        let ctx = &self.actors.ctx;
        if account.ledger(self.id).orders_in_shares() {
            let shares = account.count_shares(self.id, &entry, ctx.now);
            entry.shares = Some(shares.ok_or((BROKER, account.ledger(self.id).under_one_lot()))?);
        }
        if let Some(limit) = account.limit_broken_by(self.id, &entry, ctx.equity()) {
            return Err((LIMITS, limit));
        }
        let ledger = account.ledger(self.id);
        let shares = entry.shares.as_ref().map(|shares| ledger.shares_of_y_and_x(shares));
        let dollars = shares.map_or(entry.dollars(), |shares| ledger.dollars_of(shares));
        let order = Order { action: Action::Enter(entry.side), dollars, shares, reason };
        account.accept(self.id, Instruction::Enter(entry));
        Ok(order)
    }

    /// Orders the position closed, if there is one.
    async fn order_exit(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        source: &'static str,
        reason: Text,
        is_liquidation: bool,
    ) -> StepResult {
        let ledger = account.ledger(self.id);
        let Some(shares) = ledger.shares_to_exit() else { return Ok(()) };
        let dollars = ledger.dollars_of(shares);
        let shares = ledger.orders_in_shares().then_some(shares);
        account.accept(self.id, Instruction::Exit { reason: reason.clone(), is_liquidation });
        let order = Order { action: Action::Exit, dollars, shares, reason };
        self.actors.announce(log, source, Event::Order(order)).await
    }

    /// Has the account fill the waiting order `at` this point of the bar, and returns what happened.
    /// No actor is told yet.
    pub(super) fn take_fill(&mut self, account: &mut Account, at: BarPoint) -> Vec<Event> {
        let mut events = account.fill(self.id, at);
        for event in &mut events {
            if let Event::Trade(trade) = event {
                trade.pair = self.actors.ctx.pair.clone();
                trade.without_prices = !self.has_bar();
            }
        }
        self.show_ledger(account);
        events
    }

    /// Has the account fill the waiting order at the close, and tells the actors.
    pub(crate) async fn fill_order(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
    ) -> StepResult {
        for event in self.take_fill(account, BarPoint::Close(self.actors.ctx.now)) {
            self.actors.announce(log, BROKER, event).await?;
        }
        Ok(())
    }

    /// Cancels a waiting entry, and says whether there was one.
    async fn cancel_entry(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        source: &'static str,
        why: &str,
    ) -> StepResult<bool> {
        let Some(side) = account.cancel_entry(self.id) else { return Ok(false) };
        let refusal = Event::refusal(Action::Enter(side), format!("cancelled: {why}"));
        self.actors.announce(log, source, refusal).await?;
        Ok(true)
    }

    /// Cancels a waiting entry, and makes an exit due at the latest prices. An exit that was already
    /// waiting keeps its reason, unless the money or the margin has run out.
    pub(crate) async fn order_close_out(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        why: CloseOut,
    ) -> StepResult {
        self.cancel_entry(account, log, BROKER, why.reason()).await?;
        let is_liquidation = why == CloseOut::MarginCall;
        if !account.ledger(self.id).has_order() || is_liquidation || why == CloseOut::Insolvent {
            self.order_exit(account, log, BROKER, why.reason().into(), is_liquidation).await?;
        }
        if why == CloseOut::PricesStopped {
            self.is_dropped = true;
        }
        if is_liquidation && self.side().is_some() {
            self.is_stopped_out = true;
        }
        account.make_due_in(self.id, 0);
        Ok(())
    }

    /// Does what the account's owner asks, between two bars.
    pub(crate) async fn control(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        control: Control,
    ) -> StepResult {
        match control {
            Control::Resume => self.is_paused = false,
            Control::Pause => {
                self.is_paused = true;
                self.cancel_entry(account, log, USER, "entries are paused").await?;
            }
            Control::Close => {
                let was_entering = self.cancel_entry(account, log, USER, CLOSED_BY_USER).await?;
                if was_entering || self.side().is_some() {
                    self.is_stopped_out = true;
                }
                if !account.ledger(self.id).has_order() {
                    self.order_exit(account, log, USER, CLOSED_BY_USER.into(), false).await?;
                }
                // The last close is past, whatever `fill` says, and an owner's order isn't delayed.
                account.make_due_in(self.id, 1);
            }
        }
        Ok(())
    }
}
