use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, InvalidSetting, Topics};
use spreadline_stats::{Moments, Rolling};

use crate::settings::check_days;

/// The `risk-budget` sizer: sizes a position so that a typical day moves equity by `risk`.
///
/// N = equity · min(risk / (sigma · volatility), max_exposure), where volatility is the standard
/// deviation of the daily changes of z up to yesterday. It publishes that as `volatility`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct RiskBudget {
    risk: f64,
    max_exposure: f64,
    volatility_window: usize,
    #[serde(skip)]
    last_z: Option<f64>,
    #[serde(skip)]
    changes: Rolling<Moments>,
    #[serde(skip)]
    volatility: Option<f64>,
}

impl RiskBudget {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "risk-budget";

    /// The name under which it publishes each day's volatility.
    pub const VOLATILITY: &str = "volatility";

    /// Sets the share of equity that a typical day may move.
    pub fn with_risk(self, risk: f64) -> Self {
        Self { risk, ..self }
    }

    /// Sets the largest share of equity put into Y.
    pub fn with_max_exposure(self, max_exposure: f64) -> Self {
        Self { max_exposure, ..self }
    }

    /// Sets the number of daily changes of z that give the volatility.
    pub fn with_volatility_window(self, volatility_window: usize) -> Self {
        Self { volatility_window, ..self }
    }

    /// The share of equity to put into Y. There is none if the spread does not move.
    #[inline]
    #[doc(hidden)]
    pub fn exposure(&self, sigma: f64, volatility: f64) -> Option<f64> {
        (volatility > 0.0).then(|| (self.risk / (sigma * volatility)).min(self.max_exposure))
    }

    /// Takes a day's `z`, and returns that day's volatility once the window is full.
    #[inline]
    #[doc(hidden)]
    pub fn observe(&mut self, z: f64) -> Option<f64> {
        // Today's change is added only afterwards, so it counts from tomorrow.
        self.volatility = self.changes.full(self.volatility_window).map(|z| z.deviation());
        if let Some(last_z) = self.last_z.replace(z) {
            self.changes.push(z - last_z, self.volatility_window);
        }
        self.volatility
    }

    fn size(&self, ctx: &mut Context) {
        let (Some(hedge), Some(volatility)) = (ctx.hedge(), self.volatility) else {
            return ctx.refuse("too few days of z to measure its volatility");
        };
        match self.exposure(hedge.sigma, volatility) {
            Some(share) => ctx.order(ctx.equity() * share),
            None => ctx.refuse("the volatility of z is zero"),
        }
    }
}

impl Default for RiskBudget {
    fn default() -> Self {
        Self {
            risk: 0.005,
            max_exposure: 0.25,
            volatility_window: 64,
            last_z: None,
            changes: Rolling::default(),
            volatility: None,
        }
    }
}

impl Actor for RiskBudget {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        match event {
            Event::Spread(spread) => {
                if let Some(volatility) = self.observe(spread.z) {
                    ctx.publish(Self::VOLATILITY, volatility);
                }
            }
            _ if event.is_entry() => self.size(ctx),
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn warm_up(&self) -> usize {
        self.volatility_window + 1
    }

    fn listens_to(&self) -> Topics {
        Topics::SPREAD | Topics::SIGNAL
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let Self { risk, max_exposure: cap, .. } = *self;
        let expected = "a fraction above 0, up to 1 (0.005 is 0.5%)";
        InvalidSetting::unless(risk > 0.0 && risk <= 1.0, "risk", risk, expected)?;
        InvalidSetting::unless(cap > 0.0, "max_exposure", cap, "above 0 (0.25 is 25% of equity)")?;
        check_days("volatility_window", self.volatility_window, 2)
    }
}

/// Every setting of a [`RiskBudget`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct RiskBudgetFields {
    pub risk: f64,
    pub max_exposure: f64,
    pub volatility_window: usize,
}

impl From<&RiskBudget> for RiskBudgetFields {
    fn from(actor: &RiskBudget) -> Self {
        // The fields that are left out hold state, and are no settings.
        let RiskBudget {
            risk,
            max_exposure,
            volatility_window,
            last_z: _,
            changes: _,
            volatility: _,
        } = *actor;
        Self { risk, max_exposure, volatility_window }
    }
}
