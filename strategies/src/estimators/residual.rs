use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, Hedge, InvalidSetting, Legs, Topics};
use spreadline_stats::{dot, sum};

use crate::settings::check_days;

/// A variance under this is rounding error. It is that of moves of a ten-billionth.
const NEGLIGIBLE_VARIANCE: f64 = 1e-20;

/// The `residual` estimator, whose z is the s-score of Avellaneda and Lee (2010).
///
/// It regresses Y's last `window` returns on X's. The residuals add up to a path, which it takes for an
/// AR(1) process, and z is how far today's close lies from that process's mean. There is no z unless the
/// path reverts with a half-life under `max_half_life`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Residual {
    window: usize,
    max_half_life: f64,
    #[serde(skip)]
    returns: Returns,
    #[serde(skip)]
    last_logs: Option<Legs>,
    /// The memory in which each bar's path is made.
    #[serde(skip)]
    path: Vec<f64>,
}

/// The latest log returns of Y and X, oldest first. There may be more than a window of them.
#[derive(Debug, Clone, Default)]
struct Returns {
    y: Vec<f64>,
    x: Vec<f64>,
}

impl Residual {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "residual";

    /// Fits over `window` returns, and gives a z only where their half-life is under so many bars.
    pub fn new(window: usize, max_half_life: f64) -> Self {
        let returns = Returns::default();
        Self { window, max_half_life, returns, last_logs: None, path: Vec::new() }
    }

    fn learn(&mut self, logs: Legs) {
        let Some(last) = self.last_logs.replace(logs) else { return };
        for (returns, latest) in
            [(&mut self.returns.y, logs.y - last.y), (&mut self.returns.x, logs.x - last.x)]
        {
            // Dropping a window at a time keeps the latest one in one piece, at little cost.
            if returns.len() == 2 * self.window {
                returns.drain(..self.window);
            }
            returns.push(latest);
        }
    }

    /// The hedge for the next bar, once there is a window of returns in which X has moved.
    fn hedge(&mut self) -> Option<Hedge> {
        let first = self.returns.y.len().checked_sub(self.window)?;
        let (y, x, count) =
            (&self.returns.y[first..], &self.returns.x[first..], self.window as f64);
        let (y_mean, x_mean) = (sum(y) / count, sum(x) / count);
        let x_variance = dot(x, x) / count - x_mean * x_mean;
        if x_variance < NEGLIGIBLE_VARIANCE {
            return None;
        }
        let beta = (dot(y, x) / count - y_mean * x_mean) / x_variance;
        let drift = y_mean - beta * x_mean;

        let mut level = 0.0;
        self.path.clear();
        self.path.extend(y.iter().zip(x).map(|(y, x)| {
            level += y - drift - beta * x;
            level
        }));
        let (mean, sigma) = mean_and_sigma(&self.path, self.max_half_life).unwrap_or((0.0, 0.0));
        let last = self.last_logs?;
        Some(Hedge::new(last.y - beta * last.x + drift, beta).with_spread(mean, sigma))
    }
}

/// Those of the AR(1) process that fits `path`, if it reverts with a half-life under `max_half_life`.
fn mean_and_sigma(path: &[f64], max_half_life: f64) -> Option<(f64, f64)> {
    // Each value but the last is a `before`, and each but the first an `after`.
    let (first, last, count) = (path[0], path[path.len() - 1], (path.len() - 1) as f64);
    let (total, squares) = (sum(path), dot(path, path));
    let (before_mean, after_mean) = ((total - last) / count, (total - first) / count);
    let before_squares = squares - last * last - count * before_mean * before_mean;
    let after_squares = squares - first * first - count * after_mean * after_mean;
    let products = dot(&path[1..], &path[..path.len() - 1]) - count * before_mean * after_mean;

    let rho = products / before_squares;
    let variance = (after_squares - rho * products) / (count - 1.0);
    let reverts =
        0.0 < rho && rho < (-1.0 / max_half_life).exp2() && variance > NEGLIGIBLE_VARIANCE;
    let constant = after_mean - rho * before_mean;
    reverts.then(|| (constant / (1.0 - rho), (variance / (1.0 - rho * rho)).sqrt()))
}

impl Default for Residual {
    /// The paper's window, and about its bound on the speed of reversion.
    fn default() -> Self {
        Self::new(60, 21.0)
    }
}

impl Actor for Residual {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        match event {
            Event::DayStart => {
                if let Some(hedge) = self.hedge() {
                    ctx.set_hedge(hedge);
                }
            }
            Event::Bar(bar) => self.learn(bar.logs()),
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn warm_up(&self) -> usize {
        self.window + 1
    }

    fn listens_to(&self) -> Topics {
        Topics::DAY_START | Topics::BAR
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        // With fewer, the path's own fit would leave no residual.
        check_days("window", self.window, 5)?;
        let most = self.max_half_life;
        InvalidSetting::unless(most > 0.0, "max_half_life", most, "above 0, in bars")
    }
}
