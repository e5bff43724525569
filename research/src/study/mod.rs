//! The published study, and what goes beyond it: is a pair's edge real?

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

pub use alarm::{Alarm, LATER_THRESHOLD};
pub use exclusion::Exclusion;
pub use formation::FormationStudy;
pub(crate) use fragility::break_even;
pub use fragility::{BestMonths, Fragility, WiderGrid};
pub use measured::{Measured, Optimum};
pub use out_of_sample::OutOfSample;
pub use part::Part;
pub use plan::{FoldPlan, OutOfSamplePlan, StudyPlan};
pub use results::Study;
pub use run::{judgement, search_and_test, study};
pub use sensitivity::{Sensitivity, SensitivityRow};
pub use stability::{Stability, TrailingTest};
pub use verdict::{Evidence, Finding, Judgement, Standing, Verdict};
pub use walk_forward::{Fold, WalkForward};
