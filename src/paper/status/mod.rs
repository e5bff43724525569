//! Where an account stands.

mod fields;
mod orders;
mod outcome;
mod read;
mod staleness;
mod webhook_failure;

pub use fields::{FeedStatus, HeldBar, Holding, PortfolioStatus, SettingsChanged, Status};
pub(crate) use read::StatusQuery;
pub(super) use read::{known_symbols, order_list_of};
pub(super) use staleness::{is_stale, longest_wait};
pub(super) use webhook_failure::WebhookFailure;
