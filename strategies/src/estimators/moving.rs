//! The half that all estimators of a moving hedge share.

use spreadline_engine::{ActorResult, Context, Event, Hedge, Legs, Topics};

use super::spread_window::SpreadWindow;

/// Two years of trading days: the paper's M.
pub(crate) const DEFAULT_WINDOW: usize = 504;

pub(super) const TOPICS: Topics = Topics::DAY_START.union(Topics::BAR);

/// An estimator that fits a new line for each bar. The spreads that its lines left over the last
/// window give each hedge its mean and sigma.
pub trait MovingHedge {
    /// The bars in its window.
    fn window(&self) -> usize;

    /// The line for the next bar, once there is one.
    fn line(&self) -> Option<Hedge>;

    /// Learns a bar's log closes, and returns the line that this bar trades on.
    ///
    /// # Errors
    /// If no line can be fitted to these prices.
    fn learn(&mut self, logs: Legs) -> Result<Option<Hedge>, &'static str>;

    /// Where it keeps its spreads.
    fn spreads(&mut self) -> &mut SpreadWindow;

    /// Takes a bar's log closes, and returns that bar's hedge.
    ///
    /// # Errors
    /// As for [`learn`](Self::learn).
    #[inline]
    fn observe(&mut self, logs: Legs) -> Result<Option<Hedge>, &'static str> {
        let Some(line) = self.learn(logs)? else { return Ok(None) };
        let window = self.window();
        let hedge = self.spreads().complete(line, window);
        self.spreads().record(line, logs, window);
        Ok(hedge)
    }
}

/// Publishes the hedge as a bar starts or, with `after_close`, once its close is known.
#[inline]
pub(super) fn publish_hedge(
    estimator: &mut impl MovingHedge,
    after_close: bool,
    event: &Event,
    ctx: &mut Context,
) -> ActorResult {
    let window = estimator.window();
    let hedge = match event {
        Event::DayStart if !after_close => {
            estimator.line().and_then(|line| estimator.spreads().complete(line, window))
        }
        Event::Bar(bar) => estimator.observe(bar.logs())?.filter(|_| after_close),
        _ => None,
    };
    if let Some(hedge) = hedge {
        ctx.set_hedge(hedge);
    }
    Ok(())
}
