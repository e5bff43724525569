//! End-to-end tests: the real program, run as a user would run it.
#![cfg(feature = "cli")]

mod account;
mod audit;
mod baskets;
mod cases;
mod cautions;
mod compare;
#[cfg(unix)]
mod completions;
mod event_log;
mod factors;
mod gaps;
mod grids;
#[cfg(unix)]
mod interrupt;
mod intraday;
mod lists;
mod logs;
#[cfg(all(unix, feature = "paper", feature = "providers", feature = "report"))]
mod manual;
mod merge;
mod new;
mod own_pair;
#[cfg(feature = "report")]
mod pages;
#[cfg(feature = "paper")]
mod paper;
mod portfolio;
mod portfolio_study;
mod positions;
mod prices;
mod progress;
mod reference;
mod run;
mod scenarios;
mod screen;
mod screen_page;
mod stops_and_entries;
mod study;
mod support;
mod sweep;
mod tear_sheet;
mod true_figures;
mod vendors;
