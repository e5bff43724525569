//! Johansen's test of how many mixes of some series are stationary.

use serde::Serialize;

use crate::MIN_OBSERVATIONS;
use crate::cointegration::COLLINEAR_R_SQUARED;
use crate::eigen::all_eigenpairs;
use crate::error::Error;
use crate::multiple_regression::{Regressors, columns};

/// The trace statistic's critical values at 10%, 5% and 1%, for one common trend, then two, and so on.
/// They are those of MacKinnon, Haug and Michelis (1999) that statsmodels lists for a constant.
const CRITICAL: [[f64; 3]; 12] = [
    [2.7055, 3.8415, 6.6349],
    [13.4294, 15.4943, 19.9349],
    [27.0669, 29.7961, 35.4628],
    [44.4929, 47.8545, 54.6815],
    [65.8202, 69.8189, 77.8202],
    [91.109, 95.7542, 104.9637],
    [120.3673, 125.6185, 135.9825],
    [153.6341, 159.529, 171.0905],
    [190.8714, 197.3772, 210.0366],
    [232.103, 239.2468, 253.2526],
    [277.374, 285.1402, 300.2821],
    [326.5354, 334.9795, 351.215],
];

/// The result of Johansen's test. Each list has an item for each series, and item r is about the
/// hypothesis that at most r mixes are stationary.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Johansen {
    /// The trace statistics. One above its critical value rejects its hypothesis.
    pub trace: Vec<f64>,
    /// The eigenvalues, from the largest down. The larger, the faster its mix reverts.
    pub eigenvalues: Vec<f64>,
    /// The weights of each mix, on the series in the order given. The first weight is not negative.
    pub vectors: Vec<Vec<f64>>,
    /// The critical values of the trace statistics at the 1% level.
    pub critical_1pct: Vec<f64>,
    /// At the 5% level.
    pub critical_5pct: Vec<f64>,
    /// At the 10% level.
    pub critical_10pct: Vec<f64>,
    /// The number of stationary mixes: that of the first hypothesis that stands at 5%.
    pub rank: usize,
}

impl Johansen {
    /// The most series that the critical values cover.
    pub const MOST_SERIES: usize = CRITICAL.len();
}

/// Tests `series` of the same bars for cointegration, with a constant and one lagged change. It is
/// statsmodels' `coint_johansen(series, 0, 1)`.
///
/// # Errors
/// If there are under 2 or over 12 series; if they are too short, differ in length, are constant or are
/// not finite; or if one is a weighted sum of others, or follows an exact rule.
pub fn johansen(series: &[impl AsRef<[f64]>]) -> Result<Johansen, Error> {
    let count = series.len();
    if !(2..=Johansen::MOST_SERIES).contains(&count) {
        return Err(Error::SeriesCount { most: Johansen::MOST_SERIES, found: count });
    }
    // With fewer bars, the lagged changes and the levels would explain some mix of the changes whole.
    let (needed, found) = (MIN_OBSERVATIONS.max(3 * count + 4), series[0].as_ref().len());
    if found < needed {
        return Err(Error::TooShort { needed, found });
    }
    let levels = columns(series)?;
    Regressors::new(levels.clone())?;

    let rows = found - 2;
    let changes = levels.rows(1, rows + 1) - levels.rows(0, rows + 1);
    let regressors = |series| Regressors::new(series).map_err(|_| Error::Deterministic);
    let lagged = regressors(changes.rows(0, rows).into_owned())?;
    let changes_left = regressors(lagged.residuals_of_each(changes.rows(1, rows).into_owned()))?;
    let levels_left = regressors(lagged.residuals_of_each(levels.rows(1, rows).into_owned()))?;

    // The eigenvalues are the squared canonical correlations between those two sets of residuals.
    let ((of_changes, _), (of_levels, r)) =
        (changes_left.into_q_and_r(), levels_left.into_q_and_r());
    let overlap = of_changes.tr_mul(&of_levels);
    let (mut eigenvalues, mut vectors) = (Vec::new(), Vec::new());
    for (value, direction) in all_eigenpairs(overlap.tr_mul(&overlap)) {
        let vector = r.solve_upper_triangular(&direction).filter(|_| value < COLLINEAR_R_SQUARED);
        let vector = vector.ok_or(Error::Deterministic)?;
        // Each mix of the levels' residuals is scaled to a variance of 1.
        let scale = (rows as f64).sqrt().copysign(vector[0]);
        vectors.push((vector * scale).data.into());
        eigenvalues.push(value);
    }

    let statistic = |from: usize| {
        -(rows as f64) * eigenvalues[from..].iter().map(|value| (1.0 - value).ln()).sum::<f64>()
    };
    let trace = Vec::from_iter((0..count).map(statistic));
    let [critical_10pct, critical_5pct, critical_1pct] = [0, 1, 2]
        .map(|level| Vec::from_iter(CRITICAL[..count].iter().rev().map(|values| values[level])));
    let rank = trace.iter().zip(&critical_5pct).take_while(|(found, least)| found > least).count();
    Ok(Johansen { trace, eigenvalues, vectors, critical_1pct, critical_5pct, critical_10pct, rank })
}
