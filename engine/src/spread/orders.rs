//! From a signal to an order: what may be ordered, and when.

use super::trader::SpreadTrader;
use crate::account::{Account, BarPoint, Entry, Instruction, Ledger};
use crate::actors::{Answer, PendingSignal};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::{BROKER, ENGINE, LIMITS};
use crate::market::SpreadKind;
use crate::risk::RiskManager;
use crate::{Action, Event, Order, Side, Signal, Text};

const LAST_BAR: &str = "the replay's last day";

impl SpreadTrader {
    /// Takes the bar's one decision: the first of its signals that can be met, or else the first of its
    /// changes. The others are refused.
    pub(super) async fn place_orders(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        mut risk: Option<&mut RiskManager>,
        is_last_bar: bool,
    ) -> StepResult {
        let mut has_ordered = false;
        // The list keeps its memory, since a signal that is refused asks again on every bar.
        self.actors.signals.reverse();
        while let Some(PendingSignal { source, signal, is_stop }) = self.actors.signals.pop() {
            self.actors.record(log, source, &Event::Signal(signal.clone()));
            let refusal = self.reason_to_refuse(account, signal.action, has_ordered, is_last_bar);
            match (refusal, signal.action) {
                (Some(reason), action) => self.refuse(log, ENGINE, action, reason).await?,
                (None, Action::Enter(side)) => {
                    self.order_entry(account, log, risk.as_deref_mut(), side, signal).await?;
                    has_ordered = account.ledger(self.id).has_order();
                }
                (None, _) => {
                    let reason = signal.reason.clone();
                    self.actors.deliver(log, Event::Signal(signal)).await?;
                    self.is_stopped_out = is_stop;
                    self.cancel(account, log, ENGINE, "the position exits", is_rescale).await?;
                    self.order_exit(account, log, source, reason, false).await?;
                    has_ordered = true;
                }
            }
            if has_ordered {
                self.fill_if_due(account, log).await?;
            }
        }
        if !self.actors.changes.is_empty() {
            Box::pin(self.place_changes(account, log, risk, has_ordered, is_last_bar)).await?;
        }
        Ok(())
    }

    /// Fills an order for the same close. A netted one waits until every spread has decided.
    pub(super) async fn fill_if_due(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
    ) -> StepResult {
        if account.ledger(self.id).has_order_due() && !account.is_netted() {
            self.fill_order(account, log).await?;
        }
        Ok(())
    }

