//! The experiment of one pair or basket.

use spreadline_engine::market::Symbol;
use spreadline_engine::{FillTiming, Outcome, Pair, PairAccount, Warning, WarningKind, Window};
use spreadline_feeds::PriceSeries;
use spreadline_research::Backtest;
use spreadline_research::Error::Fit;
use spreadline_research::basket::LoneBasket;
use spreadline_research::simulation::Rounds;
use spreadline_stats::Error::TooShort;
use spreadline_strategies::{BasketFit, FormationFit, Registry, StaticHedge};

use super::setup::Setup;
use crate::Error;
use crate::scenario::prices::PairPrices;
use crate::scenario::settings::{Scenario, SpreadKeys};

/// A scenario with its prices, checked against each other and with the formation fitted.
#[derive(Debug, Clone)]
pub struct Experiment {
    pub(crate) setup: Setup,
    scenario: Scenario,
    prices: PairPrices,
    fit: Option<FormationFit>,
    basket: Option<LoneBasket>,
    /// The text of each of the setup's warnings.
    warnings: Vec<String>,
}

impl Experiment {
    /// Checks that `prices` serve `scenario`, and fits the formation.
    ///
    /// # Errors
    /// If the prices don't reach the trading window, lack opens that the fills need, or can't
    /// give the formation that a static hedge needs; or if the funding rates or data can't be read.
    pub fn new(scenario: Scenario, prices: PairPrices, registry: Registry) -> Result<Self, Error> {
        let source = prices.source().to_owned();
        let (settings, market, span) = (scenario.settings(), prices.market(), prices.span());
        let symbols = market.symbols().to_vec();
        if symbols.len() < scenario.legs.len() {
            let problem = "the prices are of a pair, and the scenario is of a basket; read them with `PairPrices::for_scenario`";
            return Err(Error::Coverage(problem.to_owned()));
        }
        let legs = symbols.iter().map(Symbol::as_str).zip(prices.adjustments()).enumerate();
        let legs =
            Vec::from_iter(legs.map(|(leg, (symbol, adjustments))| {
                (symbol, &adjustments[..], prices.perpetual(leg))
            }));
        let setup = Setup::new(settings, registry, market, span, source, &legs, prices.of_data())?;
        let mut experiment =
            Self { setup, scenario, prices, fit: None, basket: None, warnings: Vec::new() };
        experiment.check_currency()?;
        experiment.check_opens()?;
        experiment.setup.warnings = experiment.price_warnings();
        if experiment.is_basket() {
            experiment.fit_basket()?;
        } else {
            experiment.fit_formation()?;
        }
        experiment.warnings = experiment.setup.warnings.iter().map(Warning::to_string).collect();
        Ok(experiment)
    }

    fn check_currency(&self) -> Result<(), Error> {
        let account = self.setup.settings.account.currency;
        let mut instruments = self.setup.account.instruments.iter();
        let foreign = instruments.find(|(_, it)| it.currency.is_some_and(|own| own != account));
        match foreign.filter(|_| self.prices.converted_to() != Some(account)) {
            Some((symbol, _)) => Err(Error::Coverage(format!(
                "the prices of {symbol} were not converted into {account}; read them with `PairPrices::for_scenario`"
            ))),
            None => Ok(()),
        }
    }

    fn check_opens(&self) -> Result<(), Error> {
        let (legs, mut traded) = (self.setup.market.listings(), self.setup.traded());
        let has_opens =
            |bar| legs.iter().all(|leg| leg.quote(bar).is_some_and(|it| it.open.is_some()));
        let needs_opens = self.scenario.strategy.broker.fill == FillTiming::NextOpen;
        if needs_opens && !traded.any(has_opens) {
            let legs = if legs.len() == 2 { "both legs" } else { "every leg" };
            return Err(Error::Coverage(format!(
                "next-open fills need opening prices for {legs}, and there are none in {}. Supply files with an Open column, or set broker.fill=next-close.",
                self.setup.source
            )));
        }
        Ok(())
    }

    fn price_warnings(&self) -> Vec<Warning> {
        let formation = self.scenario.formation;
        let used = Window::new(formation.from, self.scenario.trading.window().to);
        let mut warnings = WarningKind::Prices.of_each(self.prices.warnings(used));
        for (name, window) in [("formation", formation), ("trading", self.trading())] {
            let Some(had) = Window::spanning(window.of(self.prices.bars())) else { continue };
            if !had.covers(window) {
                let text =
                    format!("the {name} window is {window}, but the prices cover only {had} of it");
                warnings.push(Warning::new(WarningKind::Coverage, text));
            }
        }
        warnings.extend(self.setup.calendar_warning());
        warnings.extend(self.setup.account_warnings());
        warnings
    }

