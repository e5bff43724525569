//! Sources that send when they please: standard input, and a user's own [`Feed`].

use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::{BoxError, Feed};
use tokio::sync::mpsc;

use super::gatherer::Gatherer;
use super::slice::{MarketUpdate, Slice, Symbol};
use super::source::{FeedPlan, Source};

/// A silence this long is taken for the end of a backlog.
const PAUSE: Duration = Duration::from_secs(1);
const CAPACITY: usize = 64;

pub(super) type Sender = mpsc::Sender<Result<Slice, BoxError>>;
type Start = Box<dyn FnOnce(Sender, &FeedPlan) + Send>;

pub(super) struct Pushed {
    start: Option<(Start, Sender)>,
    bars: mpsc::Receiver<Result<Slice, BoxError>>,
    gatherer: Gatherer,
    paused: bool,
}

impl Pushed {
    /// `start` is called when the first bar is wanted, and must not block.
    pub fn new(start: impl FnOnce(Sender, &FeedPlan) + Send + 'static) -> Self {
        let (sender, bars) = mpsc::channel(CAPACITY);
        Self {
            start: Some((Box::new(start), sender)),
            bars,
            gatherer: Gatherer::new(),
            paused: true,
        }
    }

    /// Runs `feed` as a task of its own, so that a pause is seen without cancelling its future.
    pub fn from_feed(feed: impl Feed + 'static, pair: [Symbol; 2]) -> Self {
        Self::new(|sender, _| {
            tokio::spawn(async move {
                let mut task = tokio::spawn(forward(feed, pair, sender.clone()));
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

async fn forward(mut feed: impl Feed, [y, x]: [Symbol; 2], sender: Sender) {
    while let Some(next) = feed.next_bar().await.transpose() {
        let failed = next.is_err();
        if sender.send(next.map(|bar| Slice::of_pair(&bar, &y, &x))).await.is_err() || failed {
            return;
        }
    }
}

#[async_trait]
impl Source for Pushed {
    async fn next(&mut self, plan: &FeedPlan) -> Result<Option<MarketUpdate>, BoxError> {
        if let Some((start, sender)) = self.start.take() {
            start(sender, plan);
        }
        loop {
            if let Some(bar) = self.gatherer.ready.pop_front() {
                return Ok(Some(MarketUpdate::Bar(bar)));
            }
            let next = match self.paused {
                true => Ok(self.bars.recv().await),
                false => tokio::time::timeout(PAUSE, self.bars.recv()).await,
            };
            let Ok(Some(row)) = next else {
                self.gatherer.rest(plan);
                if !self.gatherer.ready.is_empty() {
                    continue;
                }
                self.paused = true;
                return Ok(next.is_err().then_some(MarketUpdate::Paused));
            };
            if std::mem::replace(&mut self.paused, false) {
                plan.monitor.answered(plan.clock.now(), None);
            }
            self.gatherer.push(row?, plan)?;
        }
    }
}
