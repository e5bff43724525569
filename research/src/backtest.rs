use spreadline_engine::performance::bars_per_year;
use spreadline_engine::{
    Bar, Formation, InvalidSetting, Outcome, PairAccount, PipelineBuilder, Record, Window,
};
use spreadline_strategies::{FormationFit, Registry, Strategy, fit_formation_with};

use crate::Error;
use crate::simulation::{Rounds, Simulation};

/// A strategy and a pair's prices: all that is needed to replay any window of them.
///
/// Each replay has fresh actors and fresh capital, and warms up on the days before its window.
/// The methods block; an actor may still await, since it runs on a tokio runtime.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Backtest<'a> {
    /// The actors that the strategy may name.
    pub registry: &'a Registry,
    /// The strategy.
    pub strategy: Strategy,
    /// The pair's whole history, in date order.
    pub bars: &'a [Bar],
    /// The fit made before trading, which a static hedge needs.
    pub formation: Option<Formation>,
    /// The days of that fit, if they are known. A grid that varies `formation.beta` fits them again.
    pub(crate) formation_window: Option<Window>,
    /// The legs' instruments and rates, and the limits.
    pub(crate) account: PairAccount,
}

impl<'a> Backtest<'a> {
    /// A backtest with no formation yet.
    pub fn new(registry: &'a Registry, strategy: Strategy, bars: &'a [Bar]) -> Self {
        let account = PairAccount::default();
        Self { registry, strategy, bars, formation: None, formation_window: None, account }
    }

    /// The same backtest on an account with these instruments, rates and limits.
    #[doc(hidden)]
    #[must_use]
    pub fn with_account(self, account: PairAccount) -> Self {
        Self { account, ..self }
    }

    /// The same backtest with another formation.
    pub fn with_formation(&self, formation: Formation) -> Self {
        Self { formation: Some(formation), formation_window: None, ..self.clone() }
    }

    /// The same backtest with the formation of `fit`. Unlike
    /// [`with_formation`](Self::with_formation), it lets a grid vary `formation.beta`.
    pub fn with_fit(&self, fit: &FormationFit) -> Self {
        Self { formation_window: Some(fit.window), ..self.with_formation(fit.formation()) }
    }

    /// The same backtest, with its formation fitted by its strategy as that now is.
    pub(crate) fn fitted_again(self) -> Result<Self, Error> {
        let (Some(old), Some(window)) = (self.formation, self.formation_window) else {
            let problem =
                "can't be varied, as the formation's days are not known; supply prices for them";
            return Err(InvalidSetting::new("formation.beta", problem).into());
        };
        let mut formation = self.fit(window)?.formation();
        formation.through = old.through;
        Ok(Self { formation: Some(formation), ..self })
    }

    /// The same backtest with another strategy.
    pub fn with_strategy(&self, strategy: Strategy) -> Self {
        Self { strategy, account: self.account.clone(), ..*self }
    }

    /// Fits and tests the pair over `window`.
    ///
    /// # Errors
    /// If the window has too few days, or the legs are constant or collinear in it.
    pub fn fit(&self, window: Window) -> Result<FormationFit, Error> {
        fit_formation_with(window.of(self.bars), self.strategy.fixed_beta)
            .map_err(|cause| Error::Fit(window, cause))
    }

    /// Replays `window`, leaving no trace in the logs.
    ///
    /// # Errors
    /// If a setting is impossible, the history is too short, or an actor fails.
    pub fn replay(&self, window: Window) -> Result<Outcome, Error> {
        self.simulation(&self.rounds(window)?).replay()
    }

    /// Replays `window`, and shows every event to `tracing`, if that is listening.
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_traced(&self, window: Window) -> Result<Outcome, Error> {
        self.simulation(&self.rounds(window)?).replay_traced()
    }

    /// Replays `window`, and shows every event to `observe` and to `tracing`.
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_with(
        &self,
        window: Window,
        mut observe: impl FnMut(&Record) + Send,
    ) -> Result<Outcome, Error> {
        self.simulation(&self.rounds(window)?).replay_with(&mut observe)
    }

    /// Replays `window` without trading.
    pub(crate) fn watch(&self, window: Window) -> Result<Outcome, Error> {
        self.simulation(&self.rounds(window)?).without_signal().replay()
    }

    /// The bars in a year of `windows` joined: the days in one, times the bars in a day.
    pub(crate) fn bars_per_year(&self, windows: &[Window]) -> f64 {
        let dates = windows.iter().flat_map(|window| window.of(self.bars)).map(|bar| bar.date);
        bars_per_year(self.strategy.days_per_year, dates)
    }

    /// The strategy's actors, with the formation.
    pub(crate) fn builder(&self) -> Result<PipelineBuilder, Error> {
        let builder = self.registry.builder(&self.strategy)?;
        Ok(match self.formation {
            Some(formation) => builder.formation(formation),
            None => builder,
        })
    }

    /// The one round that trades `window`.
    fn rounds(&self, window: Window) -> Result<Rounds, Error> {
        let bars = window.locate(self.bars);
        if bars.is_empty() {
            return Err(spreadline_engine::Error::NoTradingDays.into());
        }
        Ok(Rounds::of_pair(&self.account, self.formation, bars))
    }

    fn simulation<'b>(&'b self, rounds: &'b Rounds) -> Simulation<'b, [Bar]> {
        Simulation::new(self.registry, &self.strategy, rounds, self.bars)
    }
}
