//! Holds the manual's lists of scenario keys, JSON keys and columns to the program.
//!
//! | file | holds |
//! |---|---|
//! | `page` | a page's tables, and the comparison with what the program has |
//! | `scenario` | the test of `docs/reference/scenario.md` |
//! | `json`, `tables` | the tests of `json.md` and `tables.md` |
//! | `outputs`, `calls.txt`, `inputs` | what those two look at: the outputs of some calls on made-up prices |

mod page;
mod scenario;

// These two pages describe every command, so their tests need the features that add commands.
#[cfg(all(feature = "paper", feature = "providers", feature = "report"))]
mod inputs;
#[cfg(all(feature = "paper", feature = "providers", feature = "report"))]
mod json;
#[cfg(all(feature = "paper", feature = "providers", feature = "report"))]
mod outputs;
#[cfg(all(feature = "paper", feature = "providers", feature = "report"))]
mod tables;
