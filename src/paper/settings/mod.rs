//! What decides an account's trades.

mod changes;
mod differences;
mod terms;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spreadline_engine::market::Currency;
use spreadline_engine::{Date, Instrument, InvalidSetting, Limits, Window};
use spreadline_feeds::{Interval, Session, Timetable, Zone};
use spreadline_research::portfolio::{Plan, Rules, Schedule, Span};
use spreadline_strategies::{ActorSpec, FactorSelector, FitMethod, Registry, Strategy};

pub use changes::SettingChange;
pub(super) use terms::Instruments;
use terms::ScenarioFiles;

use crate::Scenario;
use crate::scenario::{DataKeys, PortfolioScenario, ScenarioSettings, with_others};

/// All that decides an account's trades, besides its bars. Once there are any, only
/// [`change_settings`](crate::paper::change_settings) can change it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AccountSettings {
    /// The symbols of Y and X. A portfolio's are empty, and a basket's are its first two legs.
    #[serde(default, skip_serializing_if = "is_blank")]
    pub pair: [String; 2],
    /// The legs of a basket. A pair and a portfolio have none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub legs: Vec<String>,
    /// The days over which the hedge is fitted. A portfolio has none.
    #[serde(default = "no_days", skip_serializing_if = "is_no_days")]
    pub formation: Window,
    /// The first day to trade. Without it, a new account trades from the first bar after the
    /// feed's history, and an old one keeps its own.
    pub start: Option<Date>,
    /// The actors and the broker.
    pub strategy: Strategy,
    /// The length of a bar.
    #[serde(default, skip_serializing_if = "Interval::is_daily")]
    pub interval: Interval,
    /// The exchange's zone, for bars shorter than a day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<Zone>,
    /// The hours that count.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub session: Option<Session>,
    /// How a portfolio chooses its pairs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub portfolio: Option<PortfolioSettings>,
    /// The account's currency.
    #[serde(default, skip_serializing_if = "Currency::is_usd")]
    pub currency: Currency,
    /// The terms of each symbol that has its own.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub instruments: BTreeMap<String, Instrument>,
    /// Whether files give funding rates.
    #[serde(default, skip_serializing_if = "is_default")]
    funding: bool,
    /// The series under `[data]`, each with only the name of its file, since folders may move.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) data: BTreeMap<String, DataKeys>,
    /// A lone spread's limits. A portfolio's are among its rules.
    #[serde(default, skip_serializing_if = "is_default")]
    limits: Limits,
    /// The strategy's fixed hedge ratio and its way of fitting, which that does not store.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    beta: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    method: FitMethod,
    #[serde(skip)]
    files: ScenarioFiles,
}

/// The settings that only a portfolio has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PortfolioSettings {
    /// What ranks the pairs.
    pub selector: ActorSpec,
    /// The length of each formation.
    pub lookback: Span,
    /// The length of each round. Without it there is one.
    pub every: Option<Span>,
    /// How many pairs are taken and held.
    #[serde(flatten)]
    pub rules: Rules,
    /// The universe. With none, all that the feed has.
    pub symbols: Option<Vec<String>>,
    /// Whether a file says who is a member. It is read afresh for each round.
    pub members: bool,
    /// The same for the groups.
    pub groups: bool,
    /// Where those files are.
    #[serde(skip)]
    pub(super) scenario: Option<Arc<PortfolioScenario>>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_blank(pair: &[String; 2]) -> bool {
    pair.iter().all(String::is_empty)
}

fn no_days() -> Window {
    Window::new(Date::MIN, Date::MIN)
}

fn is_no_days(window: &Window) -> bool {
    *window == no_days()
}

impl PortfolioSettings {
    /// The rounds of an account that began on `start`.
    pub(super) fn schedule(&self, start: Date) -> Schedule {
        Schedule::new(start, self.lookback, self.every)
    }

    pub(super) fn plan(&self, start: Date, strategy: &Strategy) -> Plan {
        let mut plan = Plan::new(self.selector.clone(), self.schedule(start));
        plan.rules = self.rules;
        plan.strategy = strategy.clone();
        plan
    }
}

impl AccountSettings {
    /// A scenario's pair or basket, formation, bars, strategy and account. Its trading window plays no part.
    pub fn of(scenario: &Scenario) -> Self {
        let Scenario { pair, legs, formation, limits, .. } = scenario.clone();
        Self { pair, legs, formation, limits, ..Self::new(&scenario.settings()) }
    }

