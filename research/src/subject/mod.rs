//! What a luck test and a study ask of the thing that is traded, whether a pair or a portfolio.
//!
//! A [`Backtest`](crate::Backtest) is the [`Subject`] of a pair. A portfolio's is in
//! `portfolio/study/subject.rs`.

mod interface;
mod pair;
pub(crate) mod surrogate;

pub(crate) use interface::{PreparedSearch, Subject};
pub use surrogate::surrogate;
