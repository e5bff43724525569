use statrs::consts::EULER_MASCHERONI;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::Moments;

/// The shape of some daily returns, from which a Sharpe ratio can be corrected.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ReturnShape {
    /// The daily Sharpe ratio, not annualised.
    pub sharpe: f64,
    /// The skewness, from plain moments.
    pub skewness: f64,
    /// The kurtosis, from plain moments: 3 for a normal distribution.
    pub kurtosis: f64,
    /// The number of returns.
    pub days: usize,
}

impl ReturnShape {
    /// Measures `returns`, unless they don't vary.
    pub fn of(returns: &[f64]) -> Option<Self> {
        let moments = Moments::of(returns.iter().copied());
        let (mean, deviation, days) = (moments.mean(), moments.deviation(), returns.len());
        let central =
            |power| returns.iter().map(|r| (r - mean).powi(power)).sum::<f64>() / days as f64;
        // Returns that differ by rounding alone don't vary.
        (deviation > 1e-5 * mean.abs()).then(|| Self {
            sharpe: mean / deviation,
            skewness: central(3) / central(2).powf(1.5),
            kurtosis: central(4) / central(2).powi(2),
            days,
        })
    }

    /// The annualised Sharpe ratio, marked down for negative skew and fat tails (Pezier and White).
    pub fn adjusted_sharpe(&self, days_per_year: f64) -> f64 {
        let Self { sharpe: s, skewness, kurtosis, .. } = *self;
        days_per_year.sqrt() * s * (1.0 + skewness * s / 6.0 - (kurtosis - 3.0) * s * s / 24.0)
    }

    /// The probability that the true Sharpe ratio beats the best that luck alone would give among
    /// `trials` policies, whose daily Sharpe ratios have the standard deviation `dispersion`
    /// (Bailey and López de Prado). With one trial there is no selection, and the bar is zero.
    pub fn deflated_sharpe(&self, trials: usize, dispersion: f64) -> Option<f64> {
        let Self { sharpe: s, skewness, kurtosis, days } = *self;
        let (normal, n) = (Normal::standard(), trials as f64);
        let luck = if trials < 2 {
            0.0
        } else {
            (1.0 - EULER_MASCHERONI) * normal.inverse_cdf(1.0 - 1.0 / n)
                + EULER_MASCHERONI * normal.inverse_cdf(1.0 - 1.0 / (n * std::f64::consts::E))
        };
        let variance = (1.0 - skewness * s + (kurtosis - 1.0) * s * s / 4.0) / (days - 1) as f64;
        let score = (s - dispersion * luck) / variance.sqrt();
        score.is_finite().then(|| normal.cdf(score))
    }
}
