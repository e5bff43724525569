//! Pages, charts and tables as plain data. Nothing here knows what a result is.

pub(crate) mod chart;
pub(crate) mod page;
pub(crate) mod sheet;
pub(crate) mod table;
mod thinning;
pub(crate) mod trace;
