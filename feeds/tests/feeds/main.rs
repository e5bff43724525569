//! The crate's integration tests, in one binary.

mod checks;
mod files;
mod lists;
mod live;
mod timetable;
