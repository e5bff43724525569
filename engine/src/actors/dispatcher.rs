//! Delivers events to one spread's actors, and holds each answer to the rules of its stage.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

use futures_util::FutureExt;

use super::actor::{Actor, ActorResult};
use super::context::Context;
use super::outbox::{Contents, Output};
use super::value_names::ValueNames;
use crate::error::StepResult;
use crate::events::EventLog;
use crate::{
    Action, Bar, BoxError, Error, Event, Hedge, Signal, Spread, Stage, Text, Topics, Value,
};

/// An actor, with its stage and the name that logs and errors give it.
pub(crate) struct StagedActor {
    pub stage: Stage,
    pub name: &'static str,
    pub actor: Box<dyn Actor>,
    topics: Topics,
    /// Whether it is known to have no synchronous handler.
    awaits: bool,
}

impl StagedActor {
    pub fn new(stage: Stage, name: &'static str, actor: Box<dyn Actor>) -> Self {
        Self { stage, name, topics: actor.listens_to(), actor, awaits: false }
    }
}

/// A signal that waits for the bar's one decision.
pub(crate) struct PendingSignal {
    pub source: &'static str,
    pub signal: Signal,
    /// Whether it is a guard's stop, after which z must return to the band before a new entry.
    pub is_stop: bool,
}

