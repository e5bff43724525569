//! The phases of one spread's bar, in their order, which is what makes look-ahead impossible.
//!
//! The bar loop releases every spread's closes before any spread decides, and shows each the equity
//! of the bar before until then. So none learns of a price early through the account.

use super::trader::SpreadTrader;
use crate::account::{Account, BarPoint, Instruction, Ledger};
use crate::actors::{Delivery, RoutineEvent};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::{BROKER, ENGINE, FEED};
use crate::risk::RiskManager;
use crate::{Action, Bar, Error, Event, Mark, Spread, Stamp, Topics};

impl SpreadTrader {
    /// The first phase, before any of the bar's prices: the hedge, and the night's costs.
    #[inline]
    #[expect(clippy::manual_async_fn, reason = "an `async fn` copies its arguments, on every bar")]
    pub(crate) fn start_bar(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        now: Stamp,
    ) -> impl Future<Output = StepResult> {
        async move {
            self.bars_played += 1;
            account.count_bar(self.id);
            self.show_valuation(account);
            let actors = &mut self.actors;
            let last_bar = actors.ctx.now;
            actors.ctx.now = now;
            actors.ctx.warming_up = self.bars_played <= self.warm_up;
            actors.ctx.hedge = None;
            actors.has_decided = false;
            actors.values.clear();

            if let Some(formation) = &actors.ctx.formation {
                if let Some(through) = formation.through
                    && now.date <= through
                    && !actors.ctx.warming_up
                {
                    return Err(Error::LookAhead { date: now.date, through }.into());
                }
                if self.bars_played == 1 {
                    actors.announce(log, ENGINE, Event::Formation(*formation)).await?;
                }
            }
            if log.keeps_routine {
                actors.record(log, ENGINE, &Event::DayStart);
            }
            if actors.deliver_routine(log, RoutineEvent::DayStart)? == Delivery::Waiting {
                actors.finish_delivery(log).await?;
            }
            if actors.listens_to(Topics::HEDGE)
                && let Some(hedge) = actors.ctx.hedge
            {
                actors.deliver(log, Event::Hedge(hedge)).await?;
            }
            if account.has_nightly_costs(self.id) {
                for charge in self.charge_nights(account, log, last_bar)? {
                    self.actors.deliver(log, charge).await?;
                }
            }
            Ok(())
        }
    }

    /// The second phase, on a bar at whose open an order is due.
    pub(crate) async fn fill_at_open(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
    ) -> StepResult {
        self.value_at_opens(account, log)?;
        let open = BarPoint::Open(self.actors.ctx.now);
        // An exit's trade includes the funding rates of the bar's start, so it must wait.
        if account.ledger(self.id).has_funding() {
            self.fill_untold(account, log, open);
            return Ok(());
        }
        for event in self.take_fill(account, open) {
            self.actors.announce(log, BROKER, event).await?;
        }
        Ok(())
    }

    /// Readies the position for a fill at the open: it pays the funding that precedes that.
    pub(crate) fn value_at_opens(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
    ) -> StepResult {
        let now = self.actors.ctx.now;
        account.set_prices(self.id, self.prices.opens().ok_or(Error::NoOpen(now.date))?);
        if account.ledger(self.id).has_funding() {
            self.charge_funding(account, log, BarPoint::Open(now));
        }
        Ok(())
    }

    /// Fills the waiting order `at` this point of the bar, and tells no actor yet.
    pub(crate) fn fill_untold(&mut self, account: &mut Account, log: &mut EventLog, at: BarPoint) {
        for event in self.take_fill(account, at) {
            self.tell_later(log, event);
        }
    }

    /// The third phase logs the bar, pays its funding and fills the order due at its close. It tells
    /// no actor yet, so that they read the prices with the position that they will really hold.
    #[inline(always)]
    pub(crate) fn release_closes(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        is_last: bool,
    ) {
        if log.keeps_routine {
            self.record_bar(log);
        }
        if account.ledger(self.id).has_funding() {
            self.charge_funding(account, log, BarPoint::Close(self.actors.ctx.now));
        }
        self.value_at_closes(account);
        let ledger = account.ledger(self.id);
        if ledger.has_order_due() || is_last && ledger.has_order() {
            self.fill_at_close(account, log, is_last);
        }
    }

    fn record_bar(&self, log: &mut EventLog) {
        self.actors.record(log, FEED, &Event::Bar(self.prices.bar(self.actors.ctx.now)));
    }

    #[inline(always)]
    fn value_at_closes(&mut self, account: &mut Account) {
        self.logs = self.prices.close.map(f64::ln);
        account.set_prices(self.id, self.prices.closes());
        account.measure_position(self.id, self.logs);
    }

    /// On a replay's last bar an exit fills even if it is not yet due, and an entry or an increase never
    /// does. A netted order is left for its batch.
    fn fill_at_close(&mut self, account: &mut Account, log: &mut EventLog, is_last: bool) {
        let is_too_late = |ledger: &Ledger, order: &Instruction| {
            ledger.adds_exposure(order) || order.action() != Action::Exit && !ledger.has_order_due()
        };
        if is_last && let Some(order) = account.withdraw(self.id, is_too_late) {
            let reason = "not due before the replay's last close";
            self.tell_later(log, Event::refusal(order.instruction.action(), reason));
        } else if !account.is_netted() {
            self.fill_before_deciding(account, log);
        }
    }

