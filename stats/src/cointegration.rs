use serde::Serialize;

use crate::adf::dickey_fuller;
use crate::error::{Error, check};
use crate::mackinnon::{self, CriticalValues, TWO_SERIES};
use crate::multiple_regression::{Regressors, columns};
use crate::regression::{centred, dot};
use crate::{Adf, Line, MIN_OBSERVATIONS, adf, ols, reversion};

/// The R² from which two series count as collinear: statsmodels' 1 − 100·√ε.
pub const COLLINEAR_R_SQUARED: f64 = 1.0 - 100.0 / (1 << 26) as f64;

/// A pair's hedge, the Engle–Granger test of its spread, and how that spread reverts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EngleGranger {
    /// The intercept of y on x.
    pub alpha: f64,
    /// The slope of y on x.
    pub beta: f64,
    /// The spread's AR(1) coefficient.
    pub rho: f64,
    /// The level to which the spread returns.
    pub equilibrium: f64,
    /// The spread's standard deviation.
    pub sigma: f64,
    /// The days in which a deviation halves, if the spread reverts at all.
    pub half_life: Option<f64>,
    /// The spread's Dickey–Fuller statistic.
    pub statistic: f64,
    /// The chance of a statistic this low from unrelated random walks. It is NaN for a basket of over
    /// six legs, as the critical values are, and for a factor spread, which is not tested.
    pub p_value: f64,
    /// The number of lagged changes that AIC chose.
    pub lags: usize,
    /// The statistics that would show cointegration.
    #[serde(flatten)]
    pub critical: CriticalValues,
}

/// Tests whether `y` and `x`, the logs of two prices on the same days, are cointegrated.
///
/// # Errors
/// If the series are too short, differ in length, are constant or collinear, or are not finite.
pub fn engle_granger(y: &[f64], x: &[f64]) -> Result<EngleGranger, Error> {
    let (line, spread) = regress(y, x)?;
    let (statistic, lags) = dickey_fuller(&spread, false)?;
    let (p_value, critical) =
        (TWO_SERIES.p_value(statistic), TWO_SERIES.critical_values(y.len() - 1));
    describe(line, &spread, Adf { statistic, p_value, lags, critical })
}

/// Like [`engle_granger`], for a `beta` that was chosen and not fitted; α is the mean of y − βx.
///
/// No slope was estimated, so the spread takes the plain [`adf`] test, whose critical values are
/// those of one series.
///
/// # Errors
/// As for [`engle_granger`].
pub fn fixed_hedge(y: &[f64], x: &[f64], beta: f64) -> Result<EngleGranger, Error> {
    let (line, spread) = spread_at(y, x, beta)?;
    describe(line, &spread, adf(&spread)?)
}

/// Like [`fixed_hedge`], for a `beta` that was fitted elsewhere. It reports that fit's `test`, if there
/// was one.
///
/// # Errors
/// As for [`engle_granger`].
pub fn given_hedge(
    y: &[f64],
    x: &[f64],
    beta: f64,
    test: Option<Adf>,
) -> Result<EngleGranger, Error> {
    let (line, spread) = spread_at(y, x, beta)?;
    describe(line, &spread, test.unwrap_or(Adf::UNTESTED))
}

/// Regresses `y` on all the `others`, and tests what is left, as statsmodels' `coint` does. It returns
/// the slope on each, and the test. Beyond six series in all, the p-value and the critical values are NaN.
///
/// # Errors
/// If the series are too short, differ in length, are constant or are not finite; or if one is a
/// weighted sum of others.
pub fn engle_granger_of_many(
    y: &[f64],
    others: &[impl AsRef<[f64]>],
) -> Result<(Vec<f64>, Adf), Error> {
    check(y, MIN_OBSERVATIONS)?;
    let regressors = Regressors::new(columns(others)?)?;
    let fit = regressors.fit(y)?;
    if fit.r_squared >= COLLINEAR_R_SQUARED {
        return Err(Error::Collinear);
    }
    let (statistic, lags) = dickey_fuller(&regressors.residuals(y), false)?;
    let mut test = Adf { statistic, lags, ..Adf::UNTESTED };
    if let Some(table) = mackinnon::for_series(1 + others.len()) {
        test.p_value = table.p_value(statistic);
        test.critical = table.critical_values(y.len() - 1);
    }
    Ok((fit.slopes, test))
}

/// The line of slope `beta` through the means, and its residuals, unless the series are collinear.
fn spread_at(y: &[f64], x: &[f64], beta: f64) -> Result<(Line, Vec<f64>), Error> {
    regress(y, x)?;
    let alpha = y.iter().zip(x).map(|(y, x)| y - beta * x).sum::<f64>() / y.len() as f64;
    let line = Line::new(alpha, beta);
    Ok((line, line.residuals(y, x)))
}

/// The line of `y` on `x` and its residuals, unless the series are collinear.
fn regress(y: &[f64], x: &[f64]) -> Result<(Line, Vec<f64>), Error> {
    check(y, MIN_OBSERVATIONS)?;
    let line = ols(y, x)?;
    let (spread, deviations) = (line.residuals(y, x), centred(y));
    if 1.0 - dot(&spread, &spread) / dot(&deviations, &deviations) >= COLLINEAR_R_SQUARED {
        return Err(Error::Collinear);
    }
    Ok((line, spread))
}

fn describe(line: Line, spread: &[f64], test: Adf) -> Result<EngleGranger, Error> {
    let reversion = reversion(spread)?;
    Ok(EngleGranger {
        alpha: line.alpha,
        beta: line.beta,
        rho: reversion.rho,
        equilibrium: reversion.equilibrium,
        sigma: (dot(spread, spread) / (spread.len() - 1) as f64).sqrt(),
        half_life: reversion.half_life,
        statistic: test.statistic,
        p_value: test.p_value,
        lags: test.lags,
        critical: test.critical,
    })
}
