//! What pages and tables say about results, in the parts that several commands share.

pub(crate) mod account;
pub(crate) mod basket;
pub(crate) mod benchmark;
pub(crate) mod facts;
pub(crate) mod meanings;
pub(crate) mod outcome;
pub(crate) mod outcome_sheets;
pub(crate) mod policies;
pub(crate) mod portfolio;
pub(crate) mod search_warnings;
pub(crate) mod spreads_sheet;
pub(crate) mod statement_sheets;
pub(crate) mod surface;
pub(crate) mod tear_sheet;
pub(crate) mod trades;
pub(crate) mod warnings;
pub(crate) mod z_chart;