/// What became of an entry on its way through the guards and the sizer.
pub(crate) enum EntryAnswer {
    Refused { by: &'static str, reason: Text },
    Sized { by: &'static str, notional: f64 },
}

/// An event that every bar has. It is `Copy`, so it owns no memory.
#[derive(Clone, Copy)]
pub(crate) enum RoutineEvent {
    DayStart,
    Bar(Bar),
    Spread(Spread),
}

/// How far [`Dispatcher::deliver_routine`] came.
#[must_use]
#[derive(PartialEq)]
pub(crate) enum Delivery {
    Done,
    /// It came to an actor that awaits, so [`Dispatcher::finish_delivery`] must follow.
    Waiting,
}

/// A rule of its stage that an actor broke.
type BrokenRule = &'static str;

/// One spread's actors, their context, and what they have asked for on this bar.
pub(crate) struct Dispatcher {
    actors: Vec<StagedActor>,
    /// The topics that any of them listens to.
    topics: Topics,
    names: ValueNames,
    /// An event that is part delivered, and the place of the actor that awaits it.
    waiting: Option<(Event, usize)>,
    pub ctx: Context,
    /// This bar's published values, if the log does not keep them.
    pub values: Vec<Value>,
    pub signals: Vec<PendingSignal>,
    /// Whether this bar's decision has been taken, so that a signal comes too late.
    pub has_decided: bool,
    pub entry_answer: Option<EntryAnswer>,
}

impl Dispatcher {
    /// `actors` are in stage order, so the sizer is last.
    pub fn new(actors: Vec<StagedActor>, ctx: Context) -> Self {
        Self {
            topics: actors.iter().map(|it| it.topics).collect(),
            names: ValueNames::new(actors.len() - 1),
            actors,
            waiting: None,
            ctx,
            values: Vec::new(),
            signals: Vec::new(),
            has_decided: false,
            entry_answer: None,
        }
    }

    /// Whether any actor listens to `topic`.
    #[inline]
    pub fn listens_to(&self, topic: Topics) -> bool {
        self.topics.intersects(topic)
    }

    /// Whether the signal asks for no entry on this bar, and `z` is inside any band that it states.
    pub fn is_inside_band(&self, z: f64) -> bool {
        let signal = self.actors.iter().find(|it| it.stage == Stage::Signal);
        let band = signal.and_then(|it| it.actor.entry_band());
        let asks_to_enter =
            self.signals.iter().any(|it| matches!(it.signal.action, Action::Enter(_)));
        !asks_to_enter && band.is_none_or(|band| z.abs() <= band)
    }

    /// Logs an event of this spread, without telling any actor.
    pub fn record(&self, log: &mut EventLog, source: &'static str, event: &Event) {
        if log.keeps_routine || !event.is_routine() {
            log.push(self.ctx.now, self.ctx.pair.as_ref(), source, event.clone());
        }
    }

    /// Logs an event, and delivers it.
    pub async fn announce(
        &mut self,
        log: &mut EventLog,
        source: &'static str,
        event: Event,
    ) -> StepResult {
        self.record(log, source, &event);
        self.deliver(log, event).await
    }

    /// Sends an event to each actor that listens, in stage order. An entry goes no further than
    /// the actor that answers it.
    pub async fn deliver(&mut self, log: &mut EventLog, event: Event) -> StepResult {
        self.waiting = self.deliver_from(log, &event, 0)?.map(|place| (event, place));
        self.finish_delivery(log).await
    }

    /// Like [`deliver`](Self::deliver), but faster: it makes no future unless an actor awaits.
    #[inline(always)]
    pub fn deliver_routine(
        &mut self,
        log: &mut EventLog,
        event: RoutineEvent,
    ) -> StepResult<Delivery> {
        // Dropping an event is a call, which one that owns nothing can do without.
        let event = ManuallyDrop::new(match event {
            RoutineEvent::DayStart => Event::DayStart,
            RoutineEvent::Bar(bar) => Event::Bar(bar),
            RoutineEvent::Spread(spread) => Event::Spread(spread),
        });
        let Some(place) = self.deliver_from(log, &event, 0)? else { return Ok(Delivery::Done) };
        self.waiting = Some((Event::clone(&event), place));
        Ok(Delivery::Waiting)
    }

    /// Serves any actor that awaits the event being delivered, and those after it.
    pub async fn finish_delivery(&mut self, log: &mut EventLog) -> StepResult {
        let Some((event, place)) = self.waiting.take() else { return Ok(()) };
        let mut next = Some(place);
        while let Some(place) = next {
            let handling = self.actors[place].actor.on_event(&event, &mut self.ctx);
            let mut handled = AssertUnwindSafe(handling).catch_unwind().await;
            if self.ctx.unhandled {
                handled =
                    Ok(Err("it has no handler that can be called; implement `on_event`".into()));
            }
            self.take_answer(log, place, &event, handled)?;
            if self.entry_answer.is_some() {
                break;
            }
            next = self.deliver_from(log, &event, place + 1)?;
        }
        Ok(())
    }

    /// Serves the actors from the place `first` on, up to one that awaits, and returns its place.
    #[inline(always)]
    fn deliver_from(
        &mut self,
        log: &mut EventLog,
        event: &Event,
        first: usize,
    ) -> StepResult<Option<usize>> {
        let topic = event.topic();
        for place in first..self.actors.len() {
            let (staged, ctx) = (&mut self.actors[place], &mut self.ctx);
            if !staged.topics.intersects(topic) {
                continue;
            }
            if staged.awaits {
                return Ok(Some(place));
            }
            let handled = catch_unwind(AssertUnwindSafe(|| staged.actor.on_event_sync(event, ctx)));
            if ctx.unhandled {
                ctx.unhandled = false;
                staged.awaits = true;
                return Ok(Some(place));
            }
            self.take_answer(log, place, event, handled)?;
            if event.is_entry() && self.entry_answer.is_some() {
                break;
            }
        }
        Ok(None)
    }

    /// Takes what the actor at `place` made of the event `cause`.
    #[inline(always)]
    fn take_answer(
        &mut self,
        log: &mut EventLog,
        place: usize,
        cause: &Event,
        handled: std::thread::Result<ActorResult>,
    ) -> StepResult {
        let failure = match handled {
            Ok(Ok(())) => match self.take_outputs(log, place, cause) {
                Ok(()) => return Ok(()),
                Err(rule) => rule.into(),
            },
            Ok(Err(error)) => error,
            Err(panic) => describe_panic(&*panic),
        };
        Err(self.blame(place, failure))
    }

    #[cold]
    fn blame(&self, place: usize, cause: BoxError) -> Box<Error> {
        let StagedActor { stage, name: actor, .. } = self.actors[place];
        Error::Actor { stage, actor, date: self.ctx.now.date, cause }.into()
    }

    /// Empties the outbox, in the order in which it was filled.
    #[inline(always)]
    fn take_outputs(
        &mut self,
        log: &mut EventLog,
        place: usize,
        cause: &Event,
    ) -> Result<(), BrokenRule> {
        match self.ctx.outbox.contents {
            Contents::Empty => return Ok(()),
            Contents::OneHedge(hedge) => self.take_hedge(log, place, cause, hedge)?,
            Contents::OneValue(name, value) if self.names.is_repeat(name, place) => {
                self.keep_value(log, place, Value { name: name.into(), value });
            }
            Contents::OneValue(name, value) => {
                self.take_value(log, place, Value { name: name.into(), value });
            }
            Contents::Listed => self.take_listed(log, place, cause)?,
        }
        self.ctx.outbox.contents = Contents::Empty;
        Ok(())
    }

    #[inline(never)]
    fn take_listed(
        &mut self,
        log: &mut EventLog,
        place: usize,
        cause: &Event,
    ) -> Result<(), BrokenRule> {
        while let Some(output) = self.ctx.outbox.next_listed() {
            match output {
                Output::Hedge(hedge) => self.take_hedge(log, place, cause, hedge)?,
                Output::Value(value) => self.take_value(log, place, value),
                Output::Signal { signal, may_stop } => self.take_signal(place, signal, may_stop)?,
                Output::Refuse(reason) => self.take_refusal(place, cause, reason)?,
                Output::Order(notional) => self.take_size(place, cause, notional)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn take_hedge(
        &mut self,
        log: &mut EventLog,
        place: usize,
        cause: &Event,
        hedge: Hedge,
    ) -> Result<(), BrokenRule> {
        let StagedActor { stage, name, ref actor, .. } = self.actors[place];
        require(stage == Stage::Estimator, "only the estimator may set the hedge")?;
        require(
            matches!(cause, Event::DayStart)
                || matches!(cause, Event::Bar(_)) && actor.hedges_after_close(),
            "a hedge must answer Event::DayStart, before the day's prices are seen",
        )?;
        require(self.ctx.hedge.is_none(), "it set two hedges on one day")?;
        require(hedge.is_valid(), "its hedge is not finite, or has a negative sigma")?;
        self.ctx.hedge = Some(hedge);
        if log.keeps_routine {
            self.record(log, name, &Event::Hedge(hedge));
        }
        Ok(())
    }

    fn take_value(&mut self, log: &mut EventLog, place: usize, Value { name, value }: Value) {
        let name = self.names.unique(name, place);
        self.keep_value(log, place, Value { name, value });
    }

    #[inline(always)]
    fn keep_value(&mut self, log: &mut EventLog, place: usize, value: Value) {
        if log.keeps_routine {
            self.record(log, self.actors[place].name, &Event::Value(value));
        } else {
            self.values.push(value);
        }
    }

    fn take_signal(
        &mut self,
        place: usize,
        signal: Signal,
        may_stop: bool,
    ) -> Result<(), BrokenRule> {
        let StagedActor { stage, name: source, .. } = self.actors[place];
        let is_allowed = match signal.action {
            Action::Enter(_) => stage == Stage::Signal,
            Action::Exit => stage == Stage::Signal || stage == Stage::Guard,
        };
        require(is_allowed, "only the signal may enter, and only the signal or a guard may exit")?;
        require(
            !self.has_decided,
            "the day's decision was already taken; enter or exit on Event::Bar or Event::Spread",
        )?;
        let is_stop = may_stop && stage == Stage::Guard;
        self.signals.push(PendingSignal { source, signal, is_stop });
        Ok(())
    }

    fn take_refusal(
        &mut self,
        place: usize,
        cause: &Event,
        reason: Text,
    ) -> Result<(), BrokenRule> {
        let StagedActor { stage, name, .. } = self.actors[place];
        require(
            cause.is_entry() && stage >= Stage::Guard,
            "only a guard or the sizer may refuse, and only an Event::Signal to enter",
        )?;
        self.entry_answer = Some(EntryAnswer::Refused { by: name, reason });
        Ok(())
    }

    fn take_size(&mut self, place: usize, cause: &Event, notional: f64) -> Result<(), BrokenRule> {
        let StagedActor { stage, name, .. } = self.actors[place];
        require(
            cause.is_entry() && stage == Stage::Sizer,
            "only the sizer may order, and only for an Event::Signal to enter",
        )?;
        require(self.entry_answer.is_none(), "it answered one entry twice")?;
        require(
            notional.is_finite() && notional > 0.0,
            "an order must be for a positive number of dollars; call `refuse` to stay out",
        )?;
        self.entry_answer = Some(EntryAnswer::Sized { by: name, notional });
        Ok(())
    }
}

#[inline]
fn require(holds: bool, rule: BrokenRule) -> Result<(), BrokenRule> {
    if holds { Ok(()) } else { Err(rule) }
}

fn describe_panic(panic: &(dyn Any + Send)) -> BoxError {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
    format!("it panicked: {}", text.unwrap_or("no message")).into()
}
