use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, InvalidSetting, Side, Topics};

/// The `z-score` signal: bets on a spread that is far from its mean, until it has come back.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ZScore {
    /// Enters when |z| is above this.
    pub entry: f64,
    /// Exits when |z|, measured with the entry's hedge, is below this.
    pub exit: f64,
    /// Whether a jump clean across the exit band also closes the position.
    pub exit_on_cross: bool,
}

impl ZScore {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "z-score";
    /// The reason that its exits have.
    pub const REASON: &str = "reverted";

    /// Enters beyond `entry` and exits inside `exit`.
    pub const fn new(entry: f64, exit: f64) -> Self {
        Self { entry, exit, exit_on_cross: false }
    }

    /// Also exits when z jumps across the exit band.
    pub const fn exiting_on_cross(self) -> Self {
        Self { exit_on_cross: true, ..self }
    }

    /// How far `z` still is from the mean, for a position on `side`: it closes once this is
    /// below [`exit`](Self::exit).
    #[inline]
    #[doc(hidden)]
    pub fn distance(&self, side: Side, z: f64) -> f64 {
        if self.exit_on_cross { -side.sign() * z } else { z.abs() }
    }
}

impl Default for ZScore {
    /// The paper's policy.
    fn default() -> Self {
        Self::new(2.15, 0.5)
    }
}

impl Actor for ZScore {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        match (event, ctx.position()) {
            // An exit uses the frozen hedge, so it needs no spread from today's.
            (Event::Bar(_), Some(held)) if self.distance(held.side, held.z) < self.exit => {
                ctx.exit(Self::REASON);
            }
            (Event::Spread(spread), None) if spread.z > self.entry => {
                ctx.enter_because(Side::Short, "z above the entry band");
            }
            (Event::Spread(spread), None) if spread.z < -self.entry => {
                ctx.enter_because(Side::Long, "z below the entry band");
            }
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::BAR | Topics::SPREAD
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let Self { entry, exit, .. } = *self;
        InvalidSetting::unless(entry > 0.0, "entry", entry, "above 0")?;
        InvalidSetting::unless(exit >= 0.0, "exit", exit, "0 or more")?;
        InvalidSetting::unless(exit < entry, "exit", exit, &format!("below the entry of {entry}"))
    }
}

/// Every setting of a [`ZScore`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct ZScoreFields {
    pub entry: f64,
    pub exit: f64,
    pub exit_on_cross: bool,
}

impl From<&ZScore> for ZScoreFields {
    fn from(actor: &ZScore) -> Self {
        let ZScore { entry, exit, exit_on_cross } = *actor;
        Self { entry, exit, exit_on_cross }
    }
}
