//! From a request to change an open position to an order: resizing, re-hedging and rescaling.

use super::trader::SpreadTrader;
use crate::account::{Account, Change, Instruction, Target};
use crate::actors::{Answer, PendingChange};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::{BROKER, ENGINE};
use crate::risk::RiskManager;
use crate::{Action, ChangeSignal, Event, Order, Refusal};

impl SpreadTrader {
    /// Turns the first of this bar's changes that can be met into an order, unless it `has_ordered`
    /// already. Resizes come before re-hedges.
    pub(super) async fn place_changes(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        mut risk: Option<&mut RiskManager>,
        mut has_ordered: bool,
        is_last_bar: bool,
    ) -> StepResult {
        let mut changes = std::mem::take(&mut self.actors.changes);
        changes.sort_by_key(|change| change.signal.action == Action::Rehedge);
        for PendingChange { source, signal } in changes {
            self.actors.record(log, source, &Event::ChangeSignal(signal));
            match self.reason_to_refuse(account, signal.action, has_ordered, is_last_bar) {
                Some(reason) => self.refuse(log, ENGINE, signal.action, reason).await?,
                None => {
                    self.order_change(account, log, risk.as_deref_mut(), source, signal).await?;
                    has_ordered = account.ledger(self.id).has_order();
                    self.fill_if_due(account, log).await?;
                }
            }
        }
        Ok(())
    }

    /// Shows the actors `signal`, and submits it unless a guard refuses.
    async fn order_change(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        risk: Option<&mut RiskManager>,
        source: &'static str,
        signal: ChangeSignal,
    ) -> StepResult {
        let ChangeSignal { action, size } = signal;
        let Some(present) = account.ledger(self.id).current_target() else { return Ok(()) };
        let beta = match (action, self.actors.ctx.hedge) {
            (Action::Rehedge, Some(hedge)) => Some(hedge.beta),
            (Action::Rehedge, None) => {
                return self.refuse(log, ENGINE, action, "there is no hedge today").await;
            }
            _ => None,
        };
        self.actors.deliver(log, Event::ChangeSignal(signal)).await?;
        if let Some(Answer::Refused { by, reason }) = self.actors.answer.take() {
            return self.refuse(log, by, action, reason).await;
        }
        self.submit_change(account, log, risk, source, action, Target { size, beta, ..present })
            .await
    }

    /// Counts the shares that bring the position to `target`, and submits them.
    async fn submit_change(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        risk: Option<&mut RiskManager>,
        source: &'static str,
        action: Action,
        target: Target,
    ) -> StepResult {
        let ledger = account.ledger(self.id);
        let Some(shares) = account.count_shares_at(self.id, target, self.actors.ctx.now) else {
            return self.refuse(log, BROKER, action, Refusal::CHANGE_UNDER_ONE_LOT).await;
        };
        let bought = ledger.shares_of_y_and_x(&ledger.shares_to_reach(&shares));
        let reason = match (action, target.beta) {
            (Action::Rescale, _) => format!("to a scale of {:.4}", target.scale),
            (_, Some(beta)) => format!("to a β of {beta:.4}"),
            (_, None) => format!("to a size of {}", target.size),
        };
        let order = Order {
            action,
            dollars: ledger.dollars_of(bought),
            shares: ledger.orders_in_shares().then_some(bought),
            reason: reason.into(),
        };
        let change = Instruction::Change(Change { action, target, shares });
        self.submit(account, log, risk, source, order, change).await
    }

    /// Orders the position to the account's scale, if it is at another. The order takes in any change
    /// that is waiting, so that a spread which changes on every bar still follows the scale.
    pub(super) async fn follow_scale(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        source: &'static str,
    ) -> StepResult {
        let (ledger, scale) = (account.ledger(self.id), account.scale());
        let intended = match ledger.waiting() {
            None => ledger.current_target(),
            Some(Instruction::Change(change)) => Some(change.target),
            Some(Instruction::Enter(_) | Instruction::Exit { .. }) => None,
        };
        let Some(intended) = intended.filter(|intended| intended.scale != scale) else {
            return Ok(());
        };
        if self.is_paused && scale > intended.scale {
            return Ok(());
        }
        let waiting = account.withdraw(self.id, |_, _| true);
        let target = Target { scale, ..intended };
        let action = if target.beta.is_some() { Action::Rehedge } else { Action::Rescale };
        self.submit_change(account, log, None, source, action, target).await?;
        match waiting {
            _ if !account.ledger(self.id).has_order() => account.restore(self.id, waiting),
            Some(replaced) => {
                account.make_due_in(self.id, replaced.due_in);
                let reason = "cancelled: it is part of an order at the new scale";
                self.refuse(log, source, replaced.instruction.action(), reason).await?;
            }
            None => account.defer_past_this_bar(self.id),
        }
        Ok(())
    }
}
