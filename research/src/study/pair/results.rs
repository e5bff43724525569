use serde::Serialize;
use spreadline_engine::{Date, Stamp};
use spreadline_stats::Overfitting;

use super::alarm::Alarm;
use super::formation::FormationStudy;
use super::stability::Stability;
use crate::luck::Luck;
use crate::study::exclusion::Exclusion;
use crate::study::fragility::Fragility;
use crate::study::measured::Optimum;
use crate::study::out_of_sample::OutOfSample;
use crate::study::part::Part;
use crate::study::results::StudyResults;
use crate::study::sensitivity::Sensitivity;
use crate::study::verdict::Verdict;
use crate::study::walk_forward::WalkForward;

/// The tests that only one pair has.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PairTests {
    /// The day on which the [`alarm`](Self::alarm) rang, if it did.
    pub break_date: Option<Date>,
    /// The bar on which it rang, if bars are shorter than a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub break_at: Option<Stamp>,
    /// The break guard's alarm, as fitted in formation, over the trading window and the later days.
    pub alarm: Part<Alarm>,
    /// The verdict's break test: the same alarm, fitted up to the end of trading, over the later days.
    pub later_break: Part<Alarm>,
    /// The pair before trading.
    pub formation: FormationStudy,
    /// Cointegration through time.
    pub stability: Part<Stability>,
}

/// Every analysis of one pair: its [`StudyResults`] and its [`PairTests`] in one.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Study {
    /// As [`StudyResults::verdict`].
    pub verdict: Verdict,
    /// As [`StudyResults::luck`].
    pub luck: Part<Luck>,
    /// As [`PairTests::break_date`].
    pub break_date: Option<Date>,
    /// As [`PairTests::break_at`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub break_at: Option<Stamp>,
    /// As [`PairTests::alarm`].
    pub alarm: Part<Alarm>,
    /// As [`PairTests::later_break`].
    pub later_break: Part<Alarm>,
    /// As [`PairTests::formation`].
    pub formation: FormationStudy,
    /// As [`StudyResults::in_sample`].
    pub in_sample: Optimum,
    /// As [`StudyResults::sensitivity`].
    pub sensitivity: Sensitivity,
    /// As [`StudyResults::walk_forward`].
    pub walk_forward: Part<WalkForward>,
    /// As [`StudyResults::exclusion`].
    pub exclusion: Part<Exclusion>,
    /// As [`StudyResults::out_of_sample`].
    pub out_of_sample: Part<OutOfSample>,
    /// As [`StudyResults::overfitting`].
    pub overfitting: Part<Overfitting>,
    /// As [`StudyResults::fragility`].
    pub fragility: Part<Fragility>,
    /// As [`PairTests::stability`].
    pub stability: Part<Stability>,
}

impl Study {
    pub(super) fn new(results: StudyResults, tests: PairTests) -> Self {
        Self {
            verdict: results.verdict,
            luck: results.luck,
            break_date: tests.break_date,
            break_at: tests.break_at,
            alarm: tests.alarm,
            later_break: tests.later_break,
            formation: tests.formation,
            in_sample: results.in_sample,
            sensitivity: results.sensitivity,
            walk_forward: results.walk_forward,
            exclusion: results.exclusion,
            out_of_sample: results.out_of_sample,
            overfitting: results.overfitting,
            fragility: results.fragility,
            stability: tests.stability,
        }
    }

    /// The optimum without the excluded days, if any trading day was excluded.
    pub fn excluding(&self) -> Option<&Exclusion> {
        self.exclusion.done().filter(|exclusion| !exclusion.windows.is_empty())
    }
}
