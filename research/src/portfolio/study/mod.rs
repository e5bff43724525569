//! The parts of a study that only a portfolio has, and the functions that sweep and study one.

mod findings;
mod own_parts;
mod plan;
mod prepared;
mod results;
mod run;
mod selection;
mod subject;
mod surrogate;
mod walk_forward;

pub use plan::{OptionalParts, TestPlan};
pub use results::{Judged, PortfolioFragility, PortfolioStudy, PortfolioTests};
pub use run::{study, study_portfolio, sweep};
pub use selection::Selection;
