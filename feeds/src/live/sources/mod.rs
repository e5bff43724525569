//! Step 1, anything to finished bars: a [`BarSource`] is a stream of [`BarDelivery`]s.
//!
//! Files, providers and the demo are `polled`: each is asked when its feed wants more. Lines and a
//! user's stream are `pushed`: they send when they please.

mod backlog;
pub(super) mod demo;
pub(super) mod files;
mod gatherer;
pub(super) mod lines;
mod polled;
pub(super) mod pushed;
mod wait;

use std::pin::Pin;

use spreadline_engine::BoxError;
use tokio_stream::{Stream, StreamExt};

use super::perpetuals::PerpetualsInbox;
use super::slice::Slice;

pub(crate) use backlog::Backlog;
#[cfg(feature = "providers")]
pub(crate) use backlog::LateBar;
pub(crate) use backlog::QuotesByStamp;
#[cfg(feature = "providers")]
pub(crate) use polled::{PolledSource, deliveries};

/// What a source sends. Its bars are on its own scale, and may be ones that it has sent before.
pub(crate) enum BarDelivery {
    Bar(Slice),
    /// All that a polled source holds now. After its bars, the feed has caught up.
    Backlog(Backlog),
    /// It has sent all that it holds for now.
    CaughtUp,
    /// It cannot say whether it has more, and has fallen silent.
    Paused,
}

/// Where a feed's bars come from. Nothing starts until the first delivery is wanted.
pub(crate) struct BarSource {
    /// The stream owns whatever is under way, so a wait for it can be dropped and taken up again.
    pub deliveries: Pin<Box<dyn Stream<Item = Result<BarDelivery, BoxError>> + Send>>,
    /// What a survey names as the source of its series, if backlogs are there to answer one.
    pub survey_name: Option<&'static str>,
    /// Whether its bars have every price that it holds at the time, watched or not.
    pub sends_all: bool,
    /// The funding rates and lot sizes that came with its bars.
    pub perpetuals: PerpetualsInbox,
}

impl BarSource {
    /// A source whose bars hold every symbol all along.
    pub fn new(
        deliveries: impl Stream<Item = Result<BarDelivery, BoxError>> + Send + 'static,
    ) -> Self {
        Self {
            deliveries: Box::pin(deliveries.fuse()),
            survey_name: None,
            sends_all: true,
            perpetuals: PerpetualsInbox::default(),
        }
    }
}
