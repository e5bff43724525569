//! The statistics behind Spreadline, on plain slices of numbers.
//!
//! Standard deviations divide by n − 1. The unit-root tests follow statsmodels' `adfuller` and
//! `coint`, and return an [`Error`] that names the cause where those would return nonsense.

mod adf;
pub mod batch;
mod bootstrap;
mod cointegration;
mod discovery;
mod error;
pub mod mackinnon;
mod moments;
mod overfitting;
mod regression;
mod reversion;
mod rolling;
mod sharpe;

pub use adf::{Adf, MIN_OBSERVATIONS, adf, max_lag};
pub use bootstrap::{Interval, stationary_bootstrap};
pub use cointegration::{COLLINEAR_R_SQUARED, EngleGranger, engle_granger};
pub use discovery::benjamini_hochberg;
pub use error::Error;
pub use moments::{Comoments, Moments};
pub use overfitting::{Overfitting, overfitting};
pub use regression::{Line, ols};
pub use reversion::{Reversion, half_life, reversion};
pub use rolling::{Rolling, Summary};
pub use sharpe::ReturnShape;

/// Each value less the one before it: log prices give log returns.
pub fn differences(series: &[f64]) -> Vec<f64> {
    series.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
