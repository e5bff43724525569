//! The engine and the actors, through the library, as a user's crate would reach them.

mod audit;
mod broker;
mod changes;
mod data;
mod estimators;
mod guards;
mod kit;
mod pipeline;
mod properties;
mod risk;
mod signal_and_sizer;
mod support;