    /// The same for a portfolio, whose round 0 begins at [`start`](Self::start).
    pub fn of_portfolio(scenario: &PortfolioScenario) -> Self {
        let plan = &scenario.plan;
        let portfolio = PortfolioSettings {
            selector: plan.selector.clone(),
            lookback: plan.schedule.lookback,
            every: plan.schedule.every,
            rules: plan.rules,
            symbols: scenario.symbols.clone(),
            members: scenario.members.is_some(),
            groups: scenario.groups.is_some(),
            scenario: Some(Arc::new(scenario.clone())),
        };
        Self { portfolio: Some(portfolio), ..Self::new(&scenario.settings()) }
    }

    fn new(scenario: &ScenarioSettings) -> Self {
        let Timetable { interval, time_zone, session } = scenario.files.timetable;
        let mut data = scenario.account.data.clone();
        for file in data.values_mut().filter_map(|series| series.file.as_mut()) {
            *file = file.file_name().unwrap_or_default().into();
        }
        Self {
            pair: Default::default(),
            legs: Vec::new(),
            formation: no_days(),
            start: None,
            strategy: scenario.strategy.clone(),
            interval,
            time_zone,
            session,
            portfolio: None,
            currency: scenario.account.currency,
            instruments: scenario.account.instruments.clone(),
            funding: !scenario.account.funding.is_empty(),
            data,
            limits: Limits::default(),
            beta: None,
            method: FitMethod::default(),
            files: ScenarioFiles(Some(Arc::new(scenario.clone()))),
        }
    }

    /// Sets [`start`](Self::start).
    #[must_use]
    pub fn starting(self, start: Date) -> Self {
        Self { start: Some(start), ..self }
    }

    /// The interval, zone and session together.
    pub fn timetable(&self) -> Timetable {
        Timetable::new(self.interval, self.time_zone, self.session)
    }

    /// The pair, the basket or the universe. With none, all that the feed has.
    pub fn symbols(&self) -> &[String] {
        match &self.portfolio {
            Some(portfolio) => portfolio.symbols.as_deref().unwrap_or_default(),
            None if self.legs.is_empty() => &self.pair,
            None => &self.legs,
        }
    }

    /// The same, with any symbols that a selector only hedges with: all that a feed's bars need.
    pub fn feed_symbols(&self) -> Vec<String> {
        if self.symbols().is_empty() {
            return Vec::new();
        }
        with_others(self.symbols(), self.hedge_symbols().iter().map(String::as_str))
    }

    pub(super) fn hedge_symbols(&self) -> &[String] {
        let scenario = self.portfolio.as_ref().and_then(|it| it.scenario.as_ref());
        scenario.map_or(&[], |scenario| &scenario.hedge_symbols)
    }

    /// Whether it trades one spread, which is fitted as a basket. Johansen's method makes one even of a pair.
    pub(super) fn is_lone_basket(&self) -> bool {
        self.portfolio.is_none() && (!self.legs.is_empty() || self.method != FitMethod::Ols)
    }

    pub(super) fn is_factor_book(&self) -> bool {
        self.portfolio.as_ref().is_some_and(|it| it.selector.is_kind(FactorSelector::KIND))
    }

    /// How much the account may hold.
    pub fn limits(&self) -> Limits {
        self.portfolio.as_ref().map_or(self.limits, |it| it.rules.limits())
    }

    pub(super) fn carries_positions(&self) -> bool {
        self.portfolio.as_ref().is_some_and(|it| it.rules.carry)
    }

    /// Checks the settings, and writes out the actors' defaults.
    pub(super) fn resolve(mut self, registry: &Registry) -> Result<Self, InvalidSetting> {
        if let Some(start) = self.start.filter(|start| *start <= self.formation.to) {
            let problem = format!(
                "is {start}, but formation runs to {}: trading on days that fitted the hedge is look-ahead; start after formation ends",
                self.formation.to
            );
            return Err(InvalidSetting::new("start", problem));
        }
        self.check_terms()?;
        self.beta = self.strategy.fixed_beta;
        self.method = self.strategy.fit_method;
        self.strategy = registry.resolve(&self.strategy)?;
        Ok(self.completed())
    }

    /// Completes settings that were read from an account.
    pub(super) fn completed(mut self) -> Self {
        self.strategy.fixed_beta = self.beta;
        self.strategy.fit_method = self.method;
        self
    }

    /// An account's `stored` settings, with the files that these name.
    pub(super) fn with_files_for(&self, stored: Self) -> Self {
        let mut settings = Self { files: self.files.clone(), ..stored.completed() };
        if let (Some(ours), Some(theirs)) = (&self.portfolio, &mut settings.portfolio) {
            theirs.scenario.clone_from(&ours.scenario);
        }
        settings
    }
}
