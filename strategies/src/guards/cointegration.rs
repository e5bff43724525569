use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use spreadline_engine::{Actor, ActorResult, Context, Event, InvalidSetting, Legs, Topics};
use spreadline_stats::{MIN_OBSERVATIONS, batch};

use crate::estimators::DEFAULT_WINDOW;
use crate::settings::check_days;

/// A p-value within this share of the guard's limit is nearly tied with it.
const NEAR_TIE: f64 = 1e-5;

/// The `cointegration` guard: closes the position and stands aside while an Engle–Granger test
/// of the latest days fails. It publishes the test's p-value as `cointegration_p`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct CointegrationGuard {
    window: usize,
    p_value: f64,
    every: usize,
    #[serde(skip)]
    logs: VecDeque<Legs>,
    #[serde(skip)]
    trading_days: usize,
    /// The latest test's p-value. Prices that can't be tested count as failing.
    #[serde(skip)]
    latest: Option<f64>,
}

impl CointegrationGuard {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "cointegration";

    /// Sets the number of days tested, today's included.
    pub fn with_window(self, window: usize) -> Self {
        Self { window, ..self }
    }

    /// Sets the p-value below which the test passes.
    pub fn with_p_value(self, p_value: f64) -> Self {
        Self { p_value, ..self }
    }

    /// Sets the number of trading days between tests.
    pub fn with_every(self, every: usize) -> Self {
        Self { every, ..self }
    }

    /// The bars that its tests read for each bar traded, which is what they cost.
    #[doc(hidden)]
    pub fn bars_read(&self) -> f64 {
        self.window as f64 / self.every as f64
    }

    /// Whether the latest test passed.
    #[doc(hidden)]
    pub fn passes(&self) -> bool {
        self.accepts(self.latest)
    }

    fn accepts(&self, p_value: Option<f64>) -> bool {
        p_value.is_some_and(|p_value| p_value < self.p_value)
    }

    /// Whether a fresh guard [`passes`](Self::passes) on each bar of `logs` after the first
    /// `warm_up`, which must cover its window. All the tests are made at once, which is quicker.
    #[doc(hidden)]
    pub fn passes_on_each_bar(&self, logs: &[Legs], warm_up: usize) -> Vec<bool> {
        let (y, x): (Vec<_>, Vec<_>) = logs.iter().map(|logs| (logs.y, logs.x)).unzip();
        let tested_bars = (warm_up..logs.len()).step_by(self.every);
        let starts: Vec<usize> = tested_bars.map(|bar| bar + 1 - self.window).collect();
        let p_values = batch::p_values_of_windows(&y, &x, &starts, self.window);
        let passes = |(&start, p_value): (&usize, Result<f64, _>)| {
            // The last digits may differ from those that `observe` finds, so it decides a near tie.
            if p_value.is_ok_and(|it| (it / self.p_value - 1.0).abs() < NEAR_TIE) {
                let days = start..start + self.window;
                return self.accepts(batch::p_value(&y[days.clone()], &x[days]).ok());
            }
            self.accepts(p_value.ok())
        };
        let results = starts.iter().zip(p_values).map(passes);
        let bars = results.flat_map(|passed| std::iter::repeat_n(passed, self.every));
        bars.take(logs.len() - warm_up).collect()
    }

    /// Takes a bar's log closes, and tests the window if it is a `trading` bar and a test is due.
    #[doc(hidden)]
    pub fn observe(&mut self, logs: Legs, trading: bool) {
        if self.logs.len() == self.window {
            self.logs.pop_front();
        }
        self.logs.push_back(logs);
        if trading && self.trading_days.is_multiple_of(self.every) {
            let (y, x): (Vec<_>, Vec<_>) = self.logs.iter().map(|logs| (logs.y, logs.x)).unzip();
            self.latest = batch::p_value(&y, &x).ok();
        }
        if trading {
            self.trading_days += 1;
        }
    }
}

impl Default for CointegrationGuard {
    /// The estimators' two years, tested weekly. The test is weak on so few days, so it is held
    /// to the lenient 10% level.
    fn default() -> Self {
        Self {
            window: DEFAULT_WINDOW,
            p_value: 0.10,
            every: 5,
            logs: VecDeque::new(),
            trading_days: 0,
            latest: None,
        }
    }
}

impl Actor for CointegrationGuard {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        match event {
            Event::Bar(bar) => {
                self.observe(bar.logs(), !ctx.is_warming_up());
                if let Some(p_value) = self.latest {
                    ctx.publish("cointegration_p", p_value);
                }
                if !self.passes() && ctx.position().is_some() {
                    ctx.exit("cointegration lost");
                }
            }
            _ if event.is_entry() && !self.passes() => {
                ctx.refuse("the pair fails the trailing cointegration test");
            }
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn warm_up(&self) -> usize {
        self.window
    }

    fn listens_to(&self) -> Topics {
        Topics::BAR | Topics::SIGNAL
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        check_days("window", self.window, MIN_OBSERVATIONS)?;
        check_days("every", self.every, 1)?;
        let holds = self.p_value > 0.0 && self.p_value < 1.0;
        InvalidSetting::unless(holds, "p_value", self.p_value, "between 0 and 1, such as 0.1")
    }
}

/// Every setting of a [`CointegrationGuard`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct CointegrationGuardFields {
    pub window: usize,
    pub p_value: f64,
    pub every: usize,
}

impl From<&CointegrationGuard> for CointegrationGuardFields {
    fn from(actor: &CointegrationGuard) -> Self {
        // The fields that are left out hold state, and are no settings.
        let CointegrationGuard { window, p_value, every, logs: _, trading_days: _, latest: _ } =
            *actor;
        Self { window, p_value, every }
    }
}
