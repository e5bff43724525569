//! One bar of the calendar, for a lone pair and for a portfolio alike.
//!
//! 1. At a round's first bar the old spreads close or are carried, and the new ones warm up.
//! 2. Each spread that has the bar gets its hedge, pays its carrying costs, and has its order filled.
//! 3. Each spread whose prices have stopped is closed and dropped.
//! 4. Each spread that has the bar sees its prices and decides, in rank order.
//! 5. The account is marked. If the margin, the replay or the money has run out, everything closes first.
//!    A risk actor hears the mark before the spreads do, and its orders wait for a later bar.
//!
//! An account that nets its fills takes the same steps, and fills in the batches of `netting.rs`.

use super::state::{Book, BookKind};
use crate::error::StepResult;
use crate::events::source::{BROKER, ENGINE};
use crate::spread::{CloseOut, PriceKey, SpreadTrader, StopRule};
use crate::{Dropped, Error, Event, Mark, Quote, Stamp};

impl Book {
    /// Plays the bar of `now`. `quotes` gives a leg's prices, if it has any. On a replay's last bar
    /// nothing opens and everything closes. The [`records`](Self::records) are then this bar's.
    ///
    /// # Errors
    /// If the bar is out of order, a price is not one, or an actor fails. After any but the first,
    /// or a dropped future, the book takes no more bars.
    #[inline]
    pub async fn step(
        &mut self,
        now: Stamp,
        quotes: &(impl Fn(PriceKey) -> Option<Quote> + Sync),
        is_last: bool,
    ) -> Result<(), Box<Error>> {
        if let Some(previous) = self.last_bar
            && now <= previous
        {
            return Err(Error::out_of_order(now, previous).into());
        }
        self.start_step()?;
        let bar_before = self.last_bar.replace(now);

        // Until the closes are released, actors see the equity of the bar before: what another
        // spread gained on this one would tell them of its prices.
        let equity_before = self.account.equity();
        if self.account.is_netted()
            && let Some(before) = bar_before
        {
            self.charge_netted_borrow(before, now);
        }
        if self.carries_positions {
            self.retire_flat_carried_spreads();
        }
        if self.next_round.is_some() {
            // The rare steps are boxed, so that the other bars don't carry their state.
            Box::pin(self.change_round(now, quotes, equity_before)).await?;
        }
        let Self { account, log, spreads, stop_rule, .. } = self;

        let is_netted = account.is_netted();
        let mut have_prices_stopped = false;
        for spread in spreads.iter_mut() {
            spread.look_up(now, quotes)?;
            if !spread.has_bar() {
                have_prices_stopped |= spread.have_prices_stopped(*stop_rule);
                continue;
            }
            spread.show_equity(account, equity_before);
            spread.start_bar(account, log, now).await.map_err(|error| spread.blame(error))?;
            if is_netted {
                continue;
            }
            if account.ledger(spread.id()).has_order_due_at_open() {
                spread.fill_at_open(account, log).await.map_err(|error| spread.blame(error))?;
            }
            spread.release_closes(account, log, is_last);
        }
        if is_netted {
            self.open_netted_bar(now, is_last)?;
            if !self.leaving.is_empty() {
                Box::pin(self.close_leaving_spreads(now)).await?;
            }
        }

        if have_prices_stopped {
            Box::pin(self.close_out(now, CloseOut::PricesStopped)).await?;
        } else if is_netted && self.has_order_due() {
            Box::pin(self.fill_batch(now, true)).await?;
        }
        if is_netted {
            self.settle_leaving_spreads();
        }
        let Self { account, log, spreads, risk, .. } = self;
        account.show_holdings();

        // Each spread decides with the account as the earlier ones left it.
        let mut equity = account.equity();
        for spread in spreads.iter_mut() {
            if spread.has_bar() {
                let own_before = account.ledger(spread.id()).equity();
                spread.show_equity(account, equity);
                let decided = spread.decide(account, log, risk.as_deref_mut(), is_last).await;
                decided.map_err(|error| spread.blame(error))?;
                equity += account.ledger(spread.id()).equity() - own_before;
            }
        }

        if is_netted && self.has_order_due() {
            Box::pin(self.fill_batch(now, false)).await?;
        }

        if !self.is_warming_up() {
            if self.account.has_maintenance_margin()
                && let Some(call) = self.account.check_margin()
            {
                self.log.push(now, None, BROKER, Event::MarginCall(call));
                Box::pin(self.close_out(now, CloseOut::MarginCall)).await?;
            }
            if is_last || self.account.is_newly_insolvent() {
                Box::pin(self.stop_trading(now)).await?;
            }
            if !self.account.equity().is_finite() {
                return Err(Error::Overflow(now.date).into());
            }
            self.account.close_bar();
            if self.risk.is_some() {
                Box::pin(self.consult_risk_actor(now)).await?;
            }
            if self.is_mark_wanted() {
                self.announce_mark(now).await?;
            }
        }
        self.finish_step();
        Ok(())
    }

