//! The crate's integration tests, in one binary.

mod files;
mod live;
