//! Checks that no actor's output depends on later prices, or on anything but its events.
//!
//! The engine never shows an actor a later price, but it can't stop one from reading a file, a
//! global or the clock. So an audit replays the strategy many times, in ways that an honest actor
//! can't tell apart, and reports the first event that differs. Each way is a [`Check`].
//!
//! Replays run one at a time, so that actors which share state give the same finding every time.

mod basket;
mod compare;
mod examine;
mod findings;
mod pair;
mod portfolio;
mod rerun;

pub use findings::{Audit, AuditPlan, Check, Difference};
pub use pair::{audit, audit_pipeline};
pub use portfolio::audit_portfolio;