    /// Closes the spreads that `why` concerns, each at its last known closes. With netting, they fill
    /// in one batch with any other order that is due.
    async fn close_out(&mut self, now: Stamp, why: CloseOut) -> StepResult {
        let Self { account, log, spreads, stop_rule, .. } = self;
        for spread in spreads {
            if why == CloseOut::PricesStopped {
                if !spread.have_prices_stopped(*stop_rule) {
                    continue;
                }
                if *stop_rule != StopRule::Bars {
                    let dropped = Dropped { reason: why.reason(), last_bar: spread.last_bar() };
                    log.push(now, Some(spread.pair()), ENGINE, Event::Dropped(dropped));
                }
            }
            spread.close_out(account, log, now, why).await.map_err(|error| spread.blame(error))?;
        }
        if account.is_netted() {
            self.fill_batch(now, why == CloseOut::PricesStopped).await?;
        }
        Ok(())
    }

    /// Closes everything, because the replay or the money has run out.
    async fn stop_trading(&mut self, now: Stamp) -> StepResult {
        let was_insolvent = self.account.is_newly_insolvent();
        let why = if was_insolvent { CloseOut::Insolvent } else { CloseOut::EndOfReplay };
        self.close_out(now, why).await?;
        // The costs of closing may take the last of the money.
        if was_insolvent || self.account.is_newly_insolvent() {
            self.account.declare_insolvent();
            self.log.push(now, None, BROKER, Event::Insolvent);
            for spread in &mut self.spreads {
                spread.show_insolvency(&mut self.log).await.map_err(|error| spread.blame(error))?;
            }
        }
        Ok(())
    }

    /// A portfolio's mark is always logged, since its outcome is read from the log.
    #[inline]
    fn is_mark_wanted(&self) -> bool {
        self.log.keeps_routine || self.lone_pair().is_none_or(SpreadTrader::listens_to_marks)
    }

    /// Logs the account's mark, and shows it to the spreads that had this bar. A lone pair's is logged
    /// before its actors hear it, as its other events are. A portfolio's is its bar's last record.
    async fn announce_mark(&mut self, now: Stamp) -> StepResult {
        let mark = self.account.mark();
        if self.log.keeps_routine
            && let Some(spread) = self.lone_pair()
        {
            self.log.push(now, None, BROKER, Event::Mark(Mark { position: spread.side(), ..mark }));
        }
        for spread in &mut self.spreads {
            if !spread.has_bar() {
                continue;
            }
            spread.show_equity(&self.account, mark.equity);
            if spread.listens_to_marks() {
                spread.show_mark(&mut self.log, mark).await.map_err(|error| spread.blame(error))?;
            }
        }
        if self.kind == BookKind::Portfolio {
            self.log.push(now, None, BROKER, Event::Mark(mark));
        }
        Ok(())
    }
}
