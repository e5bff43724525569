use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::{Bar, BoxError, Date};

use super::clock::after;
use super::{LiveBar, Plan, Source, Update};

/// Plays stored bars as if those from `live_from` on were arriving one by one.
pub(super) struct Demo {
    pub bars: std::iter::Peekable<std::vec::IntoIter<Bar>>,
    pub live_from: Date,
    pub pace: Duration,
    pub caught_up: bool,
}

#[async_trait]
impl Source for Demo {
    async fn next(&mut self, plan: &Plan) -> Result<Option<Update>, BoxError> {
        let Some(date) = self.bars.peek().map(|bar| bar.date) else { return Ok(None) };
        if date >= self.live_from && plan.is_new(date) {
            if !std::mem::replace(&mut self.caught_up, true) {
                return Ok(Some(Update::CaughtUp));
            }
            if !plan.once {
                plan.clock.sleep_until(after(plan.clock.now(), self.pace)).await;
                plan.monitor.answered(plan.clock.now(), None);
            }
        }
        Ok(self.bars.next().map(|bar| Update::Bar(LiveBar::plain(bar))))
    }
}
