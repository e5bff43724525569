//! A test kit for actors: feed one a few prices, and assert on what it did.
//!
//! ```
//! use spreadline::prelude::*;
//! use spreadline::testing::Rig;
//!
//! let played = Rig::new().signal(ZScore::new(2.0, 0.5)).z_scores(&[0.0, 2.5, 1.0, 0.2])?;
//! assert_eq!(played.signals(), [(1, Action::Enter(Side::Short)), (3, Action::Exit)]);
//! assert_eq!(played.outcome.trades[0].reason, "reverted");
//! # Ok::<(), spreadline::engine::Error>(())
//! ```
//!
//! For longer tests, [`SyntheticPair`] makes seeded pairs that are cointegrated, unrelated, or
//! that break on a chosen day.

use async_trait::async_trait;
use spreadline_engine::{
    Action, Actor, ActorResult, Bar, BrokerSettings, Context, DataSeries, Date, Error, Event, Fill,
    FillTiming, Formation, Hedge, Outcome, Pipeline, PipelineBuilder, Record, Spread,
};
use spreadline_research::block_on;
use spreadline_strategies::synthetic::weekdays;
use spreadline_strategies::{StaticHedge, ZScore};

pub use spreadline_strategies::synthetic::SyntheticPair;

const SIGMA: f64 = 0.01;

/// A real pipeline whose every part is simple, until you replace it with the actor under test.
///
/// | part | until replaced |
/// |---|---|
/// | formation | α 0, β 1, mean 0, sigma 0.01, a half-life of 10 days |
/// | estimator | the formation's hedge, every day |
/// | signal | enters beyond a z of 2, and exits inside 0.5 |
/// | sizer | $10,000 of Y |
/// | broker | $100,000, no costs, fills at the same close |
///
/// The first prices are the warm-up, if an actor asks for one. As in a paper account there is no
/// last day, so a position stays open.
#[must_use]
pub struct Rig {
    builder: PipelineBuilder,
    /// Each series' name, and its values from day 0: the market's, or Y's and X's.
    data: Vec<(String, Vec<Vec<f64>>)>,
}

impl Default for Rig {
    fn default() -> Self {
        let hedge = Hedge::new(0.0, 1.0).with_spread(0.0, SIGMA);
        let builder = Pipeline::builder()
            .formation(Formation::new(hedge, Some(10.0), Date::MIN))
            .estimator(StaticHedge::default())
            .signal(ZScore::new(2.0, 0.5))
            .sizer(RigSizer)
            .broker(BrokerSettings::default().with_cost(0.0).with_fill(FillTiming::SameClose));
        Self { builder, data: Vec::new() }
    }
}

impl Rig {
    /// A rig with no part replaced yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the estimator.
    pub fn estimator(self, actor: impl Actor + 'static) -> Self {
        Self { builder: self.builder.estimator(actor), ..self }
    }

    /// Replaces the signal.
    pub fn signal(self, actor: impl Actor + 'static) -> Self {
        Self { builder: self.builder.signal(actor), ..self }
    }

    /// Adds a guard.
    pub fn guard(self, actor: impl Actor + 'static) -> Self {
        Self { builder: self.builder.guard(actor), ..self }
    }

    /// Replaces the sizer.
    pub fn sizer(self, actor: impl Actor + 'static) -> Self {
        Self { builder: self.builder.sizer(actor), ..self }
    }

    /// Sets the risk actor.
    pub fn risk(self, actor: impl Actor + 'static) -> Self {
        Self { builder: self.builder.risk(actor), ..self }
    }

    /// Adds the series `name`, with the value that is known at each day's close. NaN is no new value.
    pub fn data(mut self, name: &str, values: &[f64]) -> Self {
        self.data.push((name.to_owned(), vec![values.to_vec()]));
        self
    }

    /// The same for a series that has values for each leg.
    pub fn leg_data(mut self, name: &str, of_y: &[f64], of_x: &[f64]) -> Self {
        self.data.push((name.to_owned(), vec![of_y.to_vec(), of_x.to_vec()]));
        self
    }

    /// Replaces the capital and the terms of trade.
    pub fn broker(self, broker: BrokerSettings) -> Self {
        Self { builder: self.builder.broker(broker), ..self }
    }

    /// Replaces the formation.
    pub fn formation(self, formation: Formation) -> Self {
        Self { builder: self.builder.formation(formation), ..self }
    }

