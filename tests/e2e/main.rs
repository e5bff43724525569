//! End-to-end tests: the real program, run as a user would run it.
#![cfg(feature = "cli")]

mod run;
mod support;
