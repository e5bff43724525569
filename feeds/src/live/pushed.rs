//! Sources that send when they please: standard input, and a user's own [`Feed`].

use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::{BoxError, Feed};
use tokio::sync::mpsc;

use super::{LiveBar, Plan, Source, Update};

/// A silence this long is taken for the end of a backlog.
const PAUSE: Duration = Duration::from_secs(1);
const CAPACITY: usize = 64;

pub(super) type Sender = mpsc::Sender<Result<LiveBar, BoxError>>;
type Start = Box<dyn FnOnce(Sender) + Send>;

pub(super) struct Pushed {
    start: Option<(Start, Sender)>,
    bars: mpsc::Receiver<Result<LiveBar, BoxError>>,
    paused: bool,
}

impl Pushed {
    /// `start` is called when the first bar is wanted, and must not block.
    pub fn new(start: impl FnOnce(Sender) + Send + 'static) -> Self {
        let (sender, bars) = mpsc::channel(CAPACITY);
        Self { start: Some((Box::new(start), sender)), bars, paused: true }
    }

    /// Runs `feed` as a task of its own, so that a pause is seen without cancelling its future.
    pub fn from_feed(feed: impl Feed + 'static) -> Self {
        Self::new(|sender| {
            tokio::spawn(async move {
                let mut task = tokio::spawn(forward(feed, sender.clone()));
                tokio::select! {
                    () = sender.closed() => task.abort(),
                    ended = &mut task => if let Err(panic) = ended {
                        sender.send(Err(format!("the feed failed: {panic}").into())).await.ok();
                    }
                }
            });
        })
    }
}

async fn forward(mut feed: impl Feed, sender: Sender) {
    while let Some(next) = feed.next_bar().await.transpose() {
        let failed = next.is_err();
        if sender.send(next.map(LiveBar::plain)).await.is_err() || failed {
            return;
        }
    }
}

#[async_trait]
impl Source for Pushed {
    async fn next(&mut self, plan: &Plan) -> Result<Option<Update>, BoxError> {
        if let Some((start, sender)) = self.start.take() {
            start(sender);
        }
        let next = if self.paused {
            self.bars.recv().await
        } else if let Ok(next) = tokio::time::timeout(PAUSE, self.bars.recv()).await {
            next
        } else {
            self.paused = true;
            return Ok(Some(Update::Paused));
        };
        if std::mem::replace(&mut self.paused, false) {
            plan.monitor.answered(plan.clock.now(), None);
        }
        Ok(next.transpose()?.map(Update::Bar))
    }
}
