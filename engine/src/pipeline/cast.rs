//! Delivers events to the actors, and holds each answer to the rules of its stage.

use std::any::Any;
use std::future::poll_fn;
use std::panic::AssertUnwindSafe;
use std::task::Poll;

use futures_util::FutureExt;
use futures_util::future::Either;

use super::Played;
use super::names::Names;
use crate::context::Output;
use crate::{Action, Actor, BoxError, Context, Error, Event, Record, Signal, Stage, Text, Topics};

pub(super) struct Seat {
    pub stage: Stage,
    pub name: &'static str,
    pub topics: Topics,
    pub actor: Box<dyn Actor>,
}

/// A signal waiting for the day's one decision.
pub(super) struct Wish {
    pub stage: Stage,
    pub source: &'static str,
    pub signal: Signal,
}

/// What became of an entry on its way through the guards and the sizer.
pub(super) enum Answer {
    Refused(Text),
    Sized(f64),
}

pub(super) struct Cast {
    seats: Vec<Seat>,
    heard: Topics,
    next_seq: u64,
    names: Names,
    pub ctx: Context,
    pub log: Vec<Record>,
    pub wishes: Vec<Wish>,
    /// Whether the day's decision has been taken, so that a wish comes too late.
    pub decided: bool,
    pub answer: Option<(&'static str, Answer)>,
}

impl Cast {
    /// `seats` are in stage order, so the sizer is last.
    pub fn new(seats: Vec<Seat>, ctx: Context) -> Self {
        Self {
            heard: seats.iter().map(|seat| seat.topics).collect(),
            names: Names::new(seats.len() - 1),
            seats,
            next_seq: 0,
            ctx,
            log: Vec::new(),
            wishes: Vec::new(),
            decided: false,
            answer: None,
        }
    }

    /// Whether the signal wishes no entry today, and `z` is inside any band that it states.
    pub fn is_inside_band(&self, z: f64) -> bool {
        let signal = self.seats.iter().find(|seat| seat.stage == Stage::Signal);
        let band = signal.and_then(|seat| seat.actor.entry_band());
        self.wishes.iter().all(|wish| wish.signal.action == Action::Exit)
            && band.is_none_or(|band| z.abs() <= band)
    }

    /// Stamps and logs an event, without telling any actor.
    #[inline(always)]
    pub fn record(&mut self, source: &'static str, event: Event) {
        self.log.push(Record { seq: self.next_seq, date: self.ctx.date, source, event });
        self.next_seq += 1;
    }

    /// Logs an event at once, which spares copying it into a future, and sends it to the actors.
    #[inline(always)]
    pub fn announce(&mut self, source: &'static str, event: Event) -> impl Future<Output = Played> {
        let at = self.heard.intersects(event.topic()).then_some(self.log.len());
        self.record(source, event);
        self.deliver_any(at)
    }

    #[inline(always)]
    fn deliver_any(&mut self, at: Option<usize>) -> impl Future<Output = Played> {
        match at {
            Some(at) => Either::Left(self.deliver(at)),
            None => Either::Right(poll_fn(|_| Poll::Ready(Ok(())))),
        }
    }

    /// Sends the logged event at `at` to each actor that listens, in stage order. An entry goes
    /// no further than the actor that answers it.
    pub async fn deliver(&mut self, at: usize) -> Played {
        let topic = self.log[at].event.topic();
        for place in 0..self.seats.len() {
            let seat = &mut self.seats[place];
            if !seat.topics.intersects(topic) {
                continue;
            }
            let handling = seat.actor.on_event(&self.log[at].event, &mut self.ctx);
            let handled = AssertUnwindSafe(handling).catch_unwind().await;
            let handled = handled.unwrap_or_else(|panic| Err(describe(&*panic)));
            if let Err(cause) = handled.and_then(|()| self.take_outputs(place, at)) {
                let Seat { stage, name: actor, .. } = self.seats[place];
                return Err(Error::Actor { stage, actor, date: self.ctx.date, cause }.into());
            }
            if self.answer.is_some() {
                break;
            }
        }
        Ok(())
    }

    #[inline]
    fn take_outputs(&mut self, place: usize, cause: usize) -> Result<(), BoxError> {
        if self.ctx.outbox.len() > 1 {
            self.ctx.outbox.reverse();
        }
        while let Some(output) = self.ctx.outbox.pop() {
            self.take(output, place, cause)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn take(&mut self, output: Output, place: usize, cause: usize) -> Result<(), &'static str> {
        let Seat { stage, name, ref actor, .. } = self.seats[place];
        let cause = &self.log[cause].event;
        let sizing = cause.is_entry();
        match output {
            Output::Value(mut value) => {
                self.names.make_own(&mut value.name, place);
                self.record(name, Event::Value(value));
            }
            Output::Hedge(hedge) => {
                require(stage == Stage::Estimator, "only the estimator may set the hedge")?;
                require(
                    matches!(cause, Event::DayStart)
                        || matches!(cause, Event::Bar(_)) && actor.hedges_after_close(),
                    "a hedge must answer Event::DayStart, before the day's prices are seen",
                )?;
                require(self.ctx.hedge.is_none(), "it set two hedges on one day")?;
                require(hedge.is_valid(), "its hedge is not finite, or has a negative sigma")?;
                self.ctx.hedge = Some(hedge);
                self.record(name, Event::Hedge(hedge));
            }
            Output::Signal(signal) => {
                require(
                    stage == Stage::Signal
                        || stage == Stage::Guard && signal.action == Action::Exit,
                    "only the signal may enter, and only the signal or a guard may exit",
                )?;
                require(
                    !self.decided,
                    "the day's decision was already taken; enter or exit on Event::Bar or Event::Spread",
                )?;
                self.wishes.push(Wish { stage, source: name, signal });
            }
            Output::Refuse(reason) => {
                require(
                    sizing && stage >= Stage::Guard,
                    "only a guard or the sizer may refuse, and only an Event::Signal to enter",
                )?;
                self.answer = Some((name, Answer::Refused(reason)));
            }
            Output::Order(notional) => {
                require(
                    sizing && stage == Stage::Sizer,
                    "only the sizer may order, and only for an Event::Signal to enter",
                )?;
                require(self.answer.is_none(), "it answered one entry twice")?;
                require(
                    notional.is_finite() && notional > 0.0,
                    "an order must be for a positive number of dollars; call `refuse` to stay out",
                )?;
                self.answer = Some((name, Answer::Sized(notional)));
            }
        }
        Ok(())
    }

    /// Sends the actors the hedge, if one was logged at or after `since`.
    #[inline]
    pub fn deliver_hedge(&mut self, since: usize) -> impl Future<Output = Played> {
        let is_hedge = |at: &usize| matches!(self.log[*at].event, Event::Hedge(_));
        let heard = self.heard.contains(Topics::HEDGE);
        self.deliver_any(if heard { (since..self.log.len()).find(is_hedge) } else { None })
    }
}

fn require(holds: bool, rule: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(rule) }
}

fn describe(panic: &(dyn Any + Send)) -> BoxError {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
    format!("it panicked: {}", text.unwrap_or("no message")).into()
}
