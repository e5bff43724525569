//! Follows price files that another program writes.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use async_trait::async_trait;
use spreadline_engine::BoxError;

use super::clock::after;
use super::pairing::{Rows, release, rows_of};
use super::{Plan, Source, Time, Update};
use crate::files::growing::{paths, read_growing};
use crate::files::{PriceSource, ReadError, ReadOptions};

const POLL: Duration = Duration::from_secs(1);

/// Each file's size and time, which change whenever it is written.
type Stamps = Vec<(PathBuf, Option<(u64, SystemTime)>)>;

pub(super) struct Files {
    sources: Vec<PriceSource>,
    options: ReadOptions,
    queue: VecDeque<Update>,
    /// The files as they were at the last reading.
    read: Option<Stamps>,
    warnings: Vec<String>,
    /// When a day that lacks a price stops holding up the others.
    deadline: Option<Time>,
}

#[async_trait]
impl Source for Files {
    async fn next(&mut self, plan: &Plan) -> Result<Option<Update>, BoxError> {
        while self.queue.is_empty() {
            let first = self.read.is_none();
            if !first && plan.once {
                return Ok(None);
            }
            self.read = Some(if first { self.stamps() } else { self.wait_for_change(plan).await });
            match self.load(plan) {
                Ok(legs) => {
                    let late = release(&legs, plan, &mut self.queue);
                    self.deadline = late.as_ref().and_then(|late| late.deadline);
                    plan.monitor.answered(plan.clock.now(), late.map(|late| late.message));
                    self.queue.push_back(Update::CaughtUp);
                }
                Err(error) if first => return Err(error.into()),
                Err(error) => {
                    self.deadline = None;
                    plan.monitor.report(Some(format!("{error}; waiting for the files to change")));
                }
            }
        }
        Ok(self.queue.pop_front())
    }
}

impl Files {
    pub fn new(sources: Vec<PriceSource>, options: ReadOptions) -> Self {
        let (queue, warnings) = Default::default();
        Self { sources, options, queue, read: None, warnings, deadline: None }
    }

    /// Waits until the files have changed and then stood still for one look, so that a file
    /// being rewritten is not read half-way. A file that never rests is read after five.
    async fn wait_for_change(&self, plan: &Plan) -> Stamps {
        let mut previous = None;
        let mut restless = 0;
        loop {
            plan.clock.sleep_until(after(plan.clock.now(), plan.poll.unwrap_or(POLL))).await;
            let stamps = self.stamps();
            let due = self.deadline.is_some_and(|deadline| deadline <= plan.clock.now());
            if due || self.read.as_ref() != Some(&stamps) {
                restless += 1;
                if previous.as_ref() == Some(&stamps) || restless == 5 {
                    return stamps;
                }
            }
            previous = Some(stamps);
        }
    }

    fn stamps(&self) -> Stamps {
        let stamp = |path: PathBuf| {
            let stamp = path.metadata().and_then(|file| Ok((file.len(), file.modified()?)));
            (path, stamp.ok())
        };
        paths(&self.sources).map(stamp).collect()
    }

    fn load(&mut self, plan: &Plan) -> Result<[Rows; 2], ReadError> {
        let prices = read_growing(&self.sources, &plan.pair, &self.options)?;
        for warning in prices.warnings.iter().filter(|it| !self.warnings.contains(it)) {
            tracing::warn!(target: "spreadline", "{warning}");
        }
        self.warnings = prices.warnings;
        Ok([0, 1].map(|leg| prices.series.get(leg).map(rows_of).unwrap_or_default()))
    }
}
