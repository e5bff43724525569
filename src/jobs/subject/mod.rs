//! What a job works on: a scenario with its prices.
//!
//! [`load`] asks whether the scenario is a pair or a portfolio. After it, a job sees only a
//! [`Subject`], which says how its rounds come about and what its results have of their own.

mod interface;
mod loading;
mod pair;
pub(super) mod portfolio;

pub(super) use interface::{Fact, Subject};
pub(super) use loading::{Loaded, load, load_by_kind};
pub(super) use pair::PairSubject;
pub(super) use portfolio::PortfolioSubject;
