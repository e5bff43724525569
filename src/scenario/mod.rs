//! What a user asks for, checked, and the prices that it names.

// Each of these uses only those above it:
//
//   text/         a scenario's TOML, where it is found, and the overrides that change it
//   settings/     the one reader and writer of its keys
//   prices/       where its prices come from
//   experiment/   its settings and its prices together, checked against each other
mod experiment;
mod prices;
mod settings;
mod text;

pub(crate) use experiment::Setup;
pub use experiment::{Experiment, PortfolioExperiment};
#[cfg(feature = "paper")]
pub(crate) use experiment::{known_close, read_data_files, read_funding_files};
#[cfg(feature = "providers")]
pub(crate) use prices::download;
pub use prices::{Loader, PairPrices, Supply, sample};
pub(crate) use prices::{calendar, conversion};
#[cfg(feature = "paper")]
pub(crate) use settings::{AccountKeys, DataKeys, with_others};
pub(crate) use settings::{OpenScenario, ScenarioSettings, Split, SpreadKeys, Use, using};
pub use settings::{PortfolioScenario, Scenario, Trading};
#[doc(hidden)]
pub use text::{BUILT_IN, BUILT_IN_PORTFOLIOS};
pub(crate) use text::{DEFAULTS, Frames, ScenarioText, built_in_names};
pub use text::{Override, built_in};
