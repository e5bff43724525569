//! The one experiment: a scenario's settings, its actors and its market.

use std::ops::Range;

use spreadline_engine::market::Market;
use spreadline_engine::{BrokerSettings, Stamp, Warning, WarningKind, Window};
use spreadline_feeds::PriceSeries;
use spreadline_research::simulation::{Rounds, Simulation};
use spreadline_strategies::Registry;

use super::account::{AccountSetup, TradedSymbol};
use crate::error::{Error, HOW_TO_SUPPLY};
use crate::scenario::prices::calendar;
use crate::scenario::settings::ScenarioSettings;

/// All that is needed to replay a scenario, once its rounds are known. It has a bar to trade.
#[derive(Debug, Clone)]
pub(crate) struct Setup {
    pub settings: ScenarioSettings,
    pub registry: Registry,
    /// The prices of the symbols that may be traded. A pair's has only the bars that both legs have.
    pub market: Market,
    /// The first and last day of that market.
    pub span: Window,
    /// The files, provider or sample that the prices came from.
    pub source: String,
    pub account: AccountSetup,
    /// The prices that a replay is measured against.
    pub benchmark: Option<PriceSeries>,
    /// What a reader of any result should know about these prices.
    pub warnings: Vec<Warning>,
}

impl Setup {
    /// Checks that `market`, which covers `span`, reaches the trading window, and reads what the
    /// account needs for its `symbols`. `closes` has the prices that `[data]` names.
    pub(super) fn new(
        settings: ScenarioSettings,
        registry: Registry,
        market: Market,
        span: Window,
        source: String,
        symbols: &[TradedSymbol],
        closes: &[PriceSeries],
    ) -> Result<Self, Error> {
        let setup = Self {
            account: AccountSetup::read(&settings, symbols, closes)?,
            settings,
            registry,
            market,
            span,
            source,
            benchmark: None,
            warnings: Vec::new(),
        };
        if setup.traded().is_empty() {
            let asked = setup.settings.trading;
            return Err(setup.lacks_prices(&format!("there is no day to trade {asked}")));
        }
        setup.check_data()?;
        Ok(setup)
    }

    /// The error for a `problem` that more prices would mend.
    pub(super) fn lacks_prices(&self, problem: &str) -> Error {
        let Self { source, span, .. } = self;
        Error::Coverage(format!(
            "{problem}: the prices, from {source}, cover {span}. {HOW_TO_SUPPLY}"
        ))
    }

    /// A warning if the traded days don't keep the calendar that `days_per_year` assumes.
    pub(super) fn calendar_warning(&self) -> Option<Warning> {
        let dates = self.traded_stamps().iter().map(|stamp| stamp.date);
        let text = calendar::warning(dates, self.settings.strategy.days_per_year)?;
        Some(Warning::new(WarningKind::Settings, text))
    }

    /// Whether the broker, or any symbol that may be traded, has an initial margin.
    pub fn has_initial_margin(&self) -> bool {
        self.terms().any(|terms| terms.initial_margin.is_some())
    }

    /// The broker's terms, and those of each symbol that has its own.
    pub(super) fn terms(&self) -> impl Iterator<Item = BrokerSettings> {
        let broker = &self.settings.strategy.broker;
        let own = self.account.instruments.values().map(|instrument| instrument.terms(broker));
        own.chain([*broker])
    }

    /// The places of the market's bars that are traded.
    pub fn traded(&self) -> Range<usize> {
        self.market.locate(self.settings.trading.window())
    }

    /// When each of those bars starts.
    pub fn traded_stamps(&self) -> &[Stamp] {
        &self.market.stamps()[self.traded()]
    }

    /// The first and last day that are traded.
    pub fn traded_days(&self) -> Window {
        let stamps = self.traded_stamps();
        Window::new(stamps[0].date, stamps[stamps.len() - 1].date)
    }

    /// The scenario's strategy, trading `rounds` on its market.
    pub fn simulation<'a>(&'a self, rounds: &'a Rounds) -> Simulation<'a, Market> {
        Simulation::new(&self.registry, &self.settings.strategy, rounds, &self.market)
    }
}
