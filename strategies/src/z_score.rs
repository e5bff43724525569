use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Bar, Context, Event, InvalidSetting, Side, Topics};

use crate::levels::Levels;

/// The `z-score` signal: bets on a spread that is far from its mean, until it has come back.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ZScore {
    /// Enters when |z| is above this.
    pub entry: f64,
    /// Exits when |z| is below this.
    pub exit: f64,
    /// Whether a jump clean across the exit band also closes the position.
    pub exit_on_cross: bool,
    /// Rising levels beyond `entry`. Each that z passes on the losing side adds 1 to the position's size.
    #[serde(skip_serializing_if = "Levels::is_empty")]
    pub add_at: Levels,
    /// Whether exits and `add_at` measure z with the hedge of the entry, and not with the bar's own.
    #[serde(skip_serializing_if = "is_true")]
    pub frozen: bool,
}

fn is_true(switch: &bool) -> bool {
    *switch
}

impl ZScore {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "z-score";
    /// The reason that its exits have.
    pub const REASON: &str = "reverted";

    /// Enters beyond `entry` and exits inside `exit`.
    pub const fn new(entry: f64, exit: f64) -> Self {
        Self { entry, exit, exit_on_cross: false, add_at: Levels::NONE, frozen: true }
    }

    /// Also exits when z jumps across the exit band.
    pub const fn exiting_on_cross(self) -> Self {
        Self { exit_on_cross: true, ..self }
    }

    /// Sets [`add_at`](Self::add_at).
    pub const fn adding_at(self, add_at: Levels) -> Self {
        Self { add_at, ..self }
    }

    /// Sets [`frozen`](Self::frozen).
    pub const fn with_frozen(self, frozen: bool) -> Self {
        Self { frozen, ..self }
    }

    /// How far `z` still is from the mean, for a position on `side`: it closes once this is
    /// below [`exit`](Self::exit).
    #[inline]
    #[doc(hidden)]
    pub fn distance(&self, side: Side, z: f64) -> f64 {
        if self.exit_on_cross { -side.sign() * z } else { z.abs() }
    }

    /// Closes the position on `side` if `z` has come back, and else adds to it.
    #[inline]
    fn manage_position(&self, side: Side, z: f64, ctx: &mut Context) {
        if self.distance(side, z) < self.exit {
            ctx.exit(Self::REASON);
        } else if !self.add_at.is_empty() {
            self.add_to_position(-side.sign() * z, ctx);
        }
    }

    /// Not inlined, like the next, so that a signal with neither setting stays as quick as it can be.
    #[inline(never)]
    fn add_to_position(&self, z_against: f64, ctx: &mut Context) {
        let passed = self.add_at.as_slice().iter().filter(|level| z_against > **level).count();
        let size = 1.0 + passed as f64;
        if ctx.position().is_some_and(|held| size > held.size) {
            ctx.resize(size);
        }
    }

    #[inline(never)]
    fn manage_by_own_z(&self, side: Side, bar: &Bar, ctx: &mut Context) {
        if let Some(z) = ctx.hedge().and_then(|hedge| hedge.z(bar.logs())) {
            self.manage_position(side, z, ctx);
        }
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
            // A position is managed on the bar and not on its spread, since a frozen z needs no hedge of
            // today's, and so that this exit comes before any guard's.
            (Event::Bar(_), Some(held)) if self.frozen => {
                self.manage_position(held.side, held.z, ctx)
            }
            (Event::Bar(bar), Some(held)) => self.manage_by_own_z(held.side, bar, ctx),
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
        InvalidSetting::unless(exit < entry, "exit", exit, &format!("below the entry of {entry}"))?;
        let mut before = entry;
        for (place, &level) in self.add_at.as_slice().iter().enumerate() {
            if !(level.is_finite() && level > before) {
                let which = if place == 0 { "the entry" } else { "the level before it" };
                let problem = format!(
                    "has {level}, which is not above {which}, {before}; list rising levels beyond the entry"
                );
                return Err(InvalidSetting::new("add_at", problem));
            }
            before = level;
        }
        Ok(())
    }
}

/// Every setting of a [`ZScore`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct ZScoreFields {
    pub entry: f64,
    pub exit: f64,
    pub exit_on_cross: bool,
    pub add_at: Levels,
    pub frozen: bool,
}

impl From<&ZScore> for ZScoreFields {
    fn from(actor: &ZScore) -> Self {
        let ZScore { entry, exit, exit_on_cross, add_at, frozen } = *actor;
        Self { entry, exit, exit_on_cross, add_at, frozen }
    }
}
