use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, Hedge, InvalidSetting, Topics};
use spreadline_stats::{Comoments, Rolling};

use super::{DEFAULT_WINDOW, SpreadWindow};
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
    pub const KIND: &str = "rolling";

    /// Fits over `window` days, and takes the spread's mean and sigma over as many.
    pub fn new(window: usize) -> Self {
        Self { window, prices: Rolling::default(), line: None, spreads: SpreadWindow::default() }
    }
}

impl Default for RollingOls {
    fn default() -> Self {
        Self::new(DEFAULT_WINDOW)
    }
}

#[async_trait]
impl Actor for RollingOls {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        match event {
            Event::DayStart => {
                if let Some(hedge) = self.line.and_then(|it| self.spreads.complete(it, self.window))
                {
                    ctx.set_hedge(hedge);
                }
            }
            Event::Bar(bar) => {
                let logs = bar.logs();
                if let Some(line) = self.line {
                    self.spreads.record(line, logs, self.window);
                }
                self.prices.push((logs.y, logs.x), self.window);
                let fit = self.prices.full(self.window).and_then(|prices| prices.line());
                self.line = fit.map(|fit| Hedge::new(fit.alpha, fit.beta));
            }
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn warm_up(&self) -> usize {
        2 * self.window
    }

    fn listens_to(&self) -> Topics {
        Topics::DAY_START | Topics::BAR
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        check_days("window", self.window, 2)
    }
}
