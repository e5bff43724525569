//! The published study, and what goes beyond it: is an edge real?
//!
//! A pair and a portfolio have one study, whose steps are in `run.rs` and whose findings are in
//! `findings.rs`. Each kind adds a few tests of its own: a pair's are in `pair/`, and a portfolio's
//! in `portfolio/study/`.
//!
//! A [`StudyPlan`] says what is tried, and `spreadline::jobs::study` runs it.

pub(crate) mod context;
pub(crate) mod cross_validation;
pub(crate) mod exclusion;
mod findings;
mod fragility;
mod headline;
mod measured;
mod named_window;
mod out_of_sample;
mod pair;
pub(crate) mod part;
mod plan;
mod results;
pub(crate) mod run;
mod sensitivity;
mod stages;
mod verdict;
mod walk_forward;

#[doc(hidden)]
pub use exclusion::Exclusion;
#[doc(hidden)]
pub use fragility::{BestMonths, BestPairs, Fragility, WiderGrid};
#[doc(hidden)]
pub use measured::{Measured, Optimum};
#[doc(hidden)]
pub use named_window::{NamedWindow, WindowNames};
#[doc(hidden)]
pub use out_of_sample::OutOfSample;
#[doc(hidden)]
pub use pair::{
    Alarm, FormationStudy, LATER_THRESHOLD, PairTests, Stability, Study, TrailingTest, judgement,
    search_and_test, study, study_pair,
};
pub use part::Part;
pub use plan::{FoldPlan, OutOfSamplePlan, StudyPlan};
#[doc(hidden)]
pub use results::StudyResults;
#[doc(hidden)]
pub use sensitivity::{Sensitivity, SensitivityRow};
#[doc(hidden)]
pub use verdict::{Evidence, Finding, Judgement, Standing, Verdict};
#[doc(hidden)]
pub use walk_forward::{Fold, WalkForward};
