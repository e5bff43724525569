use nalgebra::{Matrix2, Vector2};
use serde::{Deserialize, Serialize};
use spreadline_engine::{
    Actor, ActorResult, Context, Event, Formation, Hedge, InvalidSetting, Legs, Topics,
};
use spreadline_stats::{Comoments, Summary};

use super::moving::{self, DEFAULT_WINDOW, MovingHedge};
use super::spread_window::SpreadWindow;
use crate::settings::check_days;

/// Which of the filter's two estimates a day trades on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum KalmanTiming {
    /// The estimate from before the day's prices, as the paper says.
    #[default]
    Prior,
    /// The estimate after the day's close, as the paper's notebook has it. It sees no later day.
    Filtered,
}

/// Which fit gives the filter its first α, β and noise variance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum KalmanStart {
    /// A fit of the first `window` days of the warm-up, as the paper says.
    #[default]
    WarmUp,
    /// The formation's fit, as the paper's notebook has it.
    Formation,
}

impl KalmanStart {
    fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

/// The `kalman` estimator: a hedge that drifts as a random walk.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Kalman {
    window: usize,
    delta: f64,
    timing: KalmanTiming,
    #[serde(skip_serializing_if = "KalmanStart::is_default")]
    start: KalmanStart,
    /// The formation's fit, if the filter starts from it.
    #[serde(skip)]
    formation_hedge: Option<Hedge>,
    /// The log prices that will start the filter, and the number of their bars so far.
    #[serde(skip)]
    seed: Comoments,
    #[serde(skip)]
    seed_bars: usize,
    #[serde(skip)]
    filter: Option<FilterState>,
    #[serde(skip)]
    spreads: SpreadWindow,
}

impl Kalman {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "kalman";

    /// Starts from a fit of `window` days, and takes the spread's mean and sigma over as many.
    pub fn new(window: usize) -> Self {
        Self {
            window,
            delta: 1e-4,
            timing: KalmanTiming::default(),
            start: KalmanStart::default(),
            formation_hedge: None,
            seed: Comoments::default(),
            seed_bars: 0,
            filter: None,
            spreads: SpreadWindow::default(),
        }
    }

    /// Sets how fast the hedge may drift: the state's daily variance is δ / (1 − δ).
    pub fn with_delta(self, delta: f64) -> Self {
        Self { delta, ..self }
    }

    /// Sets which estimate a day trades on.
    pub fn with_timing(self, timing: KalmanTiming) -> Self {
        Self { timing, ..self }
    }

    /// Sets which fit the filter starts from.
    pub fn with_start(self, start: KalmanStart) -> Self {
        Self { start, ..self }
    }

    /// Tells it the formation's fit, as a pipeline does. It must know it by the end of its first
    /// `window` days, if it starts from that.
    #[doc(hidden)]
    pub fn set_formation(&mut self, formation: Option<&Formation>) {
        self.formation_hedge = formation.map(|formation| formation.hedge);
    }

    /// The filter as it starts, once its first `window` days have been seen.
    fn first_state(&self) -> Result<FilterState, &'static str> {
        let centre = self.seed.x().mean();
        match self.start {
            KalmanStart::WarmUp => {
                let flat = "X's price is constant over the days that start the filter";
                let beta = self.seed.line().ok_or(flat)?.beta;
                let noise = (self.seed.y().variance() - beta * self.seed.covariance()).max(0.0);
                Ok(FilterState::new(self.seed.y().mean(), beta, centre, noise))
            }
            KalmanStart::Formation => {
                let Hedge { alpha, beta, sigma, .. } = self.formation_hedge.ok_or(
                    "it starts from the formation's fit, and there is none; supply prices for the formation, or set estimator.start=warm-up",
                )?;
                Ok(FilterState::new(alpha + beta * centre, beta, centre, sigma * sigma))
            }
        }
    }
}

impl MovingHedge for Kalman {
    fn window(&self) -> usize {
        self.window
    }

    #[inline]
    fn line(&self) -> Option<Hedge> {
        self.filter.as_ref().map(FilterState::line)
    }

