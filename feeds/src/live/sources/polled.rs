//! Sources that are asked: files, providers and the demo.

use async_trait::async_trait;
use futures_util::stream::unfold;
use spreadline_engine::BoxError;
use tokio_stream::Stream;

use super::BarDelivery;
use crate::live::plan::{FeedPlan, PlanUpdates};

/// A source that decides from the feed's plan when to look, and at what.
#[async_trait]
pub(crate) trait PolledSource: Send + 'static {
    /// Waits until there is something to deliver. `None` ends the feed. The wait may be dropped at
    /// any `await`, and begun again.
    async fn next_delivery(&mut self, plan: &FeedPlan) -> Result<Option<BarDelivery>, BoxError>;
}

/// The deliveries of `source`. An error does not end them, so a caller may try again.
pub(crate) fn deliveries(
    source: impl PolledSource,
    plans: PlanUpdates,
) -> impl Stream<Item = Result<BarDelivery, BoxError>> + Send {
    unfold((source, plans), |(mut source, mut plans)| async move {
        let delivery = loop {
            let plan = plans.borrow_and_update().clone();
            tokio::select! {
                biased;
                // A poll that is under way may be for symbols that are no longer the right ones.
                Ok(()) = plans.changed() => {}
                delivery = source.next_delivery(&plan) => break delivery,
            }
        };
        Some((delivery.transpose()?, (source, plans)))
    })
}
