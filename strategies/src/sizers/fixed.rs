use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, InvalidSetting, Topics};

/// The `fixed` sizer: puts the same share of equity into Y at every entry. It needs no warm-up.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FixedSize {
    /// The share of equity put into Y.
    pub exposure: f64,
}

impl FixedSize {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "fixed";

    /// Puts `exposure` times equity into Y.
    pub const fn new(exposure: f64) -> Self {
        Self { exposure }
    }
}

impl Default for FixedSize {
    fn default() -> Self {
        Self::new(0.1)
    }
}

impl Actor for FixedSize {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if event.is_entry() {
            ctx.order(ctx.equity() * self.exposure);
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::SIGNAL
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let expected = "above 0, up to 1000 (0.1 is 10% of equity)";
        let possible = self.exposure > 0.0 && self.exposure <= 1_000.0;
        InvalidSetting::unless(possible, "exposure", self.exposure, expected)
    }
}

/// Every setting of a [`FixedSize`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct FixedSizeFields {
    pub exposure: f64,
}

impl From<&FixedSize> for FixedSizeFields {
    fn from(actor: &FixedSize) -> Self {
        let FixedSize { exposure } = *actor;
        Self { exposure }
    }
}
