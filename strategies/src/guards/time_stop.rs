use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, Formation, InvalidSetting, Topics};

use crate::settings::{check_days, check_limit};

/// By then seven eighths of a deviation should be gone; the default policy needs about two.
const DEFAULT_HALF_LIVES: f64 = 3.0;

/// The `time-stop` guard: closes a position that has been open for too long.
///
/// The first limit reached closes it. With none set, the limit is three half-lives.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TimeStop {
    days: Option<usize>,
    half_lives: Option<f64>,
}

impl TimeStop {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "time-stop";

    /// Stops after this many trading days.
    pub fn with_days(self, days: usize) -> Self {
        Self { days: Some(days), ..self }
    }

    /// Stops after this many of the formation's half-lives.
    pub fn with_half_lives(self, half_lives: f64) -> Self {
        Self { half_lives: Some(half_lives), ..self }
    }

    /// The limit in bars. There is none if it is set in half-lives and the spread has none.
    ///
    /// # Errors
    /// If it is set in half-lives and there is no `formation`.
    #[doc(hidden)]
    pub fn limit(&self, formation: Option<&Formation>) -> Result<Option<f64>, &'static str> {
        let days = self.days.map(|days| days as f64);
        let count = match (self.half_lives, days) {
            (Some(count), _) => count,
            (None, None) => DEFAULT_HALF_LIVES,
            (None, Some(days)) => return Ok(Some(days)),
        };
        let formation = formation.ok_or("half-lives need a formation fit; set `days`")?;
        let by_half_life = formation.half_life.map(|half_life| count * half_life);
        Ok(days.into_iter().chain(by_half_life).reduce(f64::min))
    }
}

impl Actor for TimeStop {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        match (event, ctx.position(), self.limit(ctx.formation())?) {
            (Event::Bar(_), Some(held), Some(limit)) if held.days as f64 >= limit => {
                ctx.exit("time stop");
            }
            (_, _, None) if event.is_entry() => {
                ctx.refuse("the spread has no half-life to time a stop by");
            }
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::BAR | Topics::SIGNAL
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        self.days.map_or(Ok(()), |days| check_days("days", days, 1))?;
        check_limit("half_lives", self.half_lives)
    }
}

/// Every setting of a [`TimeStop`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct TimeStopFields {
    pub days: Option<usize>,
    pub half_lives: Option<f64>,
}

impl From<&TimeStop> for TimeStopFields {
    fn from(actor: &TimeStop) -> Self {
        let TimeStop { days, half_lives } = *actor;
        Self { days, half_lives }
    }
}
