//! The order of events in one day, which is what makes look-ahead impossible.

use super::cast::{Answer, Wish};
use super::{Pipeline, Played};
use crate::broker::{Entry, Ticket};
use crate::{
    Action, Bar, Error, Event, FillTiming, Legs, Mark, Order, Refusal, Side, Signal, Spread, Stage,
    Text,
};

const ENGINE: &str = "engine";
const FEED: &str = "feed";
const BROKER: &str = "broker";

impl Pipeline {
    /// Plays one day. On the `last` day of a replay nothing opens and everything closes.
    pub(super) async fn play(&mut self, bar: &Bar, last: bool) -> Played {
        let yesterday = std::mem::replace(&mut self.cast.ctx.date, bar.date);
        self.begin_day()?;
        if let Some(formation) = self.cast.ctx.formation.filter(|_| self.days_played == 1) {
            self.cast.announce(ENGINE, Event::Formation(formation)).await?;
        }
        let start = self.cast.log.len();
        self.cast.announce(ENGINE, Event::DayStart).await?;
        self.cast.deliver_hedge(start).await?;

        let ledger = &mut self.cast.ctx.ledger;
        if let Some(fee) = self.broker.charge_borrow(ledger, yesterday, bar.date) {
            self.cast.announce(BROKER, Event::BorrowFee(fee)).await?;
        }
        if self.broker.is_due() && self.broker.settings.fill == FillTiming::NextOpen {
            self.cast.ctx.ledger.revalue(bar.open.ok_or(Error::NoOpen(bar.date))?);
            self.fill_pending().await?;
        }

        let logs = bar.logs();
        let released = self.cast.log.len();
        self.release(bar, logs, last);
        for at in released..self.cast.log.len() {
            self.cast.deliver(at).await?;
        }
        self.cast.deliver_hedge(released).await?;

        let hedge = self.cast.ctx.hedge;
        let spread = hedge.and_then(|it| Some(Spread { value: it.spread(logs), z: it.z(logs)? }));
        if let Some(spread) = spread {
            self.cast.announce(ENGINE, Event::Spread(spread)).await?;
        }

        self.cast.decided = true;
        if self.stopped_out && self.cast.ctx.position().is_none() {
            self.stopped_out = !spread.is_some_and(|spread| self.cast.is_inside_band(spread.z));
        }
        if !self.cast.wishes.is_empty() {
            self.decide(spread, last).await?;
        }
        if self.cast.ctx.warming_up {
            return Ok(());
        }
        if last || self.cast.ctx.equity() <= 0.0 && !self.broker.insolvent {
            self.wind_up().await?;
        }
        let mark = self.mark()?;
        self.cast.announce(BROKER, Event::Mark(mark)).await
    }

    #[inline]
    fn begin_day(&mut self) -> Played {
        self.days_played += 1;
        self.cast.decided = false;
        self.broker.wait = self.broker.wait.saturating_sub(1);
        let ctx = &mut self.cast.ctx;
        ctx.warming_up = self.days_played <= self.warm_up;
        ctx.hedge = None;
        if let Some(held) = &mut ctx.ledger.position {
            held.days += 1;
        }
        match ctx.formation.and_then(|formation| formation.through) {
            Some(through) if !ctx.warming_up && ctx.date <= through => {
                Err(Error::LookAhead { date: ctx.date, through }.into())
            }
            _ => Ok(()),
        }
    }

    /// Logs the bar and fills the order due at its close, so that actors read the day's prices
    /// with the position that they will really hold.
    #[inline]
    fn release(&mut self, bar: &Bar, logs: Legs, last: bool) {
        self.cast.record(FEED, Event::Bar(*bar));
        self.cast.ctx.ledger.revalue(bar.close);
        self.measure_position(logs);
        let due = self.broker.wait == 0 || last;
        let events = match self.broker.pending.take_if(|_| due) {
            None => return,
            Some(Ticket::Enter(entry)) if last => {
                vec![refusal(Action::Enter(entry.side), "not due before the replay's last close")]
            }
            Some(ticket) => self.broker.execute(ticket, &mut self.cast.ctx.ledger, bar.date),
        };
        events.into_iter().for_each(|event| self.cast.record(BROKER, event));
        self.measure_position(logs);
    }

    #[inline]
    fn measure_position(&mut self, logs: Legs) {
        if let Some(held) = &mut self.cast.ctx.ledger.position {
            held.z = held.hedge.z(logs).unwrap_or(held.z);
        }
    }

