//! A scenario's keys: read, checked and written in one place.
//!
//! | file | holds |
//! |---|---|
//! | `price_keys`, `strategy_keys`, `dates` | the keys that every scenario has |
//! | `pair_keys`, `portfolio_keys` | the keys that say which spreads are traded |
//! | `checked` | `ScenarioSettings`, which is all of them |
//! | `reader`, `writer` | from text to those settings, and back |
//! | `pair_face`, `portfolio_face` | the public `Scenario` and `PortfolioScenario` |
//! | `open`, `split` | a scenario whose pair or dates are left out, and how its dates are then chosen |

mod checked;
mod dates;
mod open;
mod pair_face;
mod pair_keys;
mod portfolio_face;
mod portfolio_keys;
mod price_keys;
mod reader;
mod split;
mod strategy_keys;
mod writer;

pub(crate) use checked::{ScenarioSettings, SpreadKeys};
pub use dates::Trading;
pub(crate) use dates::{Use, using};
pub(crate) use open::MarketScenario;
pub use pair_face::Scenario;
pub use portfolio_face::PortfolioScenario;
pub(crate) use split::Split;
