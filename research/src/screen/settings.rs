use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use spreadline_engine::{InvalidSetting, Window};
use spreadline_stats::MIN_OBSERVATIONS;
use spreadline_strategies::Strategy;
use spreadline_strategies::settings::within;

use super::error::Error;
use super::pair::{LEVEL, ScreenedPair};

/// What to screen, and what to do with the pairs that pass.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The days that are tested. No other price affects the ranking.
    pub window: Window,
    /// The fewest common days on which a pair is tested. The default is half of the days that the
    /// longest series has in the window, or 252 if that is less.
    pub min_days: Option<usize>,
    /// Each symbol's group, such as its sector. With these, only pairs inside a group are tested.
    pub groups: Option<BTreeMap<String, String>>,
    /// Which of the tested pairs are listed.
    pub filter: Filter,
    /// Where and how the candidates are traded afterwards.
    pub later: Option<LaterWindow>,
}

/// Which pairs are listed. It looks at a test's result, so it changes no count and no q-value.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Filter {
    /// The highest p-value. With it every listed pair is a candidate; without, those below 5%.
    pub max_p: Option<f64>,
    /// The shortest half-life, in days.
    pub min_half_life: Option<f64>,
    /// The longest half-life, in days.
    pub max_half_life: Option<f64>,
    /// The sign of β.
    pub beta: Option<Sign>,
}

/// The sign of a hedge ratio.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sign {
    /// One leg is long and the other short.
    Positive,
    /// Both legs are on the same side.
    Negative,
}

/// A window after the tested one, and the strategy that trades each candidate in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LaterWindow {
    /// The trading days.
    pub window: Window,
    /// The strategy. The default one keeps the hedge frozen.
    pub strategy: Strategy,
}

impl LaterWindow {
    /// Trades `strategy` over `window`.
    pub const fn new(window: Window, strategy: Strategy) -> Self {
        Self { window, strategy }
    }
}

impl Settings {
    /// Tests every pair over `window`, with no filter and no later window.
    pub fn new(window: Window) -> Self {
        Self { window, min_days: None, groups: None, filter: Filter::default(), later: None }
    }

    /// Checks the settings that need no prices to be judged.
    ///
    /// # Errors
    /// The first impossible setting.
    pub fn check(&self) -> Result<(), Error> {
        let later = self.later.as_ref().map(|later| later.window);
        self.window.check().map_err(within("window"))?;
        later.iter().try_for_each(Window::check).map_err(within("later.window"))?;
        if let Some(later) = later.filter(|later| later.from <= self.window.to) {
            return Err(Error::LookAhead { window: self.window, later });
        }
        if let Some(days) = self.min_days {
            let least = format!("at least {MIN_OBSERVATIONS}");
            InvalidSetting::unless(days >= MIN_OBSERVATIONS, "min_days", days as f64, &least)?;
        }
        Ok(self.filter.check()?)
    }
}

impl Filter {
    fn check(&self) -> Result<(), InvalidSetting> {
        if let Some(p) = self.max_p {
            InvalidSetting::unless(p > 0.0 && p <= 1.0, "max_p", p, "above 0 and at most 1")?;
        }
        let shortest = self.min_half_life.unwrap_or(0.0);
        InvalidSetting::unless(shortest >= 0.0, "min_half_life", shortest, "0 or more")?;
        self.max_half_life.map_or(Ok(()), |days| {
            let expected = format!("above {shortest}");
            InvalidSetting::unless(days > shortest, "max_half_life", days, &expected)
        })
    }

    /// A pair with no half-life meets no limit on it.
    pub(super) fn lists(&self, pair: &ScreenedPair) -> bool {
        let has_sign = |sign| (pair.beta > 0.0) == (sign == Sign::Positive);
        self.max_p.is_none_or(|most| pair.p_value <= most)
            && self.min_half_life.is_none_or(|days| pair.half_life.is_some_and(|it| it >= days))
            && self.max_half_life.is_none_or(|days| pair.half_life.is_some_and(|it| it <= days))
            && self.beta.is_none_or(has_sign)
    }

    /// Whether a listed pair is a candidate.
    pub(super) fn chooses(&self, pair: &ScreenedPair) -> bool {
        self.max_p.is_some() || pair.p_value < LEVEL
    }
}
