//! Least squares on several series at once.

use nalgebra::{DMatrix, DVector};

use crate::cointegration::COLLINEAR_R_SQUARED;
use crate::error::{Error, check};
use crate::regression::{centred, dot};

/// Series that others are regressed on, with a constant. The work on them is done once, however many
/// are then fitted.
///
/// ```
/// # use spreadline_stats::Regressors;
/// let (a, b) = ([1.0, 2.0, 4.0, 3.0, 7.0], [2.0, 1.0, 0.0, 5.0, 1.0]);
/// let y = [0, 1, 2, 3, 4].map(|n| 10.0 + 2.0 * a[n] - b[n]);
/// let fit = Regressors::of(&[a, b])?.fit(&y)?;
/// assert!((fit.slopes[0] - 2.0).abs() < 1e-12 && (fit.slopes[1] + 1.0).abs() < 1e-12);
/// # Ok::<(), spreadline_stats::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Regressors {
    /// The centred series are Q·R, where Q has orthonormal columns and R is upper triangular.
    q: DMatrix<f64>,
    r: DMatrix<f64>,
}

/// One series, regressed on some [`Regressors`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MultipleFit {
    /// The slope on each.
    pub slopes: Vec<f64>,
    /// The share of its variance that they explain.
    pub r_squared: f64,
}

impl Regressors {
    /// Prepares to regress on `series`.
    ///
    /// # Errors
    /// If they differ in length, are too short, constant or not finite; or if one is a weighted sum of
    /// those before it.
    pub fn of(series: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        Self::new(columns(series)?)
    }

    /// The same for the columns of a matrix.
    pub(crate) fn new(series: DMatrix<f64>) -> Result<Self, Error> {
        let needed = series.ncols() + 2;
        if series.nrows() < needed {
            return Err(Error::TooShort { needed, found: series.nrows() });
        }
        let series = centred_columns(series);
        let squares = Vec::from_iter(series.column_iter().map(|column| column.norm_squared()));
        let (q, r) = series.qr().unpack();
        // R's diagonal has what is new in each series, beyond those before it.
        let is_dependent = |place: &usize| {
            r[(*place, *place)].powi(2) <= (1.0 - COLLINEAR_R_SQUARED) * squares[*place]
        };
        match (0..squares.len()).find(is_dependent) {
            Some(place) => Err(Error::Dependent { place }),
            None => Ok(Self { q, r }),
        }
    }

    /// Regresses `y` on them.
    ///
    /// # Errors
    /// If `y` differs from them in length, is constant or is not finite.
    pub fn fit(&self, y: &[f64]) -> Result<MultipleFit, Error> {
        if y.len() != self.q.nrows() {
            return Err(Error::Lengths);
        }
        check(y, 2)?;
        let y = centred(y);
        let parts = self.q.as_slice().chunks(y.len()).map(|direction| dot(direction, &y));
        let parts = DVector::from_iterator(self.q.ncols(), parts);
        let slopes = self.r.solve_upper_triangular(&parts).ok_or(Error::Collinear)?;
        Ok(MultipleFit {
            slopes: slopes.data.into(),
            r_squared: parts.norm_squared() / dot(&y, &y),
        })
    }

    /// What they leave unexplained of `y`.
    pub(crate) fn residuals(&self, y: &[f64]) -> Vec<f64> {
        self.residuals_of_each(DMatrix::from_column_slice(y.len(), 1, y)).data.into()
    }

    /// The same for each column of `series`.
    pub(crate) fn residuals_of_each(&self, series: DMatrix<f64>) -> DMatrix<f64> {
        let series = centred_columns(series);
        &series - &self.q * self.q.tr_mul(&series)
    }

    pub(crate) fn into_q_and_r(self) -> (DMatrix<f64>, DMatrix<f64>) {
        (self.q, self.r)
    }
}

/// A matrix with a column for each of `series`, which must be equally long, finite and not constant.
pub(crate) fn columns(series: &[impl AsRef<[f64]>]) -> Result<DMatrix<f64>, Error> {
    let length = series.first().ok_or(Error::TooShort { needed: 2, found: 0 })?.as_ref().len();
    let mut values = Vec::with_capacity(length * series.len());
    for one in series.iter().map(AsRef::as_ref) {
        if one.len() != length {
            return Err(Error::Lengths);
        }
        check(one, 2)?;
        values.extend_from_slice(one);
    }
    Ok(DMatrix::from_vec(length, series.len(), values))
}

pub(crate) fn centred_columns(mut series: DMatrix<f64>) -> DMatrix<f64> {
    for mut column in series.column_iter_mut() {
        column.add_scalar_mut(-column.mean());
    }
    series
}
