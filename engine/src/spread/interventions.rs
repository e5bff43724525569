//! What is done to a spread whatever its actors think: by the bar loop, by the account's owner, and
//! by the risk actor.

use super::trader::SpreadTrader;
use crate::account::{Account, Instruction, Ledger};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::{BROKER, USER};
use crate::{Action, Stamp, Text};

/// What the owner of a running account may do between two bars.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// Cancels a waiting entry or change, and closes the position on the next bar. As after a guard's stop,
    /// there is no new entry until z has been back inside the band.
    Close,
    /// Cancels a waiting entry or increase, and refuses all others. Exits go on.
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

fn is_no_exit(_: &Ledger, order: &Instruction) -> bool {
    order.action() != Action::Exit
}

impl SpreadTrader {
    /// Cancels a waiting entry or change, and closes the position on the bar of `now`, at the last known
    /// closes. An exit that was already waiting keeps its reason, unless the money or the margin has run
    /// out. A netted exit is left for its batch.
    pub(crate) async fn close_out(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        now: Stamp,
        why: CloseOut,
    ) -> StepResult {
        self.show_equity(account, account.equity());
        let has_played_bar = self.has_bar() && why != CloseOut::EndOfRound;
        if !has_played_bar {
            self.skip_to(account, log, now).await?;
        }
        self.cancel(account, log, BROKER, why.reason(), is_no_exit).await?;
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
        self.fill_if_due(account, log).await
    }

    /// Keeps its position open into the round that starts at `now`. A waiting increase is cancelled.
    pub(crate) async fn carry(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        now: Stamp,
    ) -> StepResult {
        account.carry(self.id);
        // Its events are of this bar, but the nights are counted from its last one.
        let last_bar = std::mem::replace(&mut self.actors.ctx.now, now);
        self.cancel(account, log, BROKER, CloseOut::EndOfRound.reason(), Ledger::raises_size)
            .await?;
        self.actors.ctx.now = last_bar;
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
            Control::Resume => {}
            Control::Pause => {
                self.is_paused = true;
                self.cancel(account, log, USER, "entries are paused", Ledger::adds_exposure)
                    .await?;
            }
            Control::Close => {
                self.stop(account, log, USER, "closed by the user".into()).await?;
                // The last close is past, whatever `fill` says, and an owner's order isn't delayed.
                account.make_due_in(self.id, 1);
            }
        }
        Ok(())
    }

    /// Does what the risk actor `source` asked on the bar of `now`: it closes for `reason`, if there is
    /// one, and else follows the account's scale.
    pub(crate) async fn obey_risk_actor(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        now: Stamp,
        source: &'static str,
        reason: Option<&Text>,
    ) -> StepResult {
        // It need not have this bar.
        let last_bar = std::mem::replace(&mut self.actors.ctx.now, now);
        match reason {
            Some(reason) => {
                self.stop(account, log, source, reason.clone()).await?;
                account.defer_past_this_bar(self.id);
            }
            None => self.follow_scale(account, log, source).await?,
        }
        self.actors.ctx.now = last_bar;
        Ok(())
    }

    /// Cancels a waiting entry or change, and orders any position closed, as a guard's stop does.
    async fn stop(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        source: &'static str,
        reason: Text,
    ) -> StepResult {
        let had_order = self.cancel(account, log, source, &reason, is_no_exit).await?;
        if had_order || self.side().is_some() {
            self.is_stopped_out = true;
        }
        if !account.ledger(self.id).has_order() {
            self.order_exit(account, log, source, reason, false).await?;
        }
        Ok(())
    }
}
