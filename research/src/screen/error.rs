use spreadline_engine::{InvalidSetting, Window};

use super::shard::Shard;

/// Why a screen or a merge failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its fields")]
pub enum Error {
    /// A setting is impossible.
    #[error(transparent)]
    Setting(#[from] InvalidSetting),
    /// A symbol's prices break the rules of `SymbolPrices`.
    #[error("the prices of {symbol} {problem}")]
    Prices { symbol: String, problem: &'static str },
    /// No symbol has a price in one of the windows.
    #[error("no symbol has a price from {window}; the prices run from {prices}")]
    EmptyWindow { window: Window, prices: Window },
    /// No two symbols can be tested together.
    #[error("there is no pair to test from {window}: {reason}")]
    NoPairs { window: Window, reason: String },
    /// The later window does not come after the first.
    #[error(
        "trading from {} on pairs chosen with prices through {} would be look-ahead; start the later window after that",
        .later.from, .window.to
    )]
    LookAhead { window: Window, later: Window },
    /// A candidate's replay failed.
    #[error("replaying {y} on {x}: {cause}")]
    Replay { y: String, x: String, cause: Box<crate::Error> },
    /// A text is not a shard's number.
    #[error("write a shard as K/N, with K from 1 to N, such as 1/8")]
    ShardNumber,
    /// Bytes are not a whole shard's share of a screen.
    #[error("the shard is half-written or damaged; run it again")]
    Damaged,
    /// A share is from another version of Spreadline.
    #[error(
        "the shard was made by spreadline {0}, and this is {ours}; use one version for all shards and the merge",
        ours = env!("CARGO_PKG_VERSION")
    )]
    Version(String),
    /// Two shares are not of one screen.
    #[error("shard {shard} was made {difference} than shard {first}; run them all alike")]
    #[doc(hidden)]
    Mismatch { shard: Shard, first: Shard, difference: String },
    /// A share came twice.
    #[error("shard {0} is repeated; give each shard once")]
    #[doc(hidden)]
    Repeated(Shard),
    /// Some shares never came.
    #[error("{0}")]
    Missing(String),
    /// The shares don't hold as many pairs as were asked for.
    #[error("the shards kept only the best {0} pairs; list no more, or run them with a higher top")]
    NotKept(usize),
    /// The screen was [cancelled](crate::Progress::cancel).
    #[error("cancelled")]
    Cancelled,
}
