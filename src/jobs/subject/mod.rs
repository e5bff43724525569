//! What a job works on: a scenario with its prices.
//!
//! [`load`] is the one place where a pair and a portfolio part. After it, a job sees only a
//! [`Subject`], which says how its rounds come about and what its results have of their own.

mod interface;
mod loading;
mod pair;
pub(super) mod portfolio;

pub(super) use interface::{Fact, Subject};
pub(super) use loading::{Loaded, load, load_by_kind};
pub(super) use pair::PairSubject;
pub(super) use portfolio::PortfolioSubject;