    fn is_basket(&self) -> bool {
        matches!(&self.setup.settings.spreads, SpreadKeys::Pair(keys) if keys.is_basket(&self.scenario.strategy))
    }

    /// A basket has no X until it is fitted, so a fit that fails is an error with any estimator.
    fn fit_basket(&mut self) -> Result<(), Error> {
        let Scenario { formation, strategy, .. } = &self.scenario;
        let fitted =
            LoneBasket::fit(self.setup.market.clone().into(), *formation, strategy.fit_method);
        let basket = fitted.map_err(|error| match &error {
            spreadline_research::Error::BasketFit(_, why)
                if matches!(why.cause, TooShort { .. }) =>
            {
                let late = self.prices.late_leg().filter(|(_, first)| first.date > formation.from);
                let late = late.map(|(leg, first)| format!(", and {leg} starts only on {first}"));
                self.setup.lacks_prices(&format!("{error}{}", late.unwrap_or_default()))
            }
            _ => Error::Coverage(format!("{error}; check the prices, or take that leg out")),
        })?;
        self.prices.show_blend_of(&basket);
        self.fit = Some(basket.fit.fit);
        self.basket = Some(basket);
        Ok(())
    }

    /// A fit that fails is an error for the static hedge, which trades it, and else a warning.
    fn fit_formation(&mut self) -> Result<(), Error> {
        let error = match self.backtest().fit(self.scenario.formation) {
            Ok(fit) => {
                self.fit = Some(fit);
                return Ok(());
            }
            Err(error) => error,
        };
        let text = match &error {
            Fit(window, TooShort { needed, found }) if !self.scenario.timetable().is_daily() => {
                format!(
                    "the pair can't be fitted over {window}: only {found} bars, and at least {needed} are needed"
                )
            }
            error => error.to_string(),
        };
        if self.scenario.strategy.estimator.kind != StaticHedge::KIND {
            self.setup.warnings.push(Warning::new(WarningKind::Coverage, text));
            return Ok(());
        }
        match error {
            Fit(_, TooShort { .. }) => Err(self.setup.lacks_prices(&text)),
            _ => Err(Error::Coverage(format!("{text}; check the pair's prices"))),
        }
    }

    /// Sets the [`benchmark`](Self::benchmark).
    #[must_use]
    pub fn with_benchmark(mut self, benchmark: Option<PriceSeries>) -> Self {
        self.setup.benchmark = benchmark;
        self
    }

    /// The prices that a replay is measured against.
    pub fn benchmark(&self) -> Option<&PriceSeries> {
        self.setup.benchmark.as_ref()
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The prices.
    pub fn prices(&self) -> &PairPrices {
        &self.prices
    }

    /// The formation's fit. Only an estimator that needs none can do without.
    pub fn fit(&self) -> Option<&FormationFit> {
        self.fit.as_ref()
    }

    /// A basket's weights and tests.
    pub fn basket(&self) -> Option<&BasketFit> {
        self.basket.as_ref().map(|basket| &*basket.fit)
    }

    /// The trading window, ending at the last price if the scenario leaves its end open.
    pub fn trading(&self) -> Window {
        let trading = self.scenario.trading;
        Window::new(trading.from, trading.to.unwrap_or(self.setup.span.to))
    }

    /// What a reader of any result should know about these prices.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The strategy on these prices, to replay or to ask questions of.
    pub fn backtest(&self) -> Backtest<'_> {
        let strategy = self.scenario.strategy.clone();
        let backtest = Backtest::new(&self.setup.registry, strategy, self.prices.bars())
            .with_account(self.account());
        match (&self.basket, &self.fit) {
            (Some(basket), _) => backtest.with_basket(basket.clone()),
            (None, Some(fit)) => backtest.with_fit(fit),
            (None, None) => backtest,
        }
    }

    /// Replays the trading window.
    ///
    /// # Errors
    /// If the history is too short for the warm-up, or an actor fails.
    pub fn run(&self) -> Result<Outcome, Error> {
        Ok(self.setup.simulation(&self.rounds()).replay_traced()?)
    }

    /// The pair's one round.
    pub(crate) fn rounds(&self) -> Rounds {
        let formation = self.fit.as_ref().map(FormationFit::formation);
        Rounds::of_pair(&self.account(), formation, self.setup.traded())
            .with_blend(self.basket.as_ref().map(|basket| basket.blend.clone()))
    }

    fn account(&self) -> PairAccount {
        let [y, x] = self.prices.symbols();
        let (limits, data) = (self.scenario.limits, self.setup.account.data.clone());
        PairAccount { pair: Pair::new(y, x), limits, data }
    }
}
