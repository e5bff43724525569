//! What a screen is asked, and the settings that this makes of a scenario and its prices.

use std::path::PathBuf;

use spreadline_engine::{Date, WarningKind, Window};
use spreadline_feeds::PriceSeries;
use spreadline_feeds::files::ReadOptions;
use spreadline_feeds::lists::read_groups;
use spreadline_research::screen::{self, Filter, LaterWindow, Settings};
use spreadline_strategies::Strategy;

use crate::Error;
use crate::jobs::job::Job;
use crate::scenario::{OpenScenario, using};

/// What a screen tests, and what it lists. A date that is left out is the scenario's.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ScreenOptions {
    /// The first day tested. By default, the first price.
    pub from: Option<Date>,
    /// The last day tested. By default, the day before trading, or the last price.
    pub to: Option<Date>,
    /// The first day on which each candidate is then traded.
    pub trade_from: Option<Date>,
    /// The last day traded. By default, the last price.
    pub trade_to: Option<Date>,
    /// A file of symbols and their sectors. Only pairs inside a group are then tested.
    pub groups: Option<PathBuf>,
    /// The fewest common days on which a pair is tested.
    pub min_days: Option<usize>,
    /// Which of the tested pairs are listed.
    pub filter: Filter,
    /// How many of the best pairs the summary and the page list.
    pub top: usize,
}

impl Default for ScreenOptions {
    fn default() -> Self {
        Self {
            from: None,
            to: None,
            trade_from: None,
            trade_to: None,
            groups: None,
            min_days: None,
            filter: Filter::default(),
            top: 20,
        }
    }
}

impl ScreenOptions {
    /// The checked settings. A fault is blamed on the option that set it.
    pub(super) fn settings(
        &self,
        scenario: &OpenScenario,
        series: &[PriceSeries],
        job: &Job,
    ) -> Result<Settings, Error> {
        let mut settings = self.windows(scenario, series, job)?;
        if let Some(path) = &self.groups {
            let symbols: Vec<&str> = series.iter().map(|it| it.symbol.as_str()).collect();
            let groups = read_groups(path, &symbols)?;
            if let Some(warning) = groups.warning {
                job.warnings().warn(WarningKind::Prices, warning);
            }
            settings.groups = Some(groups.by_symbol);
        }
        settings.min_days = self.min_days;
        settings.filter = self.filter;
        settings.check().map_err(|error| {
            let screen::Error::Setting(invalid) = error else {
                return Error::Call(error.to_string());
            };
            let option = invalid.key.replace("later.window.", "trade-").replace("window.", "");
            Error::Call(format!("--{} {}", option.replace('_', "-"), invalid.problem))
        })?;
        Ok(settings)
    }

    /// How to read the prices, of which only the days that are screened or replayed must be sound.
    pub(super) fn reading(&self, scenario: &OpenScenario) -> ReadOptions {
        let to = match self.trade_from.or(scenario.trading.from) {
            Some(_) => None,
            None => self.to.or(scenario.formation.to),
        };
        let last = self.trade_to.or(scenario.trading.to).or(to);
        let mut options = using(&scenario.files, self.from.or(scenario.formation.from), last);
        options.is_universe = true;
        options
    }

    fn windows(
        &self,
        scenario: &OpenScenario,
        series: &[PriceSeries],
        job: &Job,
    ) -> Result<Settings, Error> {
        let first =
            series.iter().filter_map(|it| it.dates.first().copied()).min().unwrap_or_default();
        let last =
            series.iter().filter_map(|it| it.dates.last().copied()).max().unwrap_or_default();
        let (from, to) = (self.from.or(scenario.formation.from), self.to.or(scenario.formation.to));
        let trade_from = self.trade_from.or(scenario.trading.from);
        let trade_to = self.trade_to.or(scenario.trading.to);

        // An end that was not given never falls on the wrong side of one that was.
        let span = |from: Option<Date>, to: Option<Date>| {
            let start = from.unwrap_or(first.min(to.unwrap_or(first)));
            Window::new(start, to.unwrap_or(last.max(start)))
        };
        let mut settings =
            Settings::new(span(from, to.or(trade_from.and_then(|day| day.pred_opt()))));
        if trade_from.or(trade_to).is_some() {
            let Some(start) = trade_from.or(to.and_then(|day| day.succ_opt())) else {
                return Err(Error::Call("--trade-to needs --to or --trade-from as well".into()));
            };
            settings.later =
                Some(LaterWindow::new(span(Some(start), trade_to), scenario.strategy.clone()));
        } else {
            let default = job.registry.resolve(&Strategy::default());
            if scenario.strategy != default.map_err(spreadline_research::Error::from)? {
                job.warnings().warn(
                    WarningKind::Settings,
                    "the strategy's settings have no effect without a later window; add --trade-from",
                );
            }
        }
        Ok(settings)
    }
}
