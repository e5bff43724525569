//! The statistics behind Spreadline, on plain slices of numbers.
//!
//! Standard deviations divide by n − 1. The unit-root tests follow statsmodels' `adfuller` and
//! `coint`, and return an [`Error`] that names the cause where those would return nonsense.

mod adf;
pub mod batch;
mod bootstrap;
mod cointegration;
mod cusum;
mod discovery;
mod error;
pub mod mackinnon;
mod moments;
mod overfitting;
mod regression;
mod reversion;
mod rolling;
mod sharpe;
mod surrogate;

pub use adf::{Adf, MIN_OBSERVATIONS, adf, max_lag};
#[doc(hidden)]
pub use bootstrap::ConfidenceInterval as Interval;
pub use bootstrap::{ConfidenceInterval, stationary_bootstrap};
pub use cointegration::{COLLINEAR_R_SQUARED, EngleGranger, engle_granger, fixed_hedge};
pub use cusum::Cusum;
pub use discovery::benjamini_hochberg;
pub use error::Error;
pub use moments::{Comoments, Moments, differences};
pub use overfitting::{Blocks, Overfitting, overfitting};
pub use regression::{Line, ols};
pub use reversion::{Reversion, half_life, reversion};
pub use rolling::{Rolling, Summary};
pub use sharpe::ReturnShape;
pub use surrogate::{Flipper, coins, shuffled};
