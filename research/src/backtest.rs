use std::borrow::Cow;

use spreadline_engine::performance::bars_per_year;
use spreadline_engine::{
    Bar, Formation, InvalidSetting, Outcome, PairAccount, PipelineBuilder, Record, Window,
};
use spreadline_strategies::{FitMethod, FormationFit, Registry, Strategy, fit_formation_with};

use crate::Error;
use crate::basket::{LoneBasket, beta_of_blend};
use crate::simulation::{PriceTable, Rounds, Simulation};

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
    /// The real legs, if the spread is a basket. They are what is replayed, and `bars` only say when.
    pub(crate) basket: Option<LoneBasket>,
}

impl<'a> Backtest<'a> {
    /// A backtest with no formation yet.
    pub fn new(registry: &'a Registry, strategy: Strategy, bars: &'a [Bar]) -> Self {
        let account = PairAccount::default();
        Self {
            registry,
            strategy,
            bars,
            formation: None,
            formation_window: None,
            account,
            basket: None,
        }
    }

    /// The same backtest of `basket`, whose prices are on the stamps of its bars.
    #[doc(hidden)]
    #[must_use]
    pub fn with_basket(&self, basket: LoneBasket) -> Self {
        let fit = basket.fit.fit;
        let account = PairAccount { pair: basket.fit.name(), ..self.account.clone() };
        let (formation_window, basket) = (Some(fit.window), Some(basket));
        Self { formation_window, basket, account, ..self.with_formation(fit.formation()) }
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
    /// [`with_formation`](Self::with_formation), it lets a grid vary `formation.beta`. A basket takes the
    /// weights of the same days.
    pub fn with_fit(&self, fit: &FormationFit) -> Self {
        match self.fit_basket(fit.window) {
            Some(Ok(basket)) => self.with_basket(basket),
            _ => {
                Self { formation_window: Some(fit.window), ..self.with_formation(fit.formation()) }
            }
        }
    }

    /// The same backtest, with its formation fitted by its strategy as that now is.
    pub(crate) fn fitted_again(self) -> Result<Self, Error> {
        let (Some(old), Some(window)) = (self.formation, self.formation_window) else {
            let problem =
                "can't be varied, as the formation's days are not known; supply prices for them";
            return Err(InvalidSetting::new("formation.beta", problem).into());
        };
        let (mut fitted, _) = self.fitted_over(window)?;
        if let Some(formation) = &mut fitted.formation {
            formation.through = old.through;
        }
        Ok(fitted)
    }

    /// The same backtest with another strategy.
    pub fn with_strategy(&self, strategy: Strategy) -> Self {
        Self { strategy, account: self.account.clone(), basket: self.basket.clone(), ..*self }
    }

    /// Fits and tests the pair over `window`.
    ///
    /// # Errors
    /// If the window has too few days, or the legs are constant or collinear in it.
    pub fn fit(&self, window: Window) -> Result<FormationFit, Error> {
        self.fitted_over(window).map(|(_, fit)| fit)
    }

    /// The same backtest with the formation of `window`, and that formation's fit.
    pub(crate) fn fitted_over(&self, window: Window) -> Result<(Self, FormationFit), Error> {
        self.check_fit(&self.strategy)?;
        if let Some(basket) = self.fit_basket(window).transpose()? {
            let fit = basket.fit.fit;
            return Ok((self.with_basket(basket), fit));
        }
        let fit = fit_formation_with(window.of(self.bars), self.strategy.fixed_beta)
            .map_err(|cause| Error::Fit(window, cause))?;
        Ok((self.with_fit(&fit), fit))
    }

    /// Checks that its spread can be fitted in the way that `strategy` asks.
    pub(crate) fn check_fit(&self, strategy: &Strategy) -> Result<(), InvalidSetting> {
        match self.basket {
            Some(_) if strategy.fixed_beta.is_some() => Err(beta_of_blend()),
            None if strategy.fit_method != FitMethod::Ols => {
                let problem = "can be varied only for a basket; give `legs` in place of `pair`";
                Err(InvalidSetting::new("formation.method", problem))
            }
            _ => Ok(()),
        }
    }

    /// Its basket fitted over `window`, if it has one.
    fn fit_basket(&self, window: Window) -> Option<Result<LoneBasket, Error>> {
        let prices = self.basket.as_ref()?.prices.clone();
        Some(LoneBasket::fit(prices, window, self.strategy.fit_method))
    }

    /// The bars that its actors see. A basket's depend on its weights.
    pub(crate) fn shown_bars(&self) -> Cow<'a, [Bar]> {
        self.basket.as_ref().map_or(self.bars.into(), |basket| basket.bars().into())
    }

    /// Replays `window`, leaving no trace in the logs.
    ///
    /// # Errors
    /// If a setting is impossible, the history is too short, or an actor fails.
    pub fn replay(&self, window: Window) -> Result<Outcome, Error> {
        self.play(window, Playing::Quiet)
    }

    /// Replays `window`, and shows every event to `tracing`, if that is listening.
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_traced(&self, window: Window) -> Result<Outcome, Error> {
        self.play(window, Playing::Traced)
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
        self.play(window, Playing::Observed(&mut observe))
    }

    /// Replays `window` without trading.
    pub(crate) fn watch(&self, window: Window) -> Result<Outcome, Error> {
        self.play(window, Playing::WithoutSignal)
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
    pub(crate) fn rounds(&self, window: Window) -> Result<Rounds, Error> {
        let bars = window.locate(self.bars);
        if bars.is_empty() {
            return Err(spreadline_engine::Error::NoTradingDays.into());
        }
        let blend = self.basket.as_ref().map(|basket| basket.blend.clone());
        Ok(Rounds::of_pair(&self.account, self.formation, bars).with_blend(blend))
    }

    fn play(&self, window: Window, how: Playing) -> Result<Outcome, Error> {
        let (Self { registry, strategy, .. }, rounds) = (self, &self.rounds(window)?);
        match &self.basket {
            Some(basket) => how.play(Simulation::new(registry, strategy, rounds, &*basket.prices)),
            None => how.play(Simulation::new(registry, strategy, rounds, self.bars)),
        }
    }
}

/// The ways to replay, on a pair's bars or on a basket's market.
enum Playing<'a> {
    Quiet,
    Traced,
    Observed(&'a mut (dyn FnMut(&Record) + Send)),
    WithoutSignal,
}

impl Playing<'_> {
    fn play(self, simulation: Simulation<impl PriceTable + ?Sized>) -> Result<Outcome, Error> {
        match self {
            Self::Quiet => simulation.replay(),
            Self::Traced => simulation.replay_traced(),
            Self::Observed(observe) => simulation.replay_with(observe),
            Self::WithoutSignal => simulation.without_signal().replay(),
        }
    }
}
