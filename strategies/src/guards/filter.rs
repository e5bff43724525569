use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, InvalidSetting, Topics};

/// The `filter` guard: refuses entries and increases unless a series is strictly inside its bounds.
///
/// It refuses while the series has no value yet. Where each symbol has its own, every leg's must be inside.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FilterGuard {
    data: String,
    below: Option<f64>,
    above: Option<f64>,
}

impl FilterGuard {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "filter";

    /// Reads the series called `data`. Give it one bound, or both.
    pub fn new(data: impl Into<String>) -> Self {
        Self { data: data.into(), below: None, above: None }
    }

    /// Allows only values below `bound`.
    #[must_use]
    pub fn below(self, bound: f64) -> Self {
        Self { below: Some(bound), ..self }
    }

    /// Allows only values above `bound`.
    #[must_use]
    pub fn above(self, bound: f64) -> Self {
        Self { above: Some(bound), ..self }
    }

    /// Why `value` shuts an order out, if it does.
    fn objection(&self, value: Option<f64>) -> Option<String> {
        let name = &self.data;
        match (value, self.below, self.above) {
            (None, ..) => Some(format!("`{name}` has no value yet")),
            (Some(value), Some(bound), _) if value >= bound => {
                Some(format!("`{name}` is not below {bound}"))
            }
            (Some(value), _, Some(bound)) if value <= bound => {
                Some(format!("`{name}` is not above {bound}"))
            }
            _ => None,
        }
    }
}

impl Actor for FilterGuard {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if !event.is_entry() && !event.is_increase() {
            return Ok(());
        }
        // A factor spread bets on Y alone, and one of its hundreds of other legs would always object.
        let legs = if ctx.is_factor_spread() { 1 } else { ctx.legs().len() };
        for leg in 0..legs {
            if let Some(reason) = self.objection(ctx.leg_data(&self.data, leg)?) {
                ctx.refuse(reason);
                break;
            }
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
        for (key, bound) in [("below", self.below), ("above", self.above)] {
            let bound = bound.unwrap_or_default();
            InvalidSetting::unless(bound.is_finite(), key, bound, "a number")?;
        }
        match (self.below, self.above) {
            (None, None) => {
                Err(InvalidSetting::new("below", "is missing, and so is `above`; add one, or both"))
            }
            (Some(below), Some(above)) => {
                let expected = format!("more than the `above` of {above}, or no value could pass");
                InvalidSetting::unless(below > above, "below", below, &expected)
            }
            _ => Ok(()),
        }
    }
}
