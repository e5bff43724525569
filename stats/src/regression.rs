use crate::error::{Error, check};

/// The line y = α + βx.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// The intercept.
    pub alpha: f64,
    /// The slope.
    pub beta: f64,
}

impl Line {
    /// The line with this intercept and slope.
    pub const fn new(alpha: f64, beta: f64) -> Self {
        Self { alpha, beta }
    }

    /// Each y less the line's value at its x.
    pub fn residuals(&self, y: &[f64], x: &[f64]) -> Vec<f64> {
        y.iter().zip(x).map(|(y, x)| y - self.alpha - self.beta * x).collect()
    }
}

/// Regresses `y` on `x` and a constant, by ordinary least squares.
///
/// # Errors
/// If the series differ in length, have under two values, are constant or are not finite.
pub fn ols(y: &[f64], x: &[f64]) -> Result<Line, Error> {
    if y.len() != x.len() {
        return Err(Error::Lengths);
    }
    check(y, 2)?;
    check(x, 2)?;
    let (y_deviations, x_deviations) = (centred(y), centred(x));
    let beta = dot(&y_deviations, &x_deviations) / dot(&x_deviations, &x_deviations);
    Ok(Line::new(mean(y) - beta * mean(x), beta))
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn centred(values: &[f64]) -> Vec<f64> {
    let mean = mean(values);
    values.iter().map(|value| value - mean).collect()
}

/// The sum of products. Separate running sums let the compiler use vector instructions.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The sum of `values`, in the same way.
#[inline]
pub fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let add =
        |sums: [f64; 8], chunk: &[f64; 8]| std::array::from_fn(|lane| sums[lane] + chunk[lane]);
    chunks.iter().fold([0.0; 8], add).iter().chain(rest).sum()
}
