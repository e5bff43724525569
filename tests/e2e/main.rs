//! End-to-end tests: the real program, run as a user would run it.
#![cfg(feature = "cli")]

mod audit;
mod merge;
mod new;
#[cfg(feature = "paper")]
mod paper;
mod prices;
#[cfg(feature = "report")]
mod report;
mod run;
mod scenarios;
mod screen;
mod study;
mod support;
mod sweep;
