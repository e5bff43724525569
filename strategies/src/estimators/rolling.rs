use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, Hedge, InvalidSetting, Legs, Topics};
use spreadline_stats::{Comoments, Rolling};

use super::moving::{self, DEFAULT_WINDOW, MovingHedge};
use super::spread_window::SpreadWindow;
use crate::settings::check_days;

/// The `rolling` estimator: least squares over the `window` days before today.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct RollingOls {
    window: usize,
    #[serde(skip)]
    prices: Rolling<Comoments>,
    #[serde(skip)]
    line: Option<Hedge>,
    #[serde(skip)]
    spreads: SpreadWindow,
}

impl RollingOls {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "rolling";

    /// Fits over `window` days, and takes the spread's mean and sigma over as many.
    pub fn new(window: usize) -> Self {
        Self { window, prices: Rolling::default(), line: None, spreads: SpreadWindow::default() }
    }
}

impl MovingHedge for RollingOls {
    fn window(&self) -> usize {
        self.window
    }

    #[inline]
    fn line(&self) -> Option<Hedge> {
        self.line
    }

    #[inline]
    fn learn(&mut self, logs: Legs) -> Result<Option<Hedge>, &'static str> {
        self.prices.push((logs.y, logs.x), self.window);
        let fit = self.prices.full(self.window).and_then(|prices| prices.line());
        Ok(std::mem::replace(&mut self.line, fit.map(|fit| Hedge::new(fit.alpha, fit.beta))))
    }

    fn spreads(&mut self) -> &mut SpreadWindow {
        &mut self.spreads
    }
}

impl Default for RollingOls {
    fn default() -> Self {
        Self::new(DEFAULT_WINDOW)
    }
}

impl Actor for RollingOls {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        moving::publish_hedge(self, self.hedges_after_close(), event, ctx)
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn warm_up(&self) -> usize {
        2 * self.window
    }

    fn listens_to(&self) -> Topics {
        moving::TOPICS
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        check_days("window", self.window, 2)
    }
}

/// Every setting of a [`RollingOls`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct RollingOlsFields {
    pub window: usize,
}

impl From<&RollingOls> for RollingOlsFields {
    fn from(actor: &RollingOls) -> Self {
        // The fields that are left out hold state, and are no settings.
        let RollingOls { window, prices: _, line: _, spreads: _ } = *actor;
        Self { window }
    }
}
