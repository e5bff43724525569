use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, Topics};

/// The `static` estimator: every day's hedge is the one fitted in formation.
///
/// The pipeline needs a [`formation`](spreadline_engine::PipelineBuilder::formation), from
/// [`fit_formation`](crate::fit_formation).
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StaticHedge {}

impl StaticHedge {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "static";
}

impl Actor for StaticHedge {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if let Event::DayStart = event {
            let formation = ctx.formation().ok_or("it needs the pipeline to have a formation")?;
            ctx.set_hedge(formation.hedge);
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::DAY_START
    }
}

/// Every setting of a [`StaticHedge`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct StaticHedgeFields {}

impl From<&StaticHedge> for StaticHedgeFields {
    fn from(actor: &StaticHedge) -> Self {
        let StaticHedge {} = *actor;
        Self {}
    }
}
