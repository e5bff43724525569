//! The published study, and what goes beyond it: is a pair's edge real?
//!
//! A [`StudyPlan`] says what is tried, and `spreadline::jobs::study` runs it.

mod alarm;
mod context;
mod cross_validation;
mod exclusion;
mod findings;
mod formation;
mod fragility;
mod measured;
mod out_of_sample;
mod part;
mod plan;
mod results;
mod run;
mod sensitivity;
mod stability;
mod verdict;
mod walk_forward;

#[doc(hidden)]
pub use alarm::{Alarm, LATER_THRESHOLD};
#[doc(hidden)]
pub use exclusion::Exclusion;
#[doc(hidden)]
pub use formation::FormationStudy;
pub(crate) use fragility::{BREAK_EVEN_REPLAYS, break_even};
#[doc(hidden)]
pub use fragility::{BestMonths, Fragility, WiderGrid};
#[doc(hidden)]
pub use measured::{Measured, Optimum};
#[doc(hidden)]
pub use out_of_sample::OutOfSample;
#[doc(hidden)]
pub use part::Part;
pub use plan::{FoldPlan, OutOfSamplePlan, StudyPlan};
#[doc(hidden)]
pub use results::Study;
#[doc(hidden)]
pub use run::{judgement, search_and_test, study};
#[doc(hidden)]
pub use sensitivity::{Sensitivity, SensitivityRow};
#[doc(hidden)]
pub use stability::{Stability, TrailingTest};
#[doc(hidden)]
pub use verdict::{Evidence, Finding, Judgement, Standing, Verdict};
#[doc(hidden)]
pub use walk_forward::{Fold, WalkForward};
