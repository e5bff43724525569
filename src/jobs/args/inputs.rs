//! The options that change a scenario, and say which prices it runs on.

use serde::Deserialize;
use spreadline_engine::Date;
use spreadline_feeds::files::PriceSource;
#[cfg(feature = "providers")]
use spreadline_feeds::providers::Provider;

use super::date;
use super::files::FileArgs;
use crate::jobs::inputs::Inputs;
use crate::scenario::{Override, Supply};

/// The changes to a scenario.
#[derive(clap::Args, Default, Deserialize)]
#[serde(default)]
pub struct ChangeArgs {
    /// The pair to trade, in place of the scenario's
    #[arg(long, num_args = 2, value_names = ["Y", "X"], action = clap::ArgAction::Set)]
    #[serde(skip)]
    pair: Vec<String>,

    /// The basket to trade, of 2 to 12 legs, in place of the scenario's pair or basket
    #[arg(long, num_args = 1.., value_name = "SYMBOL", conflicts_with = "pair", action = clap::ArgAction::Set)]
    #[serde(skip)]
    legs: Vec<String>,

    /// Override a scenario key, as in signal.entry=2; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE")]
    #[serde(skip)]
    pub overrides: Vec<Override>,
}

impl ChangeArgs {
    /// These overrides, and no other change.
    pub fn of(overrides: Vec<Override>) -> Self {
        Self { overrides, ..Self::default() }
    }
}

/// The prices, and the days of them that are used.
#[derive(clap::Args, Default, Deserialize)]
#[serde(default)]
pub struct DataArgs {
    /// A price file or folder, SYMBOL=FILE, or - for standard input; repeatable [default: the
    /// scenario's, or the built-in sample]
    #[arg(long, value_name = "PATH")]
    #[serde(skip)]
    pub prices: Vec<PriceSource>,

    /// Download the prices from a provider
    #[cfg(feature = "providers")]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::PossibleValuesParser::new(Provider::ALL_NAMES), conflicts_with = "prices")]
    pub feed: Option<String>,

    /// Another base URL for the provider
    #[cfg(feature = "providers")]
    #[arg(long, value_name = "URL", requires = "feed")]
    feed_url: Option<String>,

    #[command(flatten)]
    #[serde(skip)]
    windows: WindowArgs,

    #[command(flatten)]
    #[serde(skip)]
    pub files: FileArgs,
}

impl DataArgs {
    /// The inputs of `scenario` with its `changes`, on these prices and days.
    pub fn inputs(&self, scenario: Option<String>, changes: &ChangeArgs) -> Inputs {
        let mut inputs = inputs(scenario, changes, self.supply(), &self.files);
        let WindowArgs { from, to, trade_from, trade_to } = self.windows;
        inputs.overrides.extend(Override::windows([from, to, trade_from, trade_to]));
        inputs
    }

    fn supply(&self) -> Supply {
        #[cfg(feature = "providers")]
        if let Some(name) = &self.feed {
            return Supply::Provider { name: name.clone(), url: self.feed_url.clone() };
        }
        supply(&self.prices)
    }
}

/// The windows. A scenario has its own, and without one they split the prices.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Windows (default: the scenario's, or a split of the prices)")]
struct WindowArgs {
    /// The first day of formation, over which the hedge is fitted
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,

    /// The last day of formation
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<Date>,

    /// The first day traded
    #[arg(long, value_name = "DATE", value_parser = date)]
    trade_from: Option<Date>,

    /// The last day traded
    #[arg(long, value_name = "DATE", value_parser = date)]
    trade_to: Option<Date>,
}

/// What a job works on. Results state the changes in this order, and a later one wins.
pub fn inputs(
    scenario: Option<String>,
    changes: &ChangeArgs,
    prices: Supply,
    files: &FileArgs,
) -> Inputs {
    let (files, timetable_changes) = files.for_scenario();
    let mut overrides = Vec::new();
    if let [y, x] = &changes.pair[..] {
        overrides.push(Override::pair(y, x));
    }
    if !changes.legs.is_empty() {
        overrides.push(Override::legs(&changes.legs));
    }
    overrides.extend(timetable_changes);
    overrides.extend(changes.overrides.iter().cloned());
    Inputs { scenario, overrides, prices, files, price_tables: Vec::new() }
}

/// The files of `--prices`, or else the scenario's.
pub fn supply(files: &[PriceSource]) -> Supply {
    if files.is_empty() { Supply::Scenario } else { Supply::Files(files.to_vec()) }
}
