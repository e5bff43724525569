//! Scores every policy of a [`Grid`].

pub(crate) mod grid;
mod kernel;
pub(crate) mod policies;
mod results;
pub(crate) mod score;
pub(crate) mod search;
pub(crate) mod variant;

pub use grid::{Grid, MAX_POLICIES};
pub use policies::Policy;
pub use results::{Corrected, Scored, Sweep};
pub use score::Score;
pub use search::{MAX_REPLAYED_DAYS, sweep, sweep_by_replay};
