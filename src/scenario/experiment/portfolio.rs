//! The experiment of a portfolio.

use std::collections::BTreeSet;
use std::sync::Arc;

use spreadline_engine::market::{History, Market, Symbol};
use spreadline_engine::{FillTiming, Outcome, Warning, WarningKind, Window};
use spreadline_feeds::PriceSeries;
use spreadline_feeds::checks::clock_warnings;
use spreadline_feeds::lists::{MemberList, read_groups};
use spreadline_research::Progress;
use spreadline_research::portfolio::{ChosenRound, PortfolioBacktest, Roster};
use spreadline_strategies::Registry;

use super::names::{place_of, some_of};
use super::portfolio_warnings;
use super::setup::Setup;
use crate::error::{Error, HOW_TO_SUPPLY};
use crate::scenario::prices::Supply;
use crate::scenario::prices::conversion::in_account_currency;
use crate::scenario::settings::{PortfolioScenario, ScenarioSettings, Use};

/// A portfolio's scenario with its prices, members and groups, checked against each other.
///
/// ```
/// use spreadline::scenario::{PortfolioExperiment, PortfolioScenario};
///
/// let registry = spreadline::strategies::Registry::default();
/// let scenario = PortfolioScenario::load("portfolio", &["trading.to=2003-12-31".parse()?], &registry)?;
/// let (rounds, outcome) = PortfolioExperiment::load(scenario, registry)?.run()?;
/// let of_pairs: f64 = outcome.trades.iter().map(|trade| trade.net_pnl).sum();
/// assert!(rounds.len() > 1 && (of_pairs - outcome.performance().net_pnl).abs() < 0.01);
/// # Ok::<(), spreadline::prelude::BoxError>(())
/// ```
#[derive(Debug, Clone)]
pub struct PortfolioExperiment {
    pub(crate) setup: Setup,
    scenario: PortfolioScenario,
}

impl PortfolioScenario {
    /// Reads what the members and groups files say of `symbols`, and warns of any that they lack.
    ///
    /// # Errors
    /// If a file can't be read, or names none of them.
    #[doc(hidden)]
    pub fn read_roster(&self, symbols: &[&str]) -> Result<(Roster, Vec<String>), Error> {
        self.read_roster_for(symbols, None)
    }

    /// The same for a replay of the days in `traded`, which members without prices would bias.
    fn read_roster_for(
        &self,
        symbols: &[&str],
        traded: Option<Window>,
    ) -> Result<(Roster, Vec<String>), Error> {
        let (mut roster, mut warnings) = (Roster::among(symbols), Vec::new());
        if let Some(path) = &self.members {
            let list = MemberList::read(path, symbols, &self.files)?;
            warnings.extend(traded.and_then(|days| list.survivorship_warning(days)));
            warnings.extend(list.warning);
            let listed = list.priced;
            let spells = listed.by_symbol.iter().flat_map(|(symbol, spells)| {
                spells.iter().map(move |spell| (symbol.as_str(), *spell))
            });
            roster = roster.with_members(spells);
            warnings.extend(listed.warning);
        }
        if let Some(path) = &self.groups {
            let listed = read_groups(path, symbols)?;
            roster = roster
                .with_groups(listed.by_symbol.iter().map(|(symbol, group)| (&**symbol, &**group)));
            warnings.extend(listed.warning);
        }
        Ok((roster, warnings))
    }
}

impl PortfolioExperiment {
    /// Reads the prices that `scenario` names, or the built-in sample if it names none.
    ///
    /// # Errors
    /// If they can't be read, or as for [`new`](Self::new).
    pub fn load(scenario: PortfolioScenario, registry: Registry) -> Result<Self, Error> {
        let files = scenario.settings().reading(Use::Study);
        let read = Supply::Scenario.read(&scenario.prices, scenario.wanted().as_deref(), &files)?;
        Self::new(scenario, &read.series, read.warnings, registry)
    }

