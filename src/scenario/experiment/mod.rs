//! A scenario with its prices, checked against each other.
//!
//! [`Setup`] is that, whatever is traded. The public [`Experiment`] and [`PortfolioExperiment`] each
//! hold one, and add how their spreads come about: a pair's fit, or a portfolio's members and groups.

mod account;
mod account_warnings;
mod data;
mod data_coverage;
mod names;
mod pair;
mod portfolio;
mod portfolio_warnings;
mod setup;

pub use pair::Experiment;
pub use portfolio::PortfolioExperiment;
pub(crate) use setup::Setup;
#[cfg(feature = "paper")]
pub(crate) use {account::read_funding_files, data::known_close, data::read_data_files};