    /// Plays a day for each z-score. X stays at 100, and Y moves so that the rig's own hedge
    /// gives that z, up to rounding: keep clear of a threshold's exact value.
    ///
    /// # Errors
    /// As for [`bars`](Self::bars).
    pub fn z_scores(self, z_scores: &[f64]) -> Result<Played, Error> {
        let closes = z_scores.iter().map(|z| (100.0 * (SIGMA * z).exp(), 100.0));
        self.closes(&closes.collect::<Vec<_>>())
    }

    /// Plays a day for each pair of closes (Y, X), on the weekdays from Monday 2000-01-03.
    ///
    /// # Errors
    /// As for [`bars`](Self::bars).
    pub fn closes(self, closes: &[(f64, f64)]) -> Result<Played, Error> {
        let bars = weekdays().zip(closes).map(|(date, &(y, x))| Bar::new(date, y, x));
        self.bars(&bars.collect::<Vec<_>>())
    }

    /// Plays `bars`. The rig's own hedge suits only prices near Y = X: for others, such as a
    /// [`SyntheticPair`]'s, set a [`formation`](Self::formation) or an [`estimator`](Self::estimator).
    ///
    /// # Errors
    /// If a setting is impossible, a bar is invalid, or an actor fails.
    pub fn bars(self, bars: &[Bar]) -> Result<Played, Error> {
        let mut builder = self.builder;
        for (name, lists) in self.data {
            let mut lists = lists.into_iter().map(|values| bars.iter().map(Bar::stamp).zip(values));
            let series = match lists.len() {
                1 => DataSeries::of_market(lists.by_ref().flatten()),
                _ => DataSeries::of_symbols(["Y", "X"].into_iter().zip(lists)),
            };
            builder = builder.data(name, series);
        }
        let mut pipeline = builder.build()?;
        let mut played = Played { records: Vec::new(), outcome: pipeline.new_outcome() };
        block_on(async {
            for bar in bars {
                let records = pipeline.step(bar).await?;
                played.outcome.add_day(records);
                played.records.extend_from_slice(records);
            }
            Ok(played)
        })
    }
}

/// What happened on a [`Rig`]. Each list pairs a thing with its day, counted from 0.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Played {
    /// Every event, the warm-up's included.
    pub records: Vec<Record>,
    /// The trading days, closed trades and costs.
    pub outcome: Outcome,
}

impl Played {
    /// Every signal to enter, to exit or to change the position, whether or not it was met.
    pub fn signals(&self) -> Vec<(usize, Action)> {
        self.pick(|event| match event {
            Event::Signal(it) => Some(it.action),
            Event::ChangeSignal(it) => Some(it.action),
            _ => None,
        })
    }

    /// The size that each resize asked for, likewise.
    pub fn resizes(&self) -> Vec<(usize, f64)> {
        self.pick(|event| match event {
            Event::ChangeSignal(it) if it.action != Action::Rehedge => Some(it.size),
            _ => None,
        })
    }

    /// The reason of every refusal.
    pub fn refusals(&self) -> Vec<(usize, &str)> {
        self.pick(|event| Some(&*event.as_refusal()?.reason))
    }

    /// The reason that each trade closed.
    pub fn exits(&self) -> Vec<(usize, &str)> {
        self.pick(|event| if let Event::Trade(it) = event { Some(&*it.reason) } else { None })
    }

    /// Every fill, those that change a position included.
    pub fn fills(&self) -> Vec<(usize, Fill)> {
        self.pick(|event| event.as_fill().copied())
    }

    /// Every hedge.
    pub fn hedges(&self) -> Vec<(usize, Hedge)> {
        self.pick(|event| if let Event::Hedge(it) = event { Some(*it) } else { None })
    }

    /// Every spread, with its z-score.
    pub fn spreads(&self) -> Vec<(usize, Spread)> {
        self.pick(|event| if let Event::Spread(it) = event { Some(*it) } else { None })
    }

    /// The values published under `name`. With a risk actor, `scale` is the account's.
    pub fn values(&self, name: &str) -> Vec<(usize, f64)> {
        self.pick(|event| match event {
            Event::Value(it) if it.name == name => Some(it.value),
            _ => None,
        })
    }

    fn pick<'a, T>(&'a self, choose: impl Fn(&'a Event) -> Option<T> + Copy) -> Vec<(usize, T)> {
        let days = self.records.chunk_by(|a, b| a.date == b.date).enumerate();
        let chosen = |(day, records): (usize, &'a [Record])| {
            records.iter().filter_map(move |record| Some((day, choose(&record.event)?)))
        };
        days.flat_map(chosen).collect()
    }
}

struct RigSizer;

#[async_trait]
impl Actor for RigSizer {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if event.is_entry() {
            ctx.order(10_000.0);
        }
        Ok(())
    }
}
