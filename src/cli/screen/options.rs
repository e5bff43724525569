//! The options that become a screen's settings.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use spreadline_engine::{Date, Window};
use spreadline_feeds::PriceSeries;
use spreadline_research::screen::{Error, LaterWindow, Settings, Sign};
use spreadline_strategies::{Registry, Strategy};

use super::groups;
use crate::cli::{WrongCall, output};
use crate::scenario::MarketScenario;

#[derive(clap::Args)]
#[command(next_help_heading = "Windows")]
pub struct WindowArgs {
    /// The first day tested [default: the scenario's formation.from, or the first price]
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,

    /// The last day tested [default: formation.to, the day before trading, or the last price]
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<Date>,

    /// Trade each candidate from this later day on, with its hedge frozen [default: trading.from]
    #[arg(long, value_name = "DATE", value_parser = date)]
    trade_from: Option<Date>,

    /// The last day traded [default: trading.to, or the last price]
    #[arg(long, value_name = "DATE", value_parser = date)]
    trade_to: Option<Date>,
}

impl WindowArgs {
    pub fn settings(
        &self,
        scenario: &MarketScenario,
        series: &[PriceSeries],
        registry: &Registry,
    ) -> anyhow::Result<Settings> {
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
                return Err(
                    WrongCall("--trade-to needs --to or --trade-from as well".into()).into()
                );
            };
            settings.later =
                Some(LaterWindow::new(span(Some(start), trade_to), scenario.strategy.clone()));
        } else if scenario.strategy != registry.resolve(&Strategy::default())? {
            output::warn(
                "the strategy's settings have no effect without a later window; add --trade-from",
            );
        }
        Ok(settings)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct FilterArgs {
    /// Test only pairs inside a group, from a CSV file of symbols and their sectors
    #[arg(long, value_name = "FILE")]
    groups: Option<PathBuf>,

    /// Test only pairs with this many common days [default: half the window's, at most 252]
    #[arg(long, value_name = "N")]
    min_days: Option<usize>,

    /// List only pairs with a p-value up to this, and make them the candidates [default: list all;
    /// candidates are below 0.05]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    max_p: Option<f64>,

    /// List only pairs with at least this half-life
    #[arg(long, value_name = "DAYS", allow_negative_numbers = true)]
    min_half_life: Option<f64>,

    /// List only pairs with at most this half-life
    #[arg(long, value_name = "DAYS", allow_negative_numbers = true)]
    max_half_life: Option<f64>,

    /// List only pairs whose hedge ratio has this sign
    #[arg(long, value_name = "SIGN", value_parser = PossibleValuesParser::new(["positive", "negative"]).map(sign))]
    beta: Option<Sign>,
}

impl FilterArgs {
    pub fn apply(&self, settings: &mut Settings, series: &[PriceSeries]) -> anyhow::Result<()> {
        let symbols: Vec<&str> = series.iter().map(|it| it.symbol.as_str()).collect();
        settings.groups =
            self.groups.as_ref().map(|path| groups::read(path, &symbols)).transpose()?;
        settings.min_days = self.min_days;
        settings.filter.max_p = self.max_p;
        settings.filter.min_half_life = self.min_half_life;
        settings.filter.max_half_life = self.max_half_life;
        settings.filter.beta = self.beta;
        Ok(())
    }
}

/// Checks `settings`, and blames a fault on the option that set it.
pub fn check(settings: &Settings) -> Result<(), WrongCall> {
    settings.check().map_err(|error| {
        let Error::Setting(invalid) = error else { return WrongCall(error.to_string()) };
        let option = invalid.key.replace("later.window.", "trade-").replace("window.", "");
        WrongCall(format!("--{} {}", option.replace('_', "-"), invalid.problem))
    })
}

fn date(text: &str) -> Result<Date, &'static str> {
    // Without the four digits, 01-02-03 would be read as a day of the year 1.
    let has_year = text.find('-') == Some(4);
    text.parse()
        .ok()
        .filter(|_| has_year)
        .ok_or("write a real date as YYYY-MM-DD, such as 2017-12-31")
}

fn sign(word: String) -> Sign {
    if word == "positive" { Sign::Positive } else { Sign::Negative }
}
