//! What decides an account's trades.

mod differences;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, InvalidSetting, Window};
use spreadline_feeds::{Interval, Session, Timetable, Zone};
use spreadline_research::portfolio::{Plan, Rules, Schedule, Span};
use spreadline_strategies::{ActorSpec, Registry, Strategy};

use crate::Scenario;
use crate::scenario::{PortfolioScenario, ScenarioSettings, account_term_in_use};

/// All that decides an account's trades, besides its bars. It can't change once there are any.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AccountSettings {
    /// The symbols of Y and X. A portfolio's are empty.
    #[serde(default, skip_serializing_if = "is_blank")]
    pub pair: [String; 2],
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
    /// The strategy's fixed hedge ratio, which that does not store.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    beta: Option<f64>,
    /// A key of the scenario that only replays can use.
    #[serde(skip)]
    replay_key: Option<&'static str>,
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
    /// A scenario's pair, formation, bars and strategy. Its trading window plays no part.
    pub fn of(scenario: &Scenario) -> Self {
        let (pair, formation) = (scenario.pair.clone(), scenario.formation);
        Self { pair, formation, ..Self::new(&scenario.settings()) }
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
        Self {
            pair: Default::default(),
            formation: no_days(),
            start: None,
            strategy: scenario.strategy.clone(),
            interval,
            time_zone,
            session,
            portfolio: None,
            beta: None,
            replay_key: scenario.blend_key_in_use().or(scenario.account_key_in_use()),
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

    /// The pair, or the universe. With none, all that the feed has.
    pub fn symbols(&self) -> &[String] {
        match &self.portfolio {
            Some(portfolio) => portfolio.symbols.as_deref().unwrap_or_default(),
            None => &self.pair,
        }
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
        let limits = self.portfolio.as_ref().map(|it| it.rules.limits()).unwrap_or_default();
        if let Some(key) = self.replay_key.or(account_term_in_use(&self.strategy.broker, &limits)) {
            let problem = "is for replays, and a paper account can't use it; remove it, or replay the scenario with `run`";
            return Err(InvalidSetting::new(key, problem));
        }
        self.beta = self.strategy.fixed_beta;
        self.strategy = registry.resolve(&self.strategy)?;
        Ok(self.with_its_beta())
    }

    /// Completes settings that were read from an account.
    pub(super) fn with_its_beta(mut self) -> Self {
        self.strategy.fixed_beta = self.beta;
        self
    }

    /// Takes from an account's `stored` settings what may be left out, or spelled otherwise.
    pub(super) fn adopt(&mut self, stored: Self) {
        self.pair = stored.pair;
        self.start = stored.start;
        if let (Some(ours), Some(stored)) = (&mut self.portfolio, stored.portfolio) {
            ours.symbols = stored.symbols;
        }
    }
}
