//! Results as people read them. A view writes one [`Page`], for the terminal or for a browser.

pub mod audit;
pub mod chart;
pub mod format;
#[cfg(feature = "report")]
pub mod html;
pub mod page;
pub mod provenance;
pub mod run;
pub mod screen;
pub mod study;
mod surface;
pub mod sweep;
pub mod text;

pub use chart::Chart;
pub use page::{Medium, Page, Table};