    /// The first rule that `action` would break.
    pub(super) fn reason_to_refuse(
        &self,
        account: &Account,
        action: Action,
        has_ordered: bool,
        is_last_bar: bool,
    ) -> Option<&'static str> {
        let ledger = account.ledger(self.id);
        let is_holding = ledger.position().is_some();
        // The account's own order to rescale must not hold a spread's exit up.
        let gives_way = |order| action == Action::Exit && is_rescale(ledger, order);
        let is_waiting = ledger.waiting().is_some_and(|order| !gives_way(order));
        let of_any_action = [
            (self.is_warming_up(), "still warming up"),
            (account.is_insolvent(), "the account is insolvent"),
            (has_ordered, "the day's one decision is already taken"),
            (is_waiting, "an order is still waiting for its fill"),
        ];
        let is_flat = (!is_holding, "no position is open");
        let is_paused = (self.is_paused, "entries are paused");
        let has_no_equity = (self.actors.ctx.equity() <= 0.0, "equity is not positive");
        let is_carried = (ledger.is_carried(), "it was carried over from the round before");
        let of_this_action: &[(bool, &str)] = match action {
            Action::Exit => &[
                is_flat,
                // All that is still open then closes in one batch.
                (is_last_bar && account.is_netted(), LAST_BAR),
            ],
            Action::Enter(_) => &[
                (is_holding, "a position is already open"),
                (is_last_bar, LAST_BAR),
                is_carried,
                (account.carries_symbols_of(self.id), "a carried position has the same symbols"),
                is_paused,
                (self.is_stopped_out, "stopped out, and z is not yet back inside the band"),
                has_no_equity,
            ],
            Action::Increase => {
                &[is_flat, (is_last_bar, LAST_BAR), is_carried, is_paused, has_no_equity]
            }
            Action::Reduce | Action::Rehedge | Action::Rescale => {
                &[is_flat, (is_last_bar, LAST_BAR)]
            }
        };
        let mut rules = of_any_action.iter().chain(of_this_action);
        rules.find(|(applies, _)| *applies).map(|(_, reason)| *reason)
    }

    /// Passes an entry through the guards and the sizer, and submits it if they agree.
    async fn order_entry(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        risk: Option<&mut RiskManager>,
        side: Side,
        signal: Signal,
    ) -> StepResult {
        let Signal { action, reason } = signal.clone();
        let (Some(hedge), Some(z)) = (self.actors.ctx.hedge, self.z) else {
            return self.refuse(log, ENGINE, action, "there is no z today").await;
        };
        self.actors.ctx.equity_at_entry = Some(self.actors.ctx.equity());
        self.actors.deliver(log, Event::Signal(signal)).await?;
        let (sizer, notional) = match self.actors.answer.take() {
            Some(Answer::Sized { by, notional }) => (by, notional),
            Some(Answer::Refused { by, reason }) => {
                return self.refuse(log, by, action, reason).await;
            }
            None => return self.refuse(log, ENGINE, action, "the sizer placed no order").await,
        };
        let (ledger, scale) = (account.ledger(self.id), account.scale());
        let mut entry = Entry { side, notional: notional * scale, hedge, z, scale, shares: None };
        if ledger.orders_in_shares() {
            entry.shares = account.count_shares(self.id, &entry, self.actors.ctx.now);
            if entry.shares.is_none() {
                return self.refuse(log, BROKER, action, ledger.under_one_lot()).await;
            }
        }
        let shares = entry.shares.as_ref().map(|shares| ledger.shares_of_y_and_x(shares));
        let dollars = shares.map_or(entry.dollars(), |shares| ledger.dollars_of(shares));
        let order = Order { action, dollars, shares, reason };
        self.submit(account, log, risk, sizer, order, Instruction::Enter(entry)).await
    }

    /// Has the account accept the `instruction` behind `order`. One that adds exposure must first pass
    /// any `risk` actor, and then the limits.
    pub(super) async fn submit(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        risk: Option<&mut RiskManager>,
        source: &'static str,
        order: Order,
        instruction: Instruction,
    ) -> StepResult {
        let ctx = &self.actors.ctx;
        if account.ledger(self.id).adds_exposure(&instruction) {
            if let Some(risk) = risk {
                let review = risk.review(account, log, ctx.now, ctx.pair.clone(), &order);
                if let Some(reason) = Box::pin(review).await? {
                    return self.refuse(log, risk.name(), order.action, reason).await;
                }
            }
            if let Some(limit) = account.limit_broken_by(self.id, &instruction, ctx.equity()) {
                return self.refuse(log, LIMITS, order.action, limit).await;
            }
        }
        account.accept(self.id, instruction, self.actors.ctx.now);
        self.actors.announce(log, source, Event::order(order)).await
    }

    /// Tells the log and the actors that `source` turned `action` down.
    pub(super) fn refuse(
        &mut self,
        log: &mut EventLog,
        source: &'static str,
        action: Action,
        reason: impl Into<Text>,
    ) -> impl Future<Output = StepResult> {
        self.actors.announce(log, source, Event::refusal(action, reason))
    }

    /// Cancels the waiting order if there is one that `applies`, and says whether there was.
    pub(super) async fn cancel(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        source: &'static str,
        why: &str,
        applies: impl Fn(&Ledger, &Instruction) -> bool,
    ) -> StepResult<bool> {
        let Some(order) = account.withdraw(self.id, applies) else { return Ok(false) };
        self.refuse(log, source, order.instruction.action(), format!("cancelled: {why}")).await?;
        Ok(true)
    }

    /// Orders the position closed, if there is one.
    pub(super) async fn order_exit(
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
        let exit = Instruction::Exit { reason: reason.clone(), is_liquidation };
        account.accept(self.id, exit, self.actors.ctx.now);
        let order = Order { action: Action::Exit, dollars, shares, reason };
        self.actors.announce(log, source, Event::Order(order)).await
    }

    /// Has the account fill the waiting order `at` this point of the bar, and returns what happened.
    /// No actor is told yet.
    pub(super) fn take_fill(&mut self, account: &mut Account, at: BarPoint) -> Vec<Event> {
        let mut events = account.fill(self.id, at);
        for event in &mut events {
            if let Event::Trade(trade) = event {
                // A blend's Y is found by its fit, so even a lone one says which it is.
                let is_blend = self.prices.legs.kind() != SpreadKind::Pair;
                let is_named = is_blend || self.actors.ctx.pair.is_some();
                trade.pair = is_named.then(|| self.pair().clone());
                trade.without_prices = !self.has_bar();
            }
        }
        self.show_ledger(account);
        self.show_legs(account);
        events
    }

    /// Has the account fill the waiting order at the close, and tells the actors.
    pub(crate) async fn fill_order(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
    ) -> StepResult {
        let events = self.take_fill(account, BarPoint::Close(self.actors.ctx.now));
        // A batch shows its holdings once, at its end, unless these actors are about to hear of the fill.
        if !account.is_netted() || self.listens_to_account() {
            account.show_holdings();
        }
        for event in events {
            self.actors.announce(log, BROKER, event).await?;
        }
        Ok(())
    }
}

fn is_rescale(_: &Ledger, order: &Instruction) -> bool {
    order.action() == Action::Rescale
}
