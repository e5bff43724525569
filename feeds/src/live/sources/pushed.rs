//! Sources that send when they please: lines, and a user's own stream.

use std::pin::pin;
use std::time::Duration;

use futures_util::stream;
use spreadline_engine::BoxError;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tracing::Instrument;

use super::gatherer::Gatherer;
use super::{BarDelivery, BarSource};
use crate::live::plan::{FeedPlan, PlanUpdates};
use crate::live::slice::Slice;

/// A silence this long is taken for the end of a backlog.
const PAUSE: Duration = Duration::from_secs(1);
/// How many rows a writer may be ahead of the feed.
const CAPACITY: usize = 64;

pub(super) type RowSender = mpsc::Sender<Result<Slice, BoxError>>;

/// What happens at the receiving end of the rows.
enum Arrival {
    Row(Result<Slice, BoxError>),
    Silence,
    End,
}

/// A source of the rows that `start` arranges to send. That is called when the first delivery is
/// wanted, and must not block.
pub(super) fn source(
    start: impl FnOnce(RowSender, &FeedPlan) + Send + 'static,
    plans: PlanUpdates,
) -> BarSource {
    let started = async move {
        let (sender, receiver) = mpsc::channel(CAPACITY);
        start(sender, &plans.borrow());
        let mut bars = PushedBars { gatherer: Gatherer::new(), is_paused: true };
        let batches = arrivals(receiver).map(move |arrival| bars.after(arrival, &plans.borrow()));
        stream::StreamExt::flat_map(batches, stream::iter)
    };
    BarSource::new(stream::StreamExt::flatten(stream::once(started)))
}

/// A source of a user's `rows`. They run as a task of their own, so that they go on arriving while
/// the feed's reader is busy, and a panic in them becomes an error.
pub(in crate::live) fn from_stream(
    rows: impl Stream<Item = Result<Slice, BoxError>> + Send + 'static,
    plans: PlanUpdates,
) -> BarSource {
    let start = |sender: RowSender, _: &FeedPlan| {
        let mut task = tokio::spawn(forward(rows, sender.clone()).in_current_span());
        tokio::spawn(async move {
            tokio::select! {
                () = sender.closed() => task.abort(),
                ended = &mut task => if let Err(panic) = ended {
                    sender.send(Err(format!("the feed failed: {panic}").into())).await.ok();
                }
            }
        });
    };
    source(start, plans)
}

/// Sends `rows` up to their first error.
async fn forward(rows: impl Stream<Item = Result<Slice, BoxError>>, sender: RowSender) {
    let mut rows = pin!(rows);
    while let Some(row) = rows.next().await {
        let has_failed = row.is_err();
        if sender.send(row).await.is_err() || has_failed {
            return;
        }
    }
}

/// Each row, one `Silence` for each pause after a row, and then the `End`.
fn arrivals(rows: mpsc::Receiver<Result<Slice, BoxError>>) -> impl Stream<Item = Arrival> {
    ReceiverStream::new(rows)
        .timeout(PAUSE)
        .skip_while(Result::is_err)
        .map(|row| row.map_or(Arrival::Silence, Arrival::Row))
        .chain(tokio_stream::once(Arrival::End))
}

/// Makes deliveries of arrivals.
struct PushedBars {
    gatherer: Gatherer,
    is_paused: bool,
}

impl PushedBars {
    /// What there is to deliver after `arrival`.
    fn after(&mut self, arrival: Arrival, plan: &FeedPlan) -> Vec<Result<BarDelivery, BoxError>> {
        let last = match arrival {
            Arrival::Row(row) => {
                if self.is_paused {
                    self.is_paused = false;
                    plan.monitor.answered(plan.clock.now(), None);
                }
                row.and_then(|row| self.gatherer.push(row, plan)).err().map(Err)
            }
            Arrival::Silence => {
                tracing::debug!("the source has fallen silent");
                self.is_paused = true;
                self.gatherer.close_lone_row(plan);
                Some(Ok(BarDelivery::Paused))
            }
            Arrival::End => {
                tracing::debug!("the source has ended");
                self.gatherer.close_lone_row(plan);
                None
            }
        };
        let bars = self.gatherer.ready.drain(..).map(|bar| Ok(BarDelivery::Bar(bar)));
        bars.chain(last).collect()
    }
}
