//! Takes what an actor asked for, and holds it to the rules of the actor's stage.

use super::dispatcher::{Answer, Dispatcher, PendingChange, PendingSignal, StagedActor};
use super::outbox::{ChangeRequest, Contents, Output, RiskRequest};
use crate::events::EventLog;
use crate::{Action, ChangeSignal, Event, Hedge, Signal, Stage, Text, Value};

/// A rule of its stage that an actor broke.
type BrokenRule = &'static str;

impl Dispatcher {
    /// Empties the outbox, in the order in which it was filled.
    #[inline(always)]
    pub(super) fn take_outputs(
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
                Output::Change(request) => self.take_change(place, request)?,
                Output::Risk(request) => self.take_risk_request(place, request)?,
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
        if log.keeps_routine && self.logs_values {
            self.record(log, self.actors[place].name, &Event::Value(value.clone()));
        }
        self.values.push(value);
    }

    fn take_signal(
        &mut self,
        place: usize,
        signal: Signal,
        may_stop: bool,
    ) -> Result<(), BrokenRule> {
        let StagedActor { stage, name: source, .. } = self.actors[place];
        let is_allowed = match signal.action {
            Action::Exit => stage == Stage::Signal || stage == Stage::Guard,
            _ => stage == Stage::Signal,
        };
        require(
            stage != Stage::Risk,
            "a risk actor can't enter or exit; use `close` or `close_all`",
        )?;
        require(is_allowed, "only the signal may enter, and only the signal or a guard may exit")?;
        require(
            !self.has_decided,
            "the day's decision was already taken; enter or exit on Event::Bar or Event::Spread",
        )?;
        let is_stop = may_stop && stage == Stage::Guard;
        self.signals.push(PendingSignal { source, signal, is_stop });
        Ok(())
    }

    fn take_change(&mut self, place: usize, request: ChangeRequest) -> Result<(), BrokenRule> {
        let StagedActor { stage, name: source, .. } = self.actors[place];
        require(
            stage == Stage::Signal || stage == Stage::Guard,
            "only the signal or a guard may resize or re-hedge",
        )?;
        require(
            !self.has_decided,
            "the day's decision was already taken; resize or re-hedge on Event::Bar or Event::Spread",
        )?;
        let present = self.ctx.position().map_or(1.0, |position| position.size);
        let (action, size) = match request {
            ChangeRequest::Rehedge => (Action::Rehedge, present),
            ChangeRequest::Resize(size) if size == present => return Ok(()),
            ChangeRequest::Resize(size) if size > present => (Action::Increase, size),
            ChangeRequest::Resize(size) => (Action::Reduce, size),
        };
        let rule = "a size must be a positive number, and is 1 at the entry; call `exit` to close";
        require(is_positive(size), rule)?;
        self.changes.push(PendingChange { source, signal: ChangeSignal { action, size } });
        Ok(())
    }

    fn take_risk_request(&mut self, place: usize, request: RiskRequest) -> Result<(), BrokenRule> {
        require(
            self.actors[place].stage == Stage::Risk,
            "only the risk actor may call `set_scale`, `close` or `close_all`",
        )?;
        if let RiskRequest::SetScale(scale) = request {
            let rule = "a scale must be a positive number; to stay out, call `close_all` and refuse orders";
            require(is_positive(scale), rule)?;
        }
        self.risk_requests.push(request);
        Ok(())
    }

    fn take_refusal(
        &mut self,
        place: usize,
        cause: &Event,
        reason: Text,
    ) -> Result<(), BrokenRule> {
        let StagedActor { stage, name, .. } = self.actors[place];
        if stage == Stage::Risk {
            require(cause.as_order().is_some(), "a risk actor may refuse only an order")?;
        } else if cause.is_increase() {
            require(stage == Stage::Guard, "only a guard may refuse an increase")?;
        } else {
            require(
                cause.is_entry() && stage >= Stage::Guard,
                "only a guard or the sizer may refuse, and only an Event::Signal to enter",
            )?;
        }
        self.answer = Some(Answer::Refused { by: name, reason });
        Ok(())
    }

    fn take_size(&mut self, place: usize, cause: &Event, notional: f64) -> Result<(), BrokenRule> {
        let StagedActor { stage, name, .. } = self.actors[place];
        require(
            cause.is_entry() && stage == Stage::Sizer,
            "only the sizer may order, and only for an Event::Signal to enter",
        )?;
        require(self.answer.is_none(), "it answered one entry twice")?;
        require(
            is_positive(notional),
            "an order must be for a positive number of dollars; call `refuse` to stay out",
        )?;
        self.answer = Some(Answer::Sized { by: name, notional });
        Ok(())
    }
}

#[inline]
fn require(holds: bool, rule: BrokenRule) -> Result<(), BrokenRule> {
    if holds { Ok(()) } else { Err(rule) }
}

fn is_positive(number: f64) -> bool {
    number.is_finite() && number > 0.0
}
