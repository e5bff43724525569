use std::borrow::Cow;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use spreadline_engine::market::join;
use spreadline_engine::{BoxError, InvalidSetting};
use spreadline_stats::batch::{Estimate, Leg, test_both_ways};
use spreadline_stats::half_life;
use spreadline_stats::mackinnon::TWO_SERIES;

use super::ranking::Ranking;
use super::selector::Selector;
use crate::closes::Closes;

/// The pairs given to the kernel at once: few enough that those with gaps stay in the cache.
const BATCH: usize = 32;

/// The `cointegration` selector: ordered pairs that pass the Engle–Granger test with a positive β,
/// from the lowest statistic.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CointegrationSelector {
    /// A pair's p-value must be below this.
    pub max_p: f64,
    /// The shortest half-life, in bars.
    pub min_half_life: Option<f64>,
    /// The longest half-life, in bars.
    pub max_half_life: Option<f64>,
}

impl CointegrationSelector {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "cointegration";

    fn accepts(&self, test: &Estimate) -> bool {
        let allowed =
            self.min_half_life.unwrap_or(0.0)..=self.max_half_life.unwrap_or(f64::INFINITY);
        test.beta > 0.0
            && TWO_SERIES.p_value(test.statistic) < self.max_p
            && half_life(test.rho).is_some_and(|bars| allowed.contains(&bars))
    }

    /// Tests the symbol at `a` with each of `partners`, both ways, and returns the statistic, Y and
    /// X of each test that passes.
    fn score(
        &self,
        columns: &[LogPrices],
        a: usize,
        partners: &[usize],
    ) -> Vec<(f64, usize, usize)> {
        let joined: Vec<_> =
            partners.iter().map(|b| columns[a].on_common_bars(&columns[*b])).collect();
        let legs: Vec<_> = joined.iter().map(|[a, b]| (&**a, &**b)).collect();
        let mut passed = Vec::new();
        for (&b, [a_on_b, b_on_a]) in partners.iter().zip(test_both_ways(&legs)) {
            for (test, y, x) in [(a_on_b, a, b), (b_on_a, b, a)] {
                if let Ok(test) = test
                    && self.accepts(&test)
                {
                    passed.push((test.statistic, y, x));
                }
            }
        }
        passed
    }
}

impl Default for CointegrationSelector {
    fn default() -> Self {
        Self { max_p: 0.05, min_half_life: None, max_half_life: None }
    }
}

impl Selector for CointegrationSelector {
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
        let columns: Vec<_> =
            closes.candidates().par_iter().map(|it| LogPrices::new(it.closes)).collect();
        let row = |a: usize| -> Vec<_> {
            let partners: Vec<_> = closes.partners(a).collect();
            partners.chunks(BATCH).flat_map(|partners| self.score(&columns, a, partners)).collect()
        };
        let rows: Vec<_> = (0..columns.len()).into_par_iter().map(row).collect();
        Ok(Ranking::lowest_first(rows.into_iter().flatten()))
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let p = self.max_p;
        let least = self.min_half_life.unwrap_or(0.0);
        InvalidSetting::unless(p > 0.0 && p <= 1.0, "max_p", p, "above 0, up to 1 (0.05 is 5%)")?;
        InvalidSetting::unless(least >= 0.0, "min_half_life", least, "0 or more")?;
        let most = self.max_half_life.unwrap_or(f64::MAX);
        InvalidSetting::unless(most > least, "max_half_life", most, &format!("above {least}"))
    }
}

/// One symbol's log prices, with the work that its pairs share.
struct LogPrices {
    /// NaN where there is no price.
    logs: Vec<f64>,
    gaps: Vec<usize>,
    leg: Leg,
}

impl LogPrices {
    fn new(closes: &[f64]) -> Self {
        let logs: Vec<_> = closes.iter().map(|close| close.ln()).collect();
        let gaps = (0..logs.len()).filter(|bar| logs[*bar].is_nan()).collect();
        let mut priced = logs.clone();
        priced.retain(|log| !log.is_nan());
        Self { leg: Leg::new(&priced), logs, gaps }
    }

    /// Both legs on the bars that both have.
    fn on_common_bars<'a>(&'a self, other: &'a Self) -> [Cow<'a, Leg>; 2] {
        if self.gaps == other.gaps {
            return [Cow::Borrowed(&self.leg), Cow::Borrowed(&other.leg)];
        }
        let (own, others) = join::common_values(&self.logs, &other.logs);
        [self.leg_of(&own), other.leg_of(&others)]
    }

    /// The leg of `kept`, which are some of these logs. It is made anew only if any were left out.
    fn leg_of(&self, kept: &[f64]) -> Cow<'_, Leg> {
        if kept.len() == self.leg.levels().len() {
            Cow::Borrowed(&self.leg)
        } else {
            Cow::Owned(Leg::new(kept))
        }
    }
}
