//! The account's SQLite file.
//!
//! It is kept in write-ahead mode, so that a reader never holds up trading. Every commit reaches
//! the disk, and a backlog shares one commit among many bars.

mod controls;
mod file;
mod formats;
mod inputs;
mod lock;
mod log_guard;
mod queues;
mod read;
mod rounds;
mod rows;
mod statements;
mod write;

pub(super) use controls::{StoredChange, StoredControl};
pub(super) use file::{Journal, real_path};
pub(super) use inputs::{BarInputs, Conversion, RateSeen, ValueSeen};
pub(super) use lock::{Lock, beside};
pub(super) use read::RecordedBar;
pub(super) use rounds::{AdmittedSymbols, RoundInputs, StoredBlend, StoredBlends};
pub(super) use rows::bar_key;
pub(super) use statements::{BarStatement, StatedFill};

/// The keys of the `account` table.
pub(super) mod keys {
    pub const VERSION: &str = "version";
    pub const SETTINGS: &str = "settings";
    pub const FEED: &str = "feed";
    pub const FORMED: &str = "formed";
    pub const HELD: &str = "held";
    pub const ACCEPTED: &str = "accepted";
    pub const TRADE_COUNT: &str = "trade_count";
    pub const AFTER: &str = "after";
    pub const RULES_FROM: &str = "rules_from";
    /// The start of the key of each bar that waits behind a held one. The bar's own key follows.
    pub const QUEUED: &str = "queued ";
    pub const SILENCE: &str = "silence";
    pub const WEBHOOK: &str = "webhook";
}
