//! Delivers events to one spread's actors, or to the risk actor.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

use futures_util::FutureExt;

use super::actor::{Actor, ActorResult};
use super::context::Context;
use super::outbox::RiskRequest;
use super::value_names::ValueNames;
use crate::error::StepResult;
use crate::events::EventLog;
use crate::{
    Action, Bar, BoxError, ChangeSignal, Error, Event, Signal, Spread, Stage, Text, Topics, Value,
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

/// A resize or a re-hedge that waits for the same decision.
pub(crate) struct PendingChange {
    pub source: &'static str,
    pub signal: ChangeSignal,
}

/// What an actor made of an entry or an increase.
pub(crate) enum Answer {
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

/// One spread's actors, their context, and what they have asked for on this bar.
pub(crate) struct Dispatcher {
    pub(super) actors: Vec<StagedActor>,
    /// The topics that any of them listens to.
    topics: Topics,
    pub(super) names: ValueNames,
    /// An event that is part delivered, and the place of the actor that awaits it.
    waiting: Option<(Event, usize)>,
    pub ctx: Context,
    /// This bar's published values.
    pub values: Vec<Value>,
    /// Whether a log that keeps routine events gets each value at once.
    pub logs_values: bool,
    pub signals: Vec<PendingSignal>,
    pub changes: Vec<PendingChange>,
    pub risk_requests: Vec<RiskRequest>,
    /// Whether this bar's decision has been taken, so that a signal comes too late.
    pub has_decided: bool,
    pub answer: Option<Answer>,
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
            logs_values: true,
            signals: Vec::new(),
            changes: Vec::new(),
            risk_requests: Vec::new(),
            has_decided: false,
            answer: None,
        }
    }

    /// Takes the actors of `newer`, except where `kept` gives the place of one of its own to keep.
    pub fn replace_actors(&mut self, newer: Self, kept: &[Option<usize>]) {
        let mut own = Vec::from_iter(self.actors.drain(..).map(Some));
        for (actor, kept) in newer.actors.into_iter().zip(kept) {
            self.actors.push(kept.and_then(|place| own[place].take()).unwrap_or(actor));
        }
        self.topics = self.actors.iter().map(|it| it.topics).collect();
        self.names = ValueNames::new(self.actors.len() - 1);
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

    /// A name for a value that comes from outside these actors, which is none of theirs.
    pub fn unused_name(&mut self, name: Text) -> Text {
        self.names.unique(name, self.actors.len())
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

    /// Sends an event to each actor that listens, in stage order. An entry or an increase goes no
    /// further than the actor that answers it.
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
            self.take_result(log, place, &event, handled)?;
            if self.answer.is_some() {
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
            self.take_result(log, place, event, handled)?;
            if (event.is_entry() || event.is_increase()) && self.answer.is_some() {
                break;
            }
        }
        Ok(None)
    }

    /// Takes what the actor at `place` made of the event `cause`.
    #[inline(always)]
    fn take_result(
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
}

fn describe_panic(panic: &(dyn Any + Send)) -> BoxError {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
    format!("it panicked: {}", text.unwrap_or("no message")).into()
}
