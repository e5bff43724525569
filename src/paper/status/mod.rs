//! Where an account stands.

mod fields;
mod orders;
mod read;
mod staleness;
mod webhook_failure;

pub use fields::{FeedStatus, HeldBar, PortfolioStatus, Status};
pub use orders::NetOrder;
pub(super) use staleness::{is_stale, longest_wait};
pub(super) use webhook_failure::WebhookFailure;
