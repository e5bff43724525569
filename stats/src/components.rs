//! Principal components of a correlation matrix.

use crate::eigen::leading_eigenpairs;
use crate::error::Error;
use crate::multiple_regression::{centred_columns, columns};

/// An eigenvalue under this share of the largest is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

/// The leading principal components of some series' correlations.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Components {
    /// Each component as a portfolio: its eigenvector, with each weight divided by the standard
    /// deviation of its series.
    pub portfolios: Vec<Vec<f64>>,
    /// Each portfolio's returns, less their mean.
    pub returns: Vec<Vec<f64>>,
    /// The share of all the standardised series' variance that each explains.
    pub explained: Vec<f64>,
}

/// The `count` leading components of `returns`, which has a series for each symbol.
///
/// # Errors
/// If the series differ in length, are constant or are not finite; or if so many components would explain
/// them whole.
pub fn principal_components(
    returns: &[impl AsRef<[f64]>],
    count: usize,
) -> Result<Components, Error> {
    let mut standard = centred_columns(columns(returns)?);
    let (bars, symbols) = standard.shape();
    let mut deviations = Vec::with_capacity(symbols);
    for mut column in standard.column_iter_mut() {
        let deviation = column.norm() / ((bars - 1) as f64).sqrt();
        column /= deviation;
        deviations.push(deviation);
    }

    // Z·Zᵀ and Zᵀ·Z have the same eigenvalues, so the smaller of the two is solved.
    let transposed = standard.transpose();
    let is_by_bar = bars < symbols;
    let product = if is_by_bar { &standard * &transposed } else { &transposed * &standard };
    let total = product.trace();
    // One more is needed, to show that something is left unexplained.
    let eigen = leading_eigenpairs(product, count.min(symbols) + 1);
    let rank = eigen.iter().filter(|(value, _)| *value > NEGLIGIBLE * eigen[0].0).count();
    if count >= rank {
        return Err(Error::TooManyComponents { most: rank.saturating_sub(1), asked: count });
    }

    let mut found =
        Components { portfolios: Vec::new(), returns: Vec::new(), explained: Vec::new() };
    for (value, vector) in eigen.into_iter().take(count) {
        let vector = if is_by_bar { (&transposed * vector).normalize() } else { vector };
        let weights = vector.iter().zip(&deviations).map(|(weight, deviation)| weight / deviation);
        found.portfolios.push(weights.collect());
        found.returns.push((&standard * vector).data.into());
        found.explained.push(value / total);
    }
    Ok(found)
}
