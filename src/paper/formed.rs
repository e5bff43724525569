//! A pair's fit over its formation.

use serde::{Deserialize, Deserializer, Serialize};
use spreadline_engine::{Hedge, Window};
use spreadline_strategies::FormationFit;

/// What a pair's formation showed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Formed {
    /// The first and last day fitted.
    pub window: Window,
    /// The hedge, with the spread's mean and sigma.
    #[serde(flatten)]
    pub hedge: Hedge,
    /// The spread's half-life in bars, if it reverts.
    pub half_life: Option<f64>,
    /// The p-value of the Engle–Granger test. A factor spread has none: it is NaN, and null in JSON.
    #[serde(deserialize_with = "null_as_nan")]
    pub p_value: f64,
}

fn null_as_nan<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(input)?.unwrap_or(f64::NAN))
}

impl Formed {
    /// Whether the test finds cointegration at the 5% level.
    pub fn is_cointegrated(&self) -> bool {
        self.p_value < 0.05
    }
}

impl From<&FormationFit> for Formed {
    fn from(fit: &FormationFit) -> Self {
        let (half_life, p_value) = (fit.test.half_life, fit.test.p_value);
        Self { window: fit.window, hedge: fit.formation().hedge, half_life, p_value }
    }
}
