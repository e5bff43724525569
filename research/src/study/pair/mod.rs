//! The parts of a study that only one pair has, and the functions that study one.

mod alarm;
mod context;
mod findings;
mod formation;
mod own_parts;
mod results;
mod run;
mod stability;
mod walk_forward;

pub use alarm::{Alarm, LATER_THRESHOLD};
pub use formation::FormationStudy;
pub use results::{PairTests, Study};
pub use run::{judgement, search_and_test, study, study_pair};
pub use stability::{Stability, TrailingTest};
