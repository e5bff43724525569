//! The equity that open positions require.

use super::holdings::Holding;
use super::state::Account;
use crate::MarginCall;

impl Account {
    /// Whether any symbol of this round has a maintenance margin.
    #[inline]
    pub fn has_maintenance_margin(&self) -> bool {
        self.has_maintenance_margin
    }

    /// Tests equity against the maintenance margin, at the latest prices. An account that has no
    /// equity left is insolvent, and gets no call.
    pub fn check_margin(&mut self) -> Option<MarginCall> {
        self.value_holdings();
        let (equity, required) = (self.equity(), self.weighted_gross(|it| it.maintenance_margin));
        self.margin_to_spare = Some(equity - required);
        let is_called = 0.0 < equity && equity < required;
        if is_called {
            // The call closes these holdings before the bar ends.
            self.raise_peaks();
        }
        is_called.then_some(MarginCall { equity, required })
    }

    /// What the last such test found: equity less the maintenance margin. It is given once.
    pub fn take_margin_to_spare(&mut self) -> Option<f64> {
        self.margin_to_spare.take()
    }

    /// The gross exposure as the holdings were last valued, with each symbol's part times its `weight`.
    pub(super) fn weighted_gross(&self, weight: impl Fn(&Holding) -> f64) -> f64 {
        let parts =
            self.holdings.open().map(|(_, it)| weight(it) * it.value.counted(self.is_netted));
        // An empty sum is -0, which a table would show.
        parts.fold(0.0, |sum, part| sum + part)
    }
}