    /// Turns the first wish that can be met into an order, and refuses the others.
    async fn decide(&mut self, spread: Option<Spread>, last: bool) -> Played {
        let mut ordered = false;
        for Wish { stage, source, signal } in std::mem::take(&mut self.cast.wishes) {
            self.cast.record(source, Event::Signal(signal.clone()));
            if let Some(reason) = self.objection(signal.action, ordered, last) {
                self.cast.announce(ENGINE, refusal(signal.action, reason)).await?;
            } else if let Action::Enter(side) = signal.action {
                ordered = self.decide_entry(side, signal, spread).await?;
            } else {
                self.cast.deliver(self.cast.log.len() - 1).await?;
                self.stopped_out = stage == Stage::Guard;
                self.order_exit(source, signal.reason).await?;
                ordered = true;
            }
            if self.broker.is_due() {
                self.fill_pending().await?;
            }
        }
        Ok(())
    }

    fn objection(&self, action: Action, ordered: bool, last: bool) -> Option<&'static str> {
        let holding = self.cast.ctx.position().is_some();
        let entering = action != Action::Exit;
        let rules = [
            (self.cast.ctx.warming_up, "still warming up"),
            (self.broker.insolvent, "the account is insolvent"),
            (ordered, "the day's one decision is already taken"),
            (self.broker.pending.is_some(), "an order is still waiting for its fill"),
            (!entering && !holding, "no position is open"),
            (entering && holding, "a position is already open"),
            (entering && last, "the replay's last day"),
            (entering && self.stopped_out, "stopped out, and z is not yet back inside the band"),
            (entering && self.cast.ctx.equity() <= 0.0, "equity is not positive"),
        ];
        rules.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
    }

    /// Passes the entry just logged through the guards and the sizer. Returns whether it stands.
    async fn decide_entry(
        &mut self,
        side: Side,
        Signal { action, reason }: Signal,
        spread: Option<Spread>,
    ) -> Played<bool> {
        let (Some(hedge), Some(Spread { z, .. })) = (self.cast.ctx.hedge, spread) else {
            self.cast.announce(ENGINE, refusal(action, "there is no z today")).await?;
            return Ok(false);
        };
        self.cast.deliver(self.cast.log.len() - 1).await?;
        let (source, event) = match self.cast.answer.take() {
            Some((sizer, Answer::Sized(notional))) => {
                let entry = Entry { side, notional, hedge, z };
                self.broker.accept(Ticket::Enter(entry));
                (sizer, Event::Order(Order { action, dollars: entry.dollars(), reason }))
            }
            Some((actor, Answer::Refused(why))) => (actor, refusal(action, why)),
            None => (ENGINE, refusal(action, "the sizer placed no order")),
        };
        self.cast.announce(source, event).await?;
        Ok(self.broker.pending.is_some())
    }

    async fn order_exit(&mut self, source: &'static str, reason: Text) -> Played {
        let ledger = &self.cast.ctx.ledger;
        let Some(held) = &ledger.position else { return Ok(()) };
        let dollars = held.shares.zip(ledger.prices, |shares, price| -shares * price);
        self.broker.accept(Ticket::Exit(reason.clone()));
        let order = Order { action: Action::Exit, dollars, reason };
        self.cast.announce(source, Event::Order(order)).await
    }

    async fn fill_pending(&mut self) -> Played {
        let Some(ticket) = self.broker.pending.take() else { return Ok(()) };
        let ctx = &mut self.cast.ctx;
        for event in self.broker.execute(ticket, &mut ctx.ledger, ctx.date) {
            self.cast.announce(BROKER, event).await?;
        }
        Ok(())
    }

    /// Closes the position at this close, because the replay or the money has run out.
    async fn wind_up(&mut self) -> Played {
        if self.cast.ctx.equity() <= 0.0 {
            self.order_exit(BROKER, "insolvent".into()).await?;
        } else if self.broker.pending.is_none() {
            self.order_exit(BROKER, "end of replay".into()).await?;
        }
        self.fill_pending().await?;
        if self.cast.ctx.equity() <= 0.0 && !self.broker.insolvent {
            self.broker.insolvent = true;
            self.cast.announce(BROKER, Event::Insolvent).await?;
        }
        Ok(())
    }

    #[inline]
    fn mark(&self) -> Played<Mark> {
        let ctx = &self.cast.ctx;
        let equity = ctx.equity();
        if !equity.is_finite() {
            return Err(Error::Overflow(ctx.date).into());
        }
        Ok(Mark { equity, cash: ctx.ledger.cash, position: ctx.position().map(|held| held.side) })
    }
}

fn refusal(action: Action, reason: impl Into<Text>) -> Event {
    Event::Refusal(Refusal { action, reason: reason.into() })
}
