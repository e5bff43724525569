//! How much an account may hold, as a user sets it.

use serde::{Deserialize, Serialize};

use crate::InvalidSetting;
use crate::events::source;

/// How much an account may hold. No limit is set by default.
///
/// Each is measured on the open positions and the waiting entries and increases, and stops only those.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limits {
    /// The most pairs that may hold a position or a waiting entry.
    pub max_open: Option<usize>,
    /// The most gross exposure, as a multiple of equity.
    pub max_gross: Option<f64>,
    /// The most net exposure, long or short, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_net: Option<f64>,
    /// The most net value of any one symbol, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_holding: Option<f64>,
    /// The most net value of any one group of symbols, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_group: Option<f64>,
}

impl Limits {
    /// The keys of the limits that a lone pair may have too.
    #[doc(hidden)]
    pub const OF_LONE_PAIR: [&str; 3] = ["max_gross", "max_net", "max_holding"];
    /// The source that a limit's refusals have, in records and in an outcome.
    #[doc(hidden)]
    pub const SOURCE: &str = source::LIMITS;
    /// The reason given for an entry that [`max_open`](Self::max_open) refuses.
    #[doc(hidden)]
    pub const TOO_MANY: &str = "`portfolio.max_open` pairs are open";
    /// The reason given for an entry that [`max_gross`](Self::max_gross) refuses.
    #[doc(hidden)]
    pub const TOO_LARGE: &str = "it would pass `portfolio.max_gross`";
    /// The same for [`max_net`](Self::max_net).
    #[doc(hidden)]
    pub const NET_TOO_LARGE: &str = "it would pass `portfolio.max_net`";
    /// The same for [`max_holding`](Self::max_holding).
    #[doc(hidden)]
    pub const HOLDING_TOO_LARGE: &str = "it would pass `portfolio.max_holding`";
    /// The same for [`max_group`](Self::max_group).
    #[doc(hidden)]
    pub const GROUP_TOO_LARGE: &str = "it would pass `portfolio.max_group`";
    /// The same for the initial margin.
    #[doc(hidden)]
    pub const MARGIN_TOO_LARGE: &str = "equity would not cover the initial margin";

    /// Sets the first two limits, and no other.
    pub const fn new(max_open: Option<usize>, max_gross: Option<f64>) -> Self {
        Self { max_open, max_gross, max_net: None, max_holding: None, max_group: None }
    }

    /// Checks that the limits allow some trade.
    ///
    /// # Errors
    /// The first that is not above 0.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        let Self { max_open, max_gross, max_net, max_holding, max_group } = *self;
        let open = max_open.unwrap_or(1);
        InvalidSetting::unless(open > 0, "max_open", open as f64, "1 or more")?;
        for (key, most) in [
            ("max_gross", max_gross),
            ("max_net", max_net),
            ("max_holding", max_holding),
            ("max_group", max_group),
        ] {
            let most = most.unwrap_or(1.0);
            InvalidSetting::unless(most > 0.0, key, most, "above 0 (1.5 is 150% of equity)")?;
        }
        Ok(())
    }

    /// Whether any limit is set.
    pub fn any(&self) -> bool {
        *self != Self::default()
    }
}
