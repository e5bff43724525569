//! The engine and the actors, through the library, as a user's crate would reach them.

mod audit;
mod support;
