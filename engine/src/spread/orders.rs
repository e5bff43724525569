//! From a signal to an order: what may be ordered, and when.

use super::trader::SpreadTrader;
use crate::account::{Account, Entry, Instruction};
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
    Insolvent,
}

impl CloseOut {
    /// The reason that the trade records.
    pub fn reason(self) -> &'static str {
        match self {
            Self::EndOfRound => "end of round",
            Self::PricesStopped => "prices stopped",
            Self::EndOfReplay => "end of replay",
            Self::Insolvent => "insolvent",
        }
    }
}

const CLOSED_BY_USER: &str = "closed by the user";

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
                    self.order_exit(account, log, source, reason).await?;
                    has_ordered = true;
                }
            }
            if account.ledger(self.id).has_order_due() {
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
            Action::Exit => &[(!is_holding, "no position is open")],
            Action::Enter(_) => &[
                (is_holding, "a position is already open"),
                (is_last_bar, "the replay's last day"),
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
                let entry = Entry { side, notional, hedge, z };
                if let Some(limit) = account.limit_broken_by(&entry, self.actors.ctx.equity()) {
                    (LIMITS, Event::refusal(action, limit))
                } else {
                    account.accept(self.id, Instruction::Enter(entry));
                    (by, Event::Order(Order { action, dollars: entry.dollars(), reason }))
                }
            }
        };
        self.actors.announce(log, source, event).await
    }

    /// Orders the position closed, if there is one.
    async fn order_exit(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        source: &'static str,
        reason: Text,
    ) -> StepResult {
        let Some(dollars) = account.ledger(self.id).exit_dollars() else { return Ok(()) };
        account.accept(self.id, Instruction::Exit { reason: reason.clone() });
        let order = Order { action: Action::Exit, dollars, reason };
        self.actors.announce(log, source, Event::Order(order)).await
    }

    /// Has the account fill the waiting order, and returns what happened. No actor is told yet.
    pub(super) fn take_fill(&mut self, account: &mut Account) -> Vec<Event> {
        let mut events = account.fill(self.id, self.actors.ctx.now);
        for event in &mut events {
            if let Event::Trade(trade) = event {
                trade.pair = self.actors.ctx.pair.clone();
                trade.without_prices = !self.has_bar();
            }
        }
        self.show_ledger(account);
        events
    }

    /// Has the account fill the waiting order, and tells the actors.
    pub(super) async fn fill_order(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
    ) -> StepResult {
        for event in self.take_fill(account) {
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

    /// Leaves the spread with no position and no order, at its latest prices. An exit that was
    /// already waiting keeps its reason, unless the money has run out.
    pub(crate) async fn close_out(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        why: CloseOut,
    ) -> StepResult {
        self.cancel_entry(account, log, BROKER, why.reason()).await?;
        if !account.ledger(self.id).has_order() || why == CloseOut::Insolvent {
            self.order_exit(account, log, BROKER, why.reason().into()).await?;
        }
        if why == CloseOut::PricesStopped {
            self.is_dropped = true;
        }
        self.fill_order(account, log).await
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
                    self.order_exit(account, log, USER, CLOSED_BY_USER.into()).await?;
                }
                // The last close is past, whatever `fill` says, and an owner's order isn't delayed.
                account.fill_on_next_bar(self.id);
            }
        }
        Ok(())
    }
}
