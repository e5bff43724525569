use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spreadline_engine::{Date, InvalidSetting, Window};

use crate::study::{NamedWindow, OutOfSamplePlan, StudyPlan, WindowNames};

/// How a portfolio is studied: its scenario's `[study]` table, less the [`OptionalParts`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TestPlan {
    /// The luck test's surrogates; 0 leaves it out. The default is 999, or as few as 99 with slow
    /// actors or a large portfolio. If it is given, the grid is never thinned.
    pub surrogates: Option<usize>,
    /// The selection test's random draws; 0 leaves it out.
    pub draws: usize,
    /// The bootstrap's resamples.
    pub resamples: usize,
    /// The seed of the surrogates, the random draws and the resamples.
    pub seed: u64,
}

impl Default for TestPlan {
    fn default() -> Self {
        Self { surrogates: None, draws: 99, resamples: 2_000, seed: 1 }
    }
}

impl TestPlan {
    /// Checks that the counts are possible.
    ///
    /// # Errors
    /// The first that is not.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        const MOST: usize = 100_000;
        for (key, count) in [
            ("surrogates", self.surrogates.unwrap_or(0)),
            ("draws", self.draws),
            ("resamples", self.resamples),
        ] {
            // With fewer, no p-value could be as low as 5%.
            let possible = count == 0 || (19..=MOST).contains(&count);
            InvalidSetting::unless(
                possible,
                key,
                count as f64,
                &format!("0, or from 19 to {MOST}"),
            )?;
        }
        Ok(())
    }
}

/// The parts of a pair's study that a portfolio's has only when they are given: the other keys of
/// its `[study]` table.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(from = "WrittenParts", into = "WrittenParts")]
#[non_exhaustive]
pub struct OptionalParts {
    /// The days that are held back. They are a replay of their own, whose rounds start on their
    /// first day.
    pub out_of_sample: Option<OutOfSamplePlan>,
    /// The windows to leave out, to see what the edge owes to them.
    pub exclude: Vec<Window>,
    /// What to call those of them that have a name.
    pub exclude_names: WindowNames,
    /// The values to try for any numeric setting, as in [`StudyPlan::sensitivity`].
    pub sensitivity: Map<String, Value>,
}

/// The [`OptionalParts`] as a scenario writes them, with each name inside its window.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenParts {
    #[serde(skip_serializing_if = "Option::is_none")]
    out_of_sample: Option<OutOfSamplePlan>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    exclude: Vec<NamedWindow>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    sensitivity: Map<String, Value>,
}

impl From<OptionalParts> for WrittenParts {
    fn from(
        OptionalParts { out_of_sample, exclude, exclude_names, sensitivity }: OptionalParts,
    ) -> Self {
        Self { out_of_sample, exclude: NamedWindow::join(&exclude, &exclude_names), sensitivity }
    }
}

impl From<WrittenParts> for OptionalParts {
    fn from(WrittenParts { out_of_sample, exclude, sensitivity }: WrittenParts) -> Self {
        let (exclude, exclude_names) = NamedWindow::split(exclude);
        Self { out_of_sample, exclude, exclude_names, sensitivity }
    }
}

impl OptionalParts {
    /// Checks them against the last day of the trading window, if it has one.
    ///
    /// # Errors
    /// The first impossible setting, under its key in `[study]`.
    pub fn check(&self, trading_to: Option<Date>) -> Result<(), InvalidSetting> {
        if self.out_of_sample.is_some() && trading_to.is_none() {
            let problem = "needs days after the trading window, which runs to the last price; set trading.to to the last day in sample";
            return Err(InvalidSetting::new("out_of_sample", problem));
        }
        self.with_trials(&TestPlan::default()).check_optional_parts(trading_to)
    }

    /// The plan of the one study.
    pub(super) fn with_trials(&self, trials: &TestPlan) -> StudyPlan {
        StudyPlan {
            exclude: self.exclude.clone(),
            exclude_names: self.exclude_names.clone(),
            sensitivity: self.sensitivity.clone(),
            out_of_sample: self.out_of_sample.unwrap_or_default(),
            seed: trials.seed,
            surrogates: trials.surrogates,
            resamples: trials.resamples,
            ..StudyPlan::default()
        }
    }
}
