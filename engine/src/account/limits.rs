use serde::{Deserialize, Serialize};

use crate::InvalidSetting;
use crate::events::source;

/// How much a portfolio may hold. Neither limit is set by default.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limits {
    /// The most pairs that may hold a position or a waiting entry.
    pub max_open: Option<usize>,
    /// The most gross exposure, waiting entries included, as a multiple of equity.
    pub max_gross: Option<f64>,
}

impl Limits {
    /// The source that a limit's refusals have, in records and in an outcome.
    #[doc(hidden)]
    pub const SOURCE: &str = source::LIMITS;
    /// The reason given for an entry that [`max_open`](Self::max_open) refuses.
    #[doc(hidden)]
    pub const TOO_MANY: &str = "`portfolio.max_open` pairs are open";
    /// The reason given for an entry that [`max_gross`](Self::max_gross) refuses.
    #[doc(hidden)]
    pub const TOO_LARGE: &str = "it would pass `portfolio.max_gross`";

    /// Sets both limits.
    pub const fn new(max_open: Option<usize>, max_gross: Option<f64>) -> Self {
        Self { max_open, max_gross }
    }

    /// Checks that the limits allow some trade.
    ///
    /// # Errors
    /// The first that is not above 0.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        let open = self.max_open.unwrap_or(1);
        InvalidSetting::unless(open > 0, "max_open", open as f64, "1 or more")?;
        let gross = self.max_gross.unwrap_or(1.0);
        InvalidSetting::unless(gross > 0.0, "max_gross", gross, "above 0 (1.5 is 150% of equity)")
    }

    /// Whether any limit is set.
    pub(super) fn any(&self) -> bool {
        let Self { max_open, max_gross } = self;
        max_open.is_some() || max_gross.is_some()
    }

    /// The limit that an entry of `gross` dollars would break, on top of what is already `used`.
    pub(super) fn broken_by(&self, used: Usage, gross: f64, equity: f64) -> Option<&'static str> {
        // An entry that just fills the limit must not be refused by rounding.
        const SLACK: f64 = 1.0 + 1e-12;
        if self.max_open.is_some_and(|most| used.spreads >= most) {
            return Some(Self::TOO_MANY);
        }
        if self.max_gross.is_some_and(|most| used.gross + gross > most * equity * SLACK) {
            return Some(Self::TOO_LARGE);
        }
        None
    }
}

/// How much of the limits is taken up by positions and by waiting entries.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Usage {
    pub spreads: usize,
    pub gross: f64,
}
