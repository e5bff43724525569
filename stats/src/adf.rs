use std::borrow::Cow;

use serde::Serialize;

use crate::error::{Error, check};
use crate::mackinnon::{CriticalValues, ONE_SERIES};
use crate::moments::differences;
use crate::regression::{centred, dot};

/// The shortest series that is tested. Any shorter, and the longest lag would fit it exactly.
pub const MIN_OBSERVATIONS: usize = 21;

/// The result of an augmented Dickey–Fuller test.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Adf {
    /// The t-statistic of the lagged level. The lower, the more stationary.
    pub statistic: f64,
    /// The chance of a statistic this low from a random walk.
    pub p_value: f64,
    /// The number of lagged changes that AIC chose.
    pub lags: usize,
    /// The statistics that would reject a random walk.
    #[serde(flatten)]
    pub critical: CriticalValues,
}

impl Adf {
    /// What stands for a test that was not made.
    pub(crate) const UNTESTED: Self =
        Self { statistic: f64::NAN, p_value: f64::NAN, lags: 0, critical: CriticalValues::UNKNOWN };
}

/// Tests `series` for a unit root, with a constant.
///
/// The lag is chosen by AIC on the sample that all lags share, and then refitted on the longest
/// sample that it allows.
///
/// # Errors
/// If the series is shorter than [`MIN_OBSERVATIONS`], constant, deterministic or not finite.
pub fn adf(series: &[f64]) -> Result<Adf, Error> {
    let (statistic, lags) = dickey_fuller(series, true)?;
    let critical = ONE_SERIES.critical_values(series.len() - 1 - lags);
    Ok(Adf { statistic, p_value: ONE_SERIES.p_value(statistic), lags, critical })
}

/// The longest lag tried on a series of `length`: Schwert's rule, capped for short series.
pub fn max_lag(length: usize, constant: bool) -> usize {
    let schwert = (12.0 * (length as f64 / 100.0).powf(0.25)).ceil() as usize;
    schwert.min((length / 2).saturating_sub(1 + usize::from(constant)))
}

/// The test statistic and the lag chosen.
pub(crate) fn dickey_fuller(series: &[f64], constant: bool) -> Result<(f64, usize), Error> {
    check(series, MIN_OBSERVATIONS)?;
    let changes = differences(series);
    // Centring every column is the same as regressing on a constant too.
    let column =
        |values| if constant { Cow::Owned(centred(values)) } else { Cow::Borrowed(values) };
    let level = |lags: usize| column(&series[lags..changes.len()]);
    let change = |lag: usize, lags: usize| column(&changes[lags - lag..changes.len() - lag]);
    let noise_floor = 1e-26 * dot(series, series);

    let most = max_lag(series.len(), constant);
    let rows = (changes.len() - most) as f64;
    let regressors = std::iter::once(level(most)).chain((1..=most).map(|lag| change(lag, most)));
    let (explained, mut unexplained) = project(regressors, change(0, most), noise_floor)?;
    let mut best = (f64::INFINITY, 0);
    for lags in (0..=most).rev() {
        let aic = rows * unexplained.ln() + 2.0 * lags as f64;
        if aic <= best.0 {
            best = (aic, lags);
        }
        unexplained += explained[lags].powi(2);
    }

    // With the level last, its projection over the residual deviation is its t-statistic.
    let lags = best.1;
    let regressors = (1..=lags).map(|lag| change(lag, lags)).chain([level(lags)]);
    let (explained, unexplained) = project(regressors, change(0, lags), noise_floor)?;
    let freedom = changes.len() - lags - (lags + 1 + usize::from(constant));
    Ok((explained[lags] / (unexplained / freedom as f64).sqrt(), lags))
}

/// Regresses `target` on each regressor in turn, by a Cholesky factor of their Gram matrix.
/// Returns the target's component along what is new in each, and the residual sum of squares.
fn project<'a>(
    regressors: impl Iterator<Item = Cow<'a, [f64]>>,
    target: Cow<'a, [f64]>,
    noise_floor: f64,
) -> Result<(Vec<f64>, f64), Error> {
    let columns: Vec<_> = regressors.chain([target]).collect();
    let mut factor: Vec<Vec<f64>> = Vec::with_capacity(columns.len());
    for column in &columns {
        let mut row = Vec::with_capacity(factor.len() + 1);
        for (j, earlier) in factor.iter().enumerate() {
            row.push((dot(column, &columns[j]) - dot(&row, &earlier[..j])) / earlier[j]);
        }
        let squares = dot(column, column);
        let left = squares - dot(&row, &row);
        if left <= noise_floor.max(1e-13 * squares) {
            return Err(Error::Deterministic);
        }
        row.push(left.sqrt());
        factor.push(row);
    }
    let mut explained = factor.pop().unwrap_or_default();
    let unexplained = explained.pop().unwrap_or_default().powi(2);
    Ok((explained, unexplained))
}
