use serde::{Deserialize, Serialize};
use spreadline_engine::{
    Actor, ActorResult, Context, Event, Formation, InvalidSetting, Legs, Topics,
};
use spreadline_stats::Cusum;

use crate::settings::check_limit;

/// The `break` guard: closes the position, and refuses every later entry, once the spread has
/// stopped reverting as it did in formation. It publishes the CUSUM's S as `break_s`.
///
/// It watches the formation's own z whatever the estimator, since a hedge that adapts would hide
/// the break.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct BreakGuard {
    threshold: f64,
    #[serde(skip)]
    cusum: Option<Cusum>,
    #[serde(skip)]
    broken: bool,
}

impl BreakGuard {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "break";

    /// Sets the S above which the pair is broken.
    pub fn with_threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// The S above which the pair is broken.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// Whether S has ever been above the threshold.
    #[inline]
    #[doc(hidden)]
    pub fn is_broken(&self) -> bool {
        self.broken
    }

    /// Takes a bar's log closes, and returns S if it is a `trading` bar and the formation has a
    /// half-life.
    #[inline]
    #[doc(hidden)]
    pub fn observe(&mut self, formation: &Formation, logs: Legs, trading: bool) -> Option<f64> {
        let (half_life, z) = (formation.half_life?, formation.hedge.z(logs)?);
        let cusum = self.cusum.get_or_insert_with(|| Cusum::new(half_life));
        if !trading {
            cusum.prime(z);
            return None;
        }
        let sum = cusum.update(z);
        self.broken |= sum > self.threshold;
        Some(sum)
    }
}

impl Default for BreakGuard {
    /// Odds of about a thousand to one that the spread now wanders.
    fn default() -> Self {
        Self { threshold: 7.0, cusum: None, broken: false }
    }
}

impl Actor for BreakGuard {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let formation = ctx.formation().ok_or("it needs the pipeline to have a formation")?;
        match event {
            Event::Bar(bar) => {
                if let Some(sum) = self.observe(formation, bar.logs(), !ctx.is_warming_up()) {
                    ctx.publish("break_s", sum);
                }
                if self.broken && ctx.position().is_some() {
                    ctx.exit("break");
                }
            }
            _ if !event.is_entry() => {}
            _ if formation.half_life.is_none() => {
                ctx.refuse("the spread has no half-life to tell a break by");
            }
            _ if self.broken => ctx.refuse("the pair has broken"),
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn least_warm_up(&self) -> usize {
        Cusum::WARM_UP
    }

    fn listens_to(&self) -> Topics {
        Topics::BAR | Topics::SIGNAL
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        check_limit("threshold", Some(self.threshold))
    }
}

/// Every setting of a [`BreakGuard`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct BreakGuardFields {
    pub threshold: f64,
}

impl From<&BreakGuard> for BreakGuardFields {
    fn from(actor: &BreakGuard) -> Self {
        // The fields that are left out hold state, and are no settings.
        let BreakGuard { threshold, cusum: _, broken: _ } = *actor;
        Self { threshold }
    }
}