    /// Fills the waiting order at the close, and measures the position that the actors will see.
    pub(crate) fn fill_before_deciding(&mut self, account: &mut Account, log: &mut EventLog) {
        self.fill_untold(account, log, BarPoint::Close(self.actors.ctx.now));
        account.measure_position(self.id, self.logs);
    }

    /// The fourth phase: the actors see the prices, and decide.
    #[inline]
    #[expect(clippy::manual_async_fn, reason = "an `async fn` copies its arguments, on every bar")]
    pub(crate) fn decide(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        risk: Option<&mut RiskManager>,
        is_last: bool,
    ) -> impl Future<Output = StepResult> {
        async move {
            self.show_valuation(account);
            self.data.release(&mut self.actors.ctx);
            let actors = &mut self.actors;
            let had_hedge = actors.ctx.hedge.is_some();
            let bar = RoutineEvent::Bar(self.prices.bar(actors.ctx.now));
            if actors.deliver_routine(log, bar)? == Delivery::Waiting {
                actors.finish_delivery(log).await?;
            }
            if !self.untold.is_empty() {
                self.tell_untold(log).await?;
            }
            let actors = &mut self.actors;
            if !had_hedge && let Some(late_hedge) = actors.ctx.hedge {
                actors.deliver(log, Event::Hedge(late_hedge)).await?;
            }

            self.z = None;
            if let Some(hedge) = actors.ctx.hedge
                && let Some(z) = hedge.z(self.logs)
            {
                self.z = Some(z);
                let spread = Spread { value: hedge.spread(self.logs), z };
                if log.keeps_routine {
                    actors.record(log, ENGINE, &Event::Spread(spread));
                }
                if actors.deliver_routine(log, RoutineEvent::Spread(spread))? == Delivery::Waiting {
                    actors.finish_delivery(log).await?;
                }
            }

            actors.has_decided = true;
            if self.is_stopped_out && actors.ctx.position().is_none() {
                self.is_stopped_out = !self.z.is_some_and(|z| actors.is_inside_band(z));
            }
            if !actors.signals.is_empty() || !actors.changes.is_empty() {
                // Boxed, so that the many bars with nothing to decide don't carry its state.
                Box::pin(self.place_orders(account, log, risk, is_last)).await?;
            }
            Ok(())
        }
    }

    /// Whether any of its actors wants the last phase.
    #[inline]
    pub(crate) fn listens_to_marks(&self) -> bool {
        self.actors.listens_to(Topics::MARK)
    }

    /// The last phase: the actors see the account's `mark`, with their own side.
    pub(crate) async fn show_mark(&mut self, log: &mut EventLog, mark: Mark) -> StepResult {
        self.actors.deliver(log, Event::Mark(Mark { position: self.side(), ..mark })).await
    }

    /// Tells the actors that the account has stopped trading.
    pub(crate) async fn show_insolvency(&mut self, log: &mut EventLog) -> StepResult {
        self.actors.deliver(log, Event::Insolvent).await
    }

    /// Plays its history, on which nothing can be traded, before its round's `first` bar.
    pub(crate) async fn play_history(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        first: Stamp,
    ) -> StepResult {
        let history = std::mem::take(&mut self.history);
        let next_stamps = history.iter().skip(1).map(Bar::stamp).chain([first]);
        for (bar, next) in history.iter().zip(next_stamps) {
            if bar.stamp() >= next {
                return Err(Error::out_of_order(next, bar.stamp()).into());
            }
        }
        for bar in history {
            self.play_earlier_bar(account, log, bar).await?;
        }
        Ok(())
    }

    /// Shows its actors a `bar` that is past, and for which the legs' own prices are not needed.
    #[inline]
    pub(super) async fn play_earlier_bar(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        bar: Bar,
    ) -> StepResult {
        self.start_bar(account, log, bar.stamp()).await?;
        self.prices.take_earlier(&bar);
        if log.keeps_routine {
            self.record_bar(log);
        }
        self.logs = bar.logs();
        self.decide(account, log, None, false).await
    }

    /// Moves on to the bar of `now` without playing it, so as to close out at the last known closes.
    /// Only a bar that the spread has counts as held, and is charged for.
    pub(crate) async fn skip_to(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        now: Stamp,
    ) -> StepResult {
        let last_bar = self.actors.ctx.now;
        self.actors.ctx.now = now;
        if self.has_bar() {
            account.count_bar(self.id);
            if account.has_nightly_costs(self.id) {
                for charge in self.charge_nights(account, log, last_bar)? {
                    self.actors.deliver(log, charge).await?;
                }
            }
            self.charge_funding(account, log, BarPoint::Close(now));
        }
        self.value_at_closes(account);
        self.show_ledger(account);
        self.data.release(&mut self.actors.ctx);
        self.tell_untold(log).await
    }
}
