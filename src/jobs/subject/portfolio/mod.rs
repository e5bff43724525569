//! A portfolio as the subject of a job, and the sections and tables that only it has.

pub(in crate::jobs) mod factor_sections;
pub(in crate::jobs) mod sections;
mod subject;
pub(in crate::jobs) mod tables;

pub(in crate::jobs) use subject::PortfolioSubject;
