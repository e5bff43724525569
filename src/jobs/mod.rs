//! A function for each command: settings in; a summary, tables and a page out.
//!
//! The command line and the Python package are both thin fronts on these.
//!
//! ```
//! use spreadline::jobs::{self, Inputs, Job};
//!
//! let inputs = Inputs::of("covid").with("broker.cost=0.001".parse()?);
//! let found = jobs::run(&inputs, &Job::default())?;
//! assert_eq!(found.summary()["trade_count"], 2);
//! assert_eq!(found.table("trades").unwrap().rows().len(), 2);
//! # Ok::<(), spreadline::prelude::BoxError>(())
//! ```

#[cfg(feature = "paper")]
mod account;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod args;
mod audit;
mod compare;
mod event_detail;
#[cfg(feature = "providers")]
mod fetch;
mod findings;
pub(crate) mod funding_rates;
mod inputs;
mod job;
pub(crate) mod out_dir;
#[cfg(feature = "paper")]
mod paper;
mod prices;
mod provenance;
mod readings;
mod run;
mod scenarios;
mod screen;
pub(crate) mod staging;
#[cfg(any(feature = "paper", feature = "providers"))]
mod stop;
mod study;
mod subject;
mod sweep;

#[cfg(feature = "paper")]
pub use account::{
    accept_held, change_settings, control, control_symbol, orders, orders_against, rewind,
    rewind_to, status, status_against,
};
pub use audit::audit;
pub use compare::{Variation, compare};
pub use event_detail::EventDetail;
#[cfg(feature = "providers")]
pub use fetch::{FetchOptions, fetch};
pub use findings::Findings;
pub use inputs::Inputs;
pub use job::Job;
#[doc(hidden)]
pub use out_dir::save_files;
#[cfg(feature = "paper")]
pub use paper::{PaperNews, PaperOptions, PaperRun, TradedBar, paper};
pub use prices::prices;
pub use run::run;
pub use scenarios::{scenario, scenarios};
pub use screen::{ScreenOptions, screen};
#[doc(hidden)]
pub use screen::{merge, merge_with_paths, screen_shard};
#[cfg(any(feature = "paper", feature = "providers"))]
pub use stop::Stop;
pub use study::study;
pub use sweep::sweep;
