//! A scenario's text: where it is found, its TOML, and the overrides that change it.

mod built_in;
mod document;
mod frames;
mod overrides;
mod source;

pub(crate) use built_in::built_in_names;
pub use built_in::{BUILT_IN, BUILT_IN_PORTFOLIOS, built_in};
pub(super) use document::text_of;
pub(crate) use frames::Frames;
pub use overrides::Override;
pub(crate) use source::{DEFAULTS, ScenarioText};
