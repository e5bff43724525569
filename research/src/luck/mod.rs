//! Could a result be luck? The same procedure is run on prices that can't revert, and the p-value
//! is how often it does as well there. It is exact however few the trades.
//!
//! Those prices pay costs too, so that p-value says only that the real ones revert. The net p-value
//! leaves the costs out of every surrogate's returns, and says whether the edge outlasts its own.
//!
//! [`luck_test`] tests a pair's search, and a study tests a portfolio's by the same code.

mod comparison;
mod results;
mod size;
mod test;

pub use comparison::{Comparison, SIGNIFICANCE, score_rivals};
pub use results::Luck;
pub(crate) use test::LuckTest;
pub use test::{LuckPlan, luck_test};

pub use crate::subject::surrogate;