    /// Checks that `series`, the [wanted](PortfolioScenario::wanted) ones and any exchange rates, serve `scenario`.
    /// `warnings` about them are passed on to every result.
    ///
    /// # Errors
    /// If they are fewer than two, don't reach the trading window or lack opens that the fills
    /// need, or if an exchange rate is missing or another of its files can't be read.
    pub fn new(
        mut scenario: PortfolioScenario,
        series: &[PriceSeries],
        mut warnings: Vec<String>,
        registry: Registry,
    ) -> Result<Self, Error> {
        let (source, settings) = (describe_sources(series), scenario.settings());
        let converted = in_account_currency(series, &settings)?;
        let series = &converted.series;
        warnings.splice(0..0, converted.warnings);
        let needs_opens = scenario.plan.strategy.broker.fill == FillTiming::NextOpen;
        let market =
            market_of(&scenario, &settings, series, needs_opens || settings.varies("broker.fill"));
        let span = market.span().filter(|_| market.listings().len() > 1).ok_or_else(|| {
            Error::Coverage(format!("a portfolio needs the prices of two symbols or more, and {source} has fewer. {HOW_TO_SUPPLY}"))
        })?;
        let traded = series.iter().filter(|one| market.column_of(&one.symbol).is_some());
        let traded = Vec::from_iter(
            traded.map(|one| (one.symbol.as_str(), &one.adjustments[..], one.perpetual.as_deref())),
        );
        let mut setup = Setup::new(settings, registry, market, span, source, &traded, series)?;
        if needs_opens {
            check_opens(&setup)?;
        }
        let symbols = symbols_to_choose_from(&scenario, &setup)?;
        let held_back = scenario.optional_parts.out_of_sample;
        let last_day = held_back.map_or(scenario.plan.to, |later| later.to).unwrap_or(span.to);
        let traded = Window::new(scenario.plan.schedule.from, last_day);
        let (roster, unlisted) = scenario.read_roster_for(&symbols, Some(traded))?;
        scenario.plan.roster = Arc::new(roster);
        setup.benchmark = find_benchmark(&setup, series)?;

        // A download has compared the clocks already.
        let mut of_clocks = clock_warnings(series);
        of_clocks.retain(|warning| !warnings.contains(warning));
        setup.warnings = WarningKind::Prices.of_each(of_clocks);
        setup.warnings.extend(setup.calendar_warning());
        setup.warnings.extend(setup.account_warnings());
        setup.warnings.extend(WarningKind::Prices.of_each(unlisted.into_iter().chain(warnings)));
        Ok(Self { setup, scenario })
    }

    /// The scenario, with its roster read.
    pub fn scenario(&self) -> &PortfolioScenario {
        &self.scenario
    }

    /// The universe's prices.
    pub fn market(&self) -> &Market {
        &self.setup.market
    }

    /// The first and last day that any symbol has.
    pub fn span(&self) -> Window {
        self.setup.span
    }

    /// The files, provider or sample that the prices came from.
    pub fn source(&self) -> &str {
        &self.setup.source
    }

    /// The benchmark's prices, if the scenario names one.
    pub fn benchmark(&self) -> Option<&PriceSeries> {
        self.setup.benchmark.as_ref()
    }

    /// What a reader of any result should know about these prices, and about `rounds`.
    pub fn warnings(&self, rounds: &[ChosenRound]) -> Vec<String> {
        self.typed_warnings(rounds).into_iter().map(|warning| warning.text).collect()
    }

    pub(crate) fn typed_warnings(&self, rounds: &[ChosenRound]) -> Vec<Warning> {
        let mut warnings = portfolio_warnings::all(&self.scenario, &self.setup.market, rounds);
        warnings.extend_from_slice(&self.setup.warnings);
        warnings
    }

