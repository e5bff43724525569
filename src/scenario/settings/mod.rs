//! A scenario's keys: read, checked and written in one place.
//!
//! | file | holds |
//! |---|---|
//! | `instrument_keys`, `series_keys`, `account_keys` | the account's currency, instruments, funding and data |
//! | `price_keys`, `common_keys`, `dates` | the keys that every scenario has |
//! | `pair_keys`, `portfolio_keys` | the keys that say which spreads are traded |
//! | `checked` | `ScenarioSettings`, which is all of them |
//! | `reader`, `writer` | from text to those settings, and back |
//! | `scenario`, `portfolio_scenario` | the public `Scenario` and `PortfolioScenario` |
//! | `open`, `split` | a scenario whose pair or dates are left out, and how its dates are then chosen |

mod account_keys;
mod checked;
mod common_keys;
mod dates;
mod instrument_keys;
mod open;
mod pair_keys;
mod portfolio_keys;
mod portfolio_scenario;
mod price_keys;
mod reader;
mod scenario;
mod series_keys;
mod split;
mod writer;

#[cfg(feature = "paper")]
pub(crate) use account_keys::AccountKeys;
#[cfg(feature = "paper")]
pub(crate) use checked::with_others;
pub(crate) use checked::{ScenarioSettings, SpreadKeys};
pub use dates::Trading;
pub(crate) use dates::{Use, using};
pub(crate) use open::OpenScenario;
pub use portfolio_scenario::PortfolioScenario;
pub use scenario::Scenario;
pub(crate) use series_keys::DataKeys;
pub(crate) use split::Split;
