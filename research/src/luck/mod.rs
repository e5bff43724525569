//! Could a result be luck? The same procedure is run on prices that can't revert, and the p-value
//! is how often it does as well there. It is exact however few the trades.
//!
//! [`luck_test`] tests a pair's search. Its parts serve any other procedure: `surrogate` makes
//! the prices, [`score_rivals`] scores many, and a [`Comparison`] ranks the real score among them.

mod comparison;
mod pair;
mod surrogate;

pub use comparison::{Comparison, SIGNIFICANCE, score_rivals};
pub(crate) use pair::LuckTest;
pub use pair::{Luck, LuckPlan, luck_test};
pub use surrogate::surrogate;
