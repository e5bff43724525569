//! Scores every policy of a [`Grid`]. `spreadline::jobs::sweep` runs it.

pub(crate) mod axis;
pub(crate) mod effort;
mod grid;
mod kernel;
pub(crate) mod policies;
mod policy;
mod results;
pub(crate) mod score;
pub(crate) mod search;
pub(crate) mod setting;
pub(crate) mod variant;

pub use axis::MAX_POLICIES;
pub use grid::Grid;
#[doc(hidden)]
pub use policy::Policy;
#[doc(hidden)]
pub use results::{Corrected, Scored, Sweep};
#[doc(hidden)]
pub use score::Score;
#[doc(hidden)]
pub use search::{MAX_REPLAYED_DAYS, sweep, sweep_by_replay};
#[doc(hidden)]
pub use setting::value_text;
