use spreadline_engine::{Hedge, Legs};
use spreadline_stats::{Moments, Rolling};

/// The recent spreads of a moving hedge, which give it its mean and sigma.
///
/// Each spread is kept as it was measured on its own day, with that day's α and β.
#[derive(Debug, Clone, Default)]
pub struct SpreadWindow(Rolling<Moments>);

impl SpreadWindow {
    /// Records today's spread under today's `line`, keeping the latest `window`.
    #[inline]
    pub fn record(&mut self, line: Hedge, logs: Legs, window: usize) {
        self.0.push(line.spread(logs), window);
    }

    /// Gives `line` the recorded spreads' mean and sigma, once there is a whole `window` of them.
    #[inline]
    pub fn complete(&self, line: Hedge, window: usize) -> Option<Hedge> {
        // A spread this small is the rounding error of the logs, and must not pass for a signal.
        const FLAT: f64 = 1e-11;
        let spreads = self.0.full(window)?;
        let sigma = spreads.deviation();
        Some(line.with_spread(spreads.mean(), if sigma > FLAT { sigma } else { 0.0 }))
    }
}
