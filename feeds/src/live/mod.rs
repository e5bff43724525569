//! Feeds that deliver bars as they finish, for months on end.
//!
//! A [`MarketFeed`] wraps a source that may repeat bars, rewrite its past or send one symbol late,
//! and hands out each finished bar once, on one unchanging price scale. A [`LiveFeed`] is the case
//! of one pair. Both are [`Stream`](tokio_stream::Stream)s of updates.
//!
//! Every bar takes the same three steps, each a folder that uses only those before it:
//!
//! | folder | turns | entry | hands on |
//! |---|---|---|---|
//! | `sources` | lines, files, a provider or a user's stream into finished bars | `BarSource` | a stream of `BarDelivery` |
//! | `sequence` | those into new bars on one scale, and holds back a doubtful one | `BarSequence::accept` | [`MarketUpdate`] |
//! | `feed` | a source and a sequence into what a user holds | [`MarketFeed`], [`LiveFeed`] | a stream of updates |
//!
//! All three use `slice`, a bar of many symbols; `plan`, what the feed wants of its source; and
//! `health`, where problems and warnings go. The providers' source is in `providers/follow.rs`.

pub(crate) mod clock;
mod error;
mod feed;
pub(crate) mod health;
pub(crate) mod perpetuals;
pub(crate) mod plan;
pub(crate) mod references;
mod sequence;
mod slice;
pub(crate) mod sources;

pub use clock::Time;
#[doc(hidden)]
pub use clock::{Clock, SystemClock};
pub use feed::{LiveBar, LiveFeed, MarketFeed, Update};
pub use health::Health;
#[doc(hidden)]
pub use perpetuals::Perpetuals;
#[doc(hidden)]
pub use plan::OVERLAP;
pub use plan::PATIENCE;
#[doc(hidden)]
pub use slice::LiveQuote as Quote;
#[cfg(feature = "providers")]
pub(crate) use slice::SymbolName;
pub use slice::{Held, LiveQuote, MarketUpdate, Slice};

/// A symbol's name as it is spelled in a [`Slice`]. To compare symbols, use
/// [`spreadline_engine::market::Symbol`].
#[doc(hidden)]
pub type Symbol = std::sync::Arc<str>;
