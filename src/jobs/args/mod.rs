//! The options that a user gives a command, declared once for the command line and for Python.
//!
//! Each struct is a group of options. `clap` reads its fields as flags, and a field's doc comment is
//! its line in `--help`. `serde` reads the same fields as Python's keywords. The struct's methods
//! check the options and turn them into what a job takes, so a front only parses, calls and shows.
//!
//! To add an option, add a field to its group and use it in that group's method. Python accepts it
//! at once, and `python/tests/test_options.py` asks for its type hint. A field that is marked
//! `#[serde(skip)]` is one that Python spells in another way, which that test lists.

// Help texts end in `[default: …]`, which is no link.
#![allow(rustdoc::broken_intra_doc_links)]

#[cfg(feature = "paper")]
mod account;
#[cfg(feature = "providers")]
mod fetch;
mod files;
mod inputs;
#[cfg(feature = "paper")]
mod paper;
mod research;
mod screen;

use spreadline_engine::Date;

#[cfg(feature = "paper")]
pub use account::{ControlAction, ControlArgs, StatusArgs};
#[cfg(feature = "providers")]
pub use fetch::FetchArgs;
pub use files::FileArgs;
pub use inputs::{ChangeArgs, DataArgs, inputs, supply};
#[cfg(feature = "paper")]
pub use paper::PaperArgs;
pub use research::{AuditArgs, CompareArgs, RunArgs, SweepArgs};
pub use screen::{FilterArgs, ScreenArgs, TopArgs};

/// Reads a date that is typed on the command line.
fn date(text: &str) -> Result<Date, &'static str> {
    // Without the four digits, 01-02-03 would be read as a day of the year 1.
    let has_year = text.find('-') == Some(4);
    match text.parse() {
        Ok(date) if has_year => Ok(date),
        _ => Err("write a real date as YYYY-MM-DD, such as 2017-12-31"),
    }
}
