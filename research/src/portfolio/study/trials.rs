use serde::{Deserialize, Serialize};
use spreadline_engine::InvalidSetting;

/// The fewest trials that give a p-value of 0.01.
pub(super) const FEWEST_TRIALS: usize = 99;

/// How a portfolio is studied: its scenario's `[study]` table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TestPlan {
    /// The luck test's surrogates; 0 leaves it out. The default is 999, or as few as 99 with slow
    /// actors or a large portfolio.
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
        Self { surrogates: None, draws: FEWEST_TRIALS, resamples: 2_000, seed: 1 }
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
