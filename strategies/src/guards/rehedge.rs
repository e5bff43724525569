use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, InvalidSetting, Topics};

use crate::settings::check_days;

/// The `rehedge` guard: brings X to the latest hedge ratio at a steady interval.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RehedgeGuard {
    /// The bars between two re-hedges, counted from the entry's fill.
    pub every: usize,
}

impl RehedgeGuard {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "rehedge";

    /// Re-hedges whenever the position has been open for a multiple of `every` bars.
    pub const fn new(every: usize) -> Self {
        Self { every }
    }
}

impl Actor for RehedgeGuard {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if let (Event::Bar(_), Some(held)) = (event, ctx.position())
            && held.days > 0
            && held.days % self.every == 0
        {
            ctx.rehedge();
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::BAR
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        check_days("every", self.every, 1)
    }
}
