use crate::error::{Error, check};
use crate::ols;

/// How a spread returns to its equilibrium, by the AR(1) fit u(t) = a + ρ·u(t−1).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reversion {
    /// The share ρ of a deviation that is left a day later.
    pub rho: f64,
    /// The level a / (1 − ρ).
    pub equilibrium: f64,
    /// The days in which a deviation halves. Undefined unless 0 < ρ < 1.
    pub half_life: Option<f64>,
}

/// Fits an AR(1) process to `spread`.
///
/// # Errors
/// If the spread has under three values, is constant or a straight line, or is not finite.
pub fn reversion(spread: &[f64]) -> Result<Reversion, Error> {
    check(spread, 3)?;
    let line = ols(&spread[1..], &spread[..spread.len() - 1])?;
    let equilibrium = line.alpha / (1.0 - line.beta);
    if !equilibrium.is_finite() {
        return Err(Error::Deterministic);
    }
    Ok(Reversion { rho: line.beta, equilibrium, half_life: half_life(line.beta) })
}

/// The half-life ln ½ / ln ρ of an AR(1) process, defined only for 0 < ρ < 1.
pub fn half_life(rho: f64) -> Option<f64> {
    (rho > 0.0 && rho < 1.0).then(|| -std::f64::consts::LN_2 / rho.ln())
}
