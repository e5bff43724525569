//! The account's one risk actor, and what it is told.
//!
//! It is called only once every spread's closes are released: with an order, or with the mark. It hears
//! of the bar's fills and trades just before those, so it learns of no price before other actors can.

use std::collections::VecDeque;

use crate::account::Account;
use crate::actors::{Answer, DataReader, Dispatcher, RiskRequest, StagedActor};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::ENGINE;
use crate::{
    Actor, Context, Error, Event, Mark, Order, Pair, SpreadPosition, Stage, Stamp, Text, Value,
};

/// The name under which the account's scale is published.
const SCALE: &str = "scale";
/// The most marks that are kept for a later risk actor, and the most positions in all of them.
const MOST_MARKS: usize = 1_000;
const MOST_POSITIONS: usize = 100_000;

/// A risk actor, which lives through all rounds.
pub(crate) struct RiskManager {
    actor: Dispatcher,
    name: &'static str,
    data: DataReader,
    /// How many of this bar's records it has been told of, where they concern it.
    records_told: usize,
    /// The latest marks that it heard, if another actor may take its place.
    marks: Option<VecDeque<HeardMark>>,
}

/// A mark, with the positions that were then open.
#[derive(Clone)]
pub(crate) struct HeardMark {
    at: Stamp,
    mark: Mark,
    positions: Vec<SpreadPosition>,
}

impl RiskManager {
    pub(crate) fn new(
        name: &'static str,
        actor: Box<dyn Actor>,
        days_per_year: f64,
    ) -> Result<Self, Error> {
        actor.check().map_err(|invalid| Error::Setting { owner: name, invalid })?;
        let mut ctx = Context::new(0.0, None);
        ctx.warming_up = false;
        ctx.days_per_year = days_per_year;
        let mut actor = Dispatcher::new(vec![StagedActor::new(Stage::Risk, name, actor)], ctx);
        actor.unused_name(SCALE.into());
        actor.logs_values = false;
        Ok(Self { actor, name, data: DataReader::default(), records_told: 0, marks: None })
    }

    /// The source of its refusals and orders.
    pub(crate) fn name(&self) -> &'static str {
        self.name
    }

    /// Has it read the account's series, for a round whose first bar is `first`.
    pub(crate) fn join(&mut self, account: &Account, first: Stamp) {
        self.actor.ctx.details_mut().account = account.view().clone();
        self.data = DataReader::new(account.series(), &mut self.actor.ctx, first);
    }

    /// Has it read the series that `account` now has, from the next bar on.
    pub(crate) fn follow_series(&mut self, account: &Account) {
        self.data = DataReader::continuing(account.series(), &mut self.actor.ctx);
    }

    /// The latest marks that it heard, if it [caught up](Self::catch_up) when it began.
    pub(crate) fn latest_marks(&self) -> VecDeque<HeardMark> {
        self.marks.clone().unwrap_or_default()
    }

    /// Shows it the `marks` that an earlier actor of `account` heard, and does nothing that it asks.
    /// It keeps its own from then on.
    pub(crate) async fn catch_up(
        &mut self,
        account: &Account,
        marks: VecDeque<HeardMark>,
    ) -> StepResult {
        self.actor.ctx.details_mut().account = account.view().clone();
        self.follow_series(account);
        let mut log = EventLog::new();
        for HeardMark { at, mark, positions } in &marks {
            let ctx = &mut self.actor.ctx;
            ctx.now = *at;
            ctx.equity = mark.equity;
            ctx.details_mut().positions = Some(positions.clone());
            self.data.release(ctx);
            self.actor.deliver(&mut log, Event::Mark(*mark)).await?;
            self.actor.risk_requests.clear();
            self.actor.values.clear();
        }
        self.marks = Some(marks);
        Ok(())
    }

    /// Shows it an `order` of `pair` to enter or increase, and returns its reason if it refuses.
    pub(crate) async fn review(
        &mut self,
        account: &Account,
        log: &mut EventLog,
        now: Stamp,
        pair: Option<Pair>,
        order: &Order,
    ) -> StepResult<Option<Text>> {
        self.tell(account, log, now, pair, Event::order(order.clone())).await?;
        Ok(match self.actor.answer.take() {
            Some(Answer::Refused { reason, .. }) => Some(reason),
            _ => None,
        })
    }

    /// Shows it the `mark`, and returns all that it has asked of the account on this bar.
    pub(crate) async fn show_mark(
        &mut self,
        account: &Account,
        log: &mut EventLog,
        now: Stamp,
        mark: Mark,
    ) -> StepResult<Vec<RiskRequest>> {
        self.tell(account, log, now, None, Event::Mark(mark)).await?;
        self.records_told = 0;
        if let Some(marks) = &mut self.marks {
            marks.push_back(HeardMark { at: now, mark, positions: account.positions().collect() });
            let positions: usize = marks.iter().map(|it| it.positions.len()).sum();
            if marks.len() > MOST_MARKS || positions > MOST_POSITIONS {
                marks.pop_front();
            }
        }
        Ok(std::mem::take(&mut self.actor.risk_requests))
    }

    /// Takes what it has published on this bar, after the account's `scale`, each with its source.
    pub(crate) fn take_values(
        &mut self,
        scale: f64,
    ) -> impl Iterator<Item = (&'static str, Value)> {
        let name = self.name;
        let own = self.actor.values.drain(..).map(move |value| (name, value));
        std::iter::once((ENGINE, Value { name: SCALE.into(), value: scale })).chain(own)
    }

    /// Delivers the fills and trades that it has yet to hear of, and then `event`.
    async fn tell(
        &mut self,
        account: &Account,
        log: &mut EventLog,
        now: Stamp,
        pair: Option<Pair>,
        event: Event,
    ) -> StepResult {
        let ctx = &mut self.actor.ctx;
        ctx.now = now;
        ctx.equity = account.equity();
        ctx.details_mut().positions = Some(account.positions().collect());
        self.data.release(ctx);

        let mut events = Vec::new();
        for record in &log.records()[self.records_told..] {
            if record.event.as_fill().is_some() || matches!(record.event, Event::Trade(_)) {
                events.push((record.pair.clone(), record.event.clone()));
            }
        }
        self.records_told = log.records().len();
        events.push((pair, event));
        for (pair, event) in events {
            self.actor.ctx.pair = pair;
            self.actor.deliver(log, event).await?;
        }
        Ok(())
    }
}
