//! The statistics behind Spreadline, on plain slices of numbers.
//!
//! Standard deviations divide by n − 1. The unit-root tests follow statsmodels' `adfuller` and
//! `coint`, and return an [`Error`] that names the cause where those would return nonsense.
//!
//! | to | use |
//! |---|---|
//! | fit a hedge | [`ols`], [`Line`]; on several series, [`Regressors`] |
//! | test for cointegration or a unit root | [`engle_granger`], [`fixed_hedge`], [`adf()`] |
//! | test many series for it | [`engle_granger_of_many`], [`johansen()`] |
//! | find a market's factors | [`principal_components`] |
//! | measure how fast a spread reverts | [`half_life`], [`reversion()`] |
//! | take means, deviations and correlations | [`Moments`], [`Comoments`], [`Rolling`] |
//! | judge a Sharpe ratio | [`ReturnShape`], [`stationary_bootstrap`], [`overfitting()`] |
//! | allow for many tests | [`benjamini_hochberg`] |

mod adf;
#[doc(hidden)]
pub mod batch;
mod bootstrap;
mod cointegration;
mod components;
mod cusum;
mod discovery;
mod eigen;
mod error;
mod johansen;
pub mod mackinnon;
mod moments;
mod multiple_regression;
mod overfitting;
mod regression;
mod reversion;
mod rolling;
mod sharpe;
mod surrogate;

pub use adf::MIN_OBSERVATIONS;
#[doc(hidden)]
pub use adf::max_lag;
pub use adf::{Adf, adf};
#[doc(hidden)]
pub use bootstrap::ConfidenceInterval as Interval;
pub use bootstrap::{ConfidenceInterval, stationary_bootstrap};
#[doc(hidden)]
pub use cointegration::{COLLINEAR_R_SQUARED, given_hedge};
pub use cointegration::{EngleGranger, engle_granger, engle_granger_of_many, fixed_hedge};
pub use components::{Components, principal_components};
#[doc(hidden)]
pub use cusum::Cusum;
pub use discovery::benjamini_hochberg;
pub use error::Error;
pub use johansen::{Johansen, johansen};
pub use moments::{Comoments, Moments, differences};
pub use multiple_regression::{MultipleFit, Regressors};
#[doc(hidden)]
pub use overfitting::Blocks;
pub use overfitting::{Overfitting, overfitting};
pub use regression::{Line, ols};
#[doc(hidden)]
pub use regression::{dot, sum};
pub use reversion::{Reversion, half_life, reversion};
pub use rolling::{Rolling, Summary};
pub use sharpe::ReturnShape;
#[doc(hidden)]
pub use surrogate::{Flipper, coins, shuffled};
