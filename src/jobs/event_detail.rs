//! How much the log of a replay holds.

use serde::Deserialize;

/// Which events a replay writes into `events.jsonl`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EventDetail {
    /// Every event of every bar.
    #[default]
    All,
    /// Only rounds, signals, refusals, orders, fills, trades, drops, margin calls and insolvency.
    Decisions,
    /// The file is not written.
    None,
}
