use serde::{Deserialize, Serialize};

use crate::{Date, Legs};

/// How the spread is measured on a day: u = y − α − βx on log prices, and z = (u − mean) / sigma.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hedge {
    /// The intercept.
    pub alpha: f64,
    /// The hedge ratio: dollars of X against each dollar of Y.
    pub beta: f64,
    /// The level to which the spread is expected to return.
    pub mean: f64,
    /// The spread's standard deviation. Zero means that there is no z.
    pub sigma: f64,
}

impl Hedge {
    /// The line y = α + βx, with a spread of mean 0 and sigma 1.
    pub const fn new(alpha: f64, beta: f64) -> Self {
        Self { alpha, beta, mean: 0.0, sigma: 1.0 }
    }

    /// Sets the spread's mean and standard deviation.
    pub const fn with_spread(mut self, mean: f64, sigma: f64) -> Self {
        self.mean = mean;
        self.sigma = sigma;
        self
    }

    /// The spread u at these log prices.
    #[inline]
    pub fn spread(&self, logs: Legs) -> f64 {
        logs.y - self.alpha - self.beta * logs.x
    }

    /// The z-score at these log prices, unless the spread does not vary.
    #[inline]
    pub fn z(&self, logs: Legs) -> Option<f64> {
        Some((self.spread(logs) - self.mean) / self.sigma).filter(|z| z.is_finite())
    }

    #[inline]
    pub(crate) fn is_valid(&self) -> bool {
        self.alpha.is_finite()
            && self.beta.is_finite()
            && self.mean.is_finite()
            && (0.0..=f64::MAX).contains(&self.sigma)
    }
}

/// A day's closes, measured with that day's [`Hedge`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The spread u, in log points.
    pub value: f64,
    /// Its distance from the mean, in sigmas.
    pub z: f64,
}

/// What was learned about the pair before trading began.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Formation {
    /// The hedge fitted over the whole formation window.
    pub hedge: Hedge,
    /// The trading days in which a deviation halves, if the spread reverts at all.
    pub half_life: Option<f64>,
    /// The last day that the fit saw. A pipeline refuses to trade on it, or before it.
    pub through: Option<Date>,
}

impl Formation {
    /// A fit that saw no day after `through`.
    pub const fn new(hedge: Hedge, half_life: Option<f64>, through: Date) -> Self {
        Self { hedge, half_life, through: Some(through) }
    }

    /// Allows replays of the very days that were fitted, as a training window needs.
    pub const fn in_sample(mut self) -> Self {
        self.through = None;
        self
    }
}
