//! Pages, charts and tables as plain data, and how to draw them as text, HTML or CSV.
//!
//! A [`Page`] is what people read, in the terminal ([`text`]) or in a browser (`html`). A [`Sheet`]
//! is a table for programs. The [`jobs`](crate::jobs) make both.

mod data;
mod draw;
pub(crate) mod format;
mod sections;
mod unit;

#[doc(hidden)]
pub use data::chart::Chart;
#[doc(hidden)]
pub use data::page::{Block, Tone};
pub use data::page::{Medium, Page};
pub use data::sheet::{Cell, Sheet};
#[doc(hidden)]
pub use data::table::Table;
#[cfg(feature = "html")]
pub use draw::html;
pub use draw::text;

pub(crate) use data::chart;
pub(crate) use sections::{
    account, basket, benchmark, facts, meanings, outcome, outcome_sheets, policies, portfolio,
    search_warnings, spreads_sheet, statement_sheets, surface, tear_sheet, trades, warnings,
    z_chart,
};
pub(crate) use unit::Unit;