    #[inline]
    fn learn(&mut self, logs: Legs) -> Result<Option<Hedge>, &'static str> {
        let mut traded = self.line();
        if let Some(filter) = &mut self.filter {
            filter.update(logs);
            if self.timing == KalmanTiming::Filtered {
                traded = Some(filter.line());
            }
        } else {
            self.seed = self.seed.merge(Comoments::single((logs.y, logs.x)));
            self.seed_bars += 1;
            if self.seed_bars == self.window {
                self.filter = Some(self.first_state()?);
            }
        }
        if let Some(filter) = &mut self.filter {
            filter.predict(logs.x, self.delta / (1.0 - self.delta));
        }
        Ok(traded)
    }

    fn spreads(&mut self) -> &mut SpreadWindow {
        &mut self.spreads
    }
}

impl Default for Kalman {
    fn default() -> Self {
        Self::new(DEFAULT_WINDOW)
    }
}

impl Actor for Kalman {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if self.filter.is_none() {
            self.set_formation(ctx.formation());
        }
        moving::publish_hedge(self, self.hedges_after_close(), event, ctx)
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn warm_up(&self) -> usize {
        2 * self.window
    }

    fn listens_to(&self) -> Topics {
        moving::TOPICS
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        check_days("window", self.window, 2)?;
        let holds = self.delta > 0.0 && self.delta < 1.0;
        InvalidSetting::unless(holds, "delta", self.delta, "between 0 and 1, such as 0.0001")
    }

    fn hedges_after_close(&self) -> bool {
        self.timing == KalmanTiming::Filtered
    }
}

/// The state (level, β) of y = level + β·(x − centre) + noise. Measuring x from a centre that
/// follows it keeps the level and β from standing in for each other.
#[derive(Debug, Clone)]
struct FilterState {
    state: Vector2<f64>,
    covariance: Matrix2<f64>,
    centre: f64,
    /// The share of its gap to x that the centre closes in a day: a half-life of 252 days.
    centre_speed: f64,
    noise: f64,
}

impl FilterState {
    fn new(level: f64, beta: f64, centre: f64, noise: f64) -> Self {
        Self {
            state: Vector2::new(level, beta),
            covariance: Matrix2::identity() * 1e-3,
            centre,
            centre_speed: 1.0 - 0.5_f64.powf(1.0 / 252.0),
            noise,
        }
    }

    fn line(&self) -> Hedge {
        let (level, beta) = (self.state[0], self.state[1]);
        Hedge::new(level - beta * self.centre, beta)
    }

    /// Turns today's filtered state into tomorrow's prior.
    fn predict(&mut self, x: f64, drift_variance: f64) {
        let shift = self.centre_speed * (x - self.centre);
        self.centre += shift;
        let transition = Matrix2::new(1.0, shift, 0.0, 1.0);
        self.state = transition * self.state;
        self.covariance = transition * self.covariance * transition.transpose()
            + Matrix2::identity() * drift_variance;
    }

    /// The Joseph form keeps the covariance symmetric and positive, however small the noise.
    fn update(&mut self, logs: Legs) {
        let loading = Vector2::new(1.0, logs.x - self.centre);
        let projected = self.covariance * loading;
        let gain = projected / (loading.dot(&projected) + self.noise);
        self.state += gain * (logs.y - loading.dot(&self.state));
        let kept = Matrix2::identity() - gain * loading.transpose();
        self.covariance =
            kept * self.covariance * kept.transpose() + gain * gain.transpose() * self.noise;
    }
}

/// Every setting of a [`Kalman`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct KalmanFields {
    pub window: usize,
    pub delta: f64,
    pub timing: KalmanTimingVariant,
    pub start: KalmanStartVariant,
}

impl From<&Kalman> for KalmanFields {
    fn from(actor: &Kalman) -> Self {
        // The fields that are left out hold state, and are no settings.
        let Kalman {
            window,
            delta,
            timing,
            start,
            formation_hedge: _,
            seed: _,
            seed_bars: _,
            filter: _,
            spreads: _,
        } = *actor;
        let timing = match timing {
            KalmanTiming::Prior => KalmanTimingVariant::Prior,
            KalmanTiming::Filtered => KalmanTimingVariant::Filtered,
        };
        let start = match start {
            KalmanStart::WarmUp => KalmanStartVariant::WarmUp,
            KalmanStart::Formation => KalmanStartVariant::Formation,
        };
        Self { window, delta, timing, start }
    }
}

/// Every variant of [`KalmanTiming`].
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub enum KalmanTimingVariant {
    Prior,
    Filtered,
}

/// Every variant of [`KalmanStart`].
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub enum KalmanStartVariant {
    WarmUp,
    Formation,
}
