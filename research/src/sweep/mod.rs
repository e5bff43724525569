//! Scores every policy of a [`Grid`]. `spreadline::jobs::sweep` runs it.

pub(crate) mod grid;
mod kernel;
pub(crate) mod policies;
mod results;
pub(crate) mod score;
pub(crate) mod search;
pub(crate) mod variant;

pub use grid::{Grid, MAX_POLICIES};
#[doc(hidden)]
pub use policies::Policy;
#[doc(hidden)]
pub use results::{Corrected, Scored, Sweep};
#[doc(hidden)]
pub use score::Score;
#[doc(hidden)]
pub use search::{MAX_REPLAYED_DAYS, sweep, sweep_by_replay};