    /// The plan on these prices, to replay or to ask questions of.
    pub fn backtest(&self) -> PortfolioBacktest<'_> {
        PortfolioBacktest::new(&self.setup.registry, self.scenario.plan.clone(), &self.setup.market)
            .with_account_data(self.setup.account.data.clone())
    }

    /// Chooses every round's pairs, and trades them.
    ///
    /// # Errors
    /// If a round has too little history, or the selector or an actor fails.
    pub fn run(&self) -> Result<(Vec<ChosenRound>, Outcome), Error> {
        let backtest = self.backtest();
        let rounds = backtest.choose(&Progress::default())?;
        let outcome = self.setup.simulation(&backtest.schedule(&rounds)).replay()?;
        Ok((rounds, outcome))
    }
}

/// All of `series`, less those that were read only as the benchmark, or for `[data]`.
fn market_of(
    scenario: &PortfolioScenario,
    settings: &ScenarioSettings,
    series: &[PriceSeries],
    keeps_opens: bool,
) -> Market {
    let mut untraded = BTreeSet::new();
    if let Some(universe) = &scenario.symbols {
        let others =
            scenario.benchmark.as_deref().into_iter().chain(settings.account.data_symbols());
        untraded.extend(others.filter_map(|symbol| place_of(symbol, series)));
        if !untraded.is_empty() {
            let traded = universe.iter().chain(&scenario.hedge_symbols);
            for place in traded.filter_map(|symbol| place_of(symbol, series)) {
                untraded.remove(&place);
            }
        }
    }
    // Two spellings of one name find the same series twice.
    let mut seen = BTreeSet::from_iter(untraded.into_iter().map(|place| &series[place].symbol));
    let traded: Vec<&PriceSeries> = series.iter().filter(|one| seen.insert(&one.symbol)).collect();
    let history = |one: &PriceSeries| {
        let opens = if keeps_opens { one.opens.clone() } else { Vec::new() };
        History::new(&one.symbol, one.stamps().collect(), one.closes.clone()).with_opens(opens)
    };
    Market::of(traded.into_iter().map(history))
}

/// The market's symbols less those that the selector only hedges with, which it must have.
fn symbols_to_choose_from<'a>(
    scenario: &PortfolioScenario,
    setup: &'a Setup,
) -> Result<Vec<&'a str>, Error> {
    let all = setup.market.symbols().iter().map(Symbol::as_str);
    let mut hedges = Vec::new();
    for factor in &scenario.hedge_symbols {
        hedges.push(Symbol::new(factor).place_among(all.clone()).ok_or_else(|| {
            Error::Coverage(format!(
                "the factor {factor} is not in {}; add its prices, or take it out of `selector.against`",
                setup.source
            ))
        })?);
    }
    let others = all.enumerate().filter(|(column, _)| !hedges.contains(column));
    let symbols = Vec::from_iter(others.map(|(_, symbol)| symbol));
    let components = scenario.plan.selector.number("components");
    match components.filter(|_| scenario.plan.is_factor_book()) {
        Some(count) if count >= symbols.len() as f64 => Err(Error::Coverage(format!(
            "selector.components is {count}, and {} symbols allow at most {}, since more would leave nothing to trade; lower it, or add symbols",
            symbols.len(),
            symbols.len() - 1
        ))),
        _ => Ok(symbols),
    }
}

fn check_opens(setup: &Setup) -> Result<(), Error> {
    match setup.market.listings().iter().find(|listing| listing.opens.is_empty()) {
        Some(listing) => Err(Error::Coverage(format!(
            "next-open fills need opening prices, and {} has none in {}. Supply files with an Open column, or set broker.fill=next-close.",
            listing.symbol, setup.source
        ))),
        None => Ok(()),
    }
}

fn find_benchmark(setup: &Setup, series: &[PriceSeries]) -> Result<Option<PriceSeries>, Error> {
    let Some(symbol) = &setup.settings.benchmark else { return Ok(None) };
    match place_of(symbol, series) {
        Some(place) => Ok(Some(series[place].clone())),
        None => Err(Error::Coverage(format!(
            "the benchmark {symbol} is not in {}; add its prices, or remove `benchmark`",
            setup.source
        ))),
    }
}

fn describe_sources(series: &[PriceSeries]) -> String {
    let sources = BTreeSet::from_iter(series.iter().map(|one| one.source.clone()));
    some_of(sources.into_iter())
}
