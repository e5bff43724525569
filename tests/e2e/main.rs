//! End-to-end tests: the real program, run as a user would run it.
#![cfg(feature = "cli")]

mod merge;
mod run;
mod screen;
mod support;
