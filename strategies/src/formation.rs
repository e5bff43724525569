use spreadline_engine::{Bar, Formation, Hedge, Window};
use spreadline_stats::{
    EngleGranger, Error, MIN_OBSERVATIONS, engle_granger, fixed_hedge, given_hedge,
};

/// A pair's fit over a formation window.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FormationFit {
    /// The first and last day fitted.
    #[serde(flatten)]
    pub window: Window,
    /// The number of days fitted.
    pub days: usize,
    /// The hedge and its cointegration test.
    #[serde(flatten)]
    pub test: EngleGranger,
}

impl FormationFit {
    /// What a pipeline's actors may know of this fit.
    pub fn formation(&self) -> Formation {
        let EngleGranger { alpha, beta, equilibrium, sigma, half_life, .. } = self.test;
        let hedge = Hedge::new(alpha, beta).with_spread(equilibrium, sigma);
        Formation::new(hedge, half_life, self.window.to)
    }
}

/// Fits the hedge over `bars`, in a pass of its own before any trading, and tests it.
///
/// # Errors
/// If there are too few bars, or the legs are constant or collinear.
pub fn fit_formation(bars: &[Bar]) -> Result<FormationFit, Error> {
    fit_formation_with(bars, None)
}

/// Like [`fit_formation`], but a `beta` that is given replaces the fitted one.
///
/// # Errors
/// As for [`fit_formation`].
pub fn fit_formation_with(bars: &[Bar], beta: Option<f64>) -> Result<FormationFit, Error> {
    fit_by(bars, |y, x| match beta {
        Some(beta) => fixed_hedge(y, x, beta),
        None => engle_granger(y, x),
    })
}

/// The same for a factor spread, whose `beta` was fitted on returns. No table suits that, so it has no test.
///
/// # Errors
/// As for [`fit_formation`].
pub fn fit_factor_formation(bars: &[Bar], beta: f64) -> Result<FormationFit, Error> {
    fit_by(bars, |y, x| given_hedge(y, x, beta, None))
}

fn fit_by(
    bars: &[Bar],
    fit: impl FnOnce(&[f64], &[f64]) -> Result<EngleGranger, Error>,
) -> Result<FormationFit, Error> {
    let empty = Error::TooShort { needed: MIN_OBSERVATIONS, found: 0 };
    let window = Window::spanning(bars).ok_or(empty)?;
    let (y, x) = log_closes(bars);
    Ok(FormationFit { window, days: bars.len(), test: fit(&y, &x)? })
}

/// The log closes of Y and of X.
pub fn log_closes(bars: &[Bar]) -> (Vec<f64>, Vec<f64>) {
    bars.iter().map(Bar::logs).map(|logs| (logs.y, logs.x)).unzip()
}
