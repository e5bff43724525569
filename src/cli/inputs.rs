//! The options that say which scenario to run, and on which prices.

use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_strategies::Registry;

use super::{WrongCall, output};
use crate::scenario::Override;
use crate::{Experiment, PairPrices, Scenario};

#[derive(clap::Args)]
pub struct ScenarioArgs {
    /// A TOML file, or a built-in name from `spreadline scenarios`
    pub scenario: String,

    /// Trade another pair
    #[arg(long, num_args = 2, value_names = ["Y", "X"], action = clap::ArgAction::Set)]
    pair: Vec<String>,

    /// Override a scenario key, as in signal.entry=2; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<Override>,
}

impl ScenarioArgs {
    pub fn load(&self, registry: &Registry) -> anyhow::Result<Scenario> {
        self.load_with(None, registry)
    }

    /// Loads the scenario with `last` applied after the user's overrides.
    pub fn load_with(
        &self,
        last: Option<Override>,
        registry: &Registry,
    ) -> anyhow::Result<Scenario> {
        let mut overrides: Vec<_> = self.overrides.iter().cloned().chain(last).collect();
        if let [y, x] = &self.pair[..] {
            overrides.insert(0, Override::pair(y, x));
        }
        Ok(Scenario::load(&self.scenario, &overrides, registry)?)
    }
}

/// The options that settle an ambiguous price file.
#[derive(clap::Args)]
#[command(next_help_heading = "Ambiguous price files")]
pub struct FileArgs {
    /// How dates are written: day-first, month-first, or a pattern such as %d/%m/%Y
    #[arg(long, value_name = "FORMAT")]
    date_format: Option<String>,

    /// The column that holds the price
    #[arg(long, value_name = "NAME")]
    price_column: Option<String>,

    /// The decimal mark: . or ,
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,

    /// The exchange's time zone, such as Asia/Tokyo, for stamps in UTC
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<String>,

    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl FileArgs {
    /// A scenario's `options`, with these in place of any that both give.
    pub fn over(&self, mut options: ReadOptions) -> anyhow::Result<ReadOptions> {
        options.date_format = self.date_format.clone().or(options.date_format);
        options.price_column = self.price_column.clone().or(options.price_column);
        options.decimal = self.decimal.clone().or(options.decimal);
        options.time_zone = self.time_zone.clone().or(options.time_zone);
        options.sheet = self.sheet.clone().or(options.sheet);
        options.check().map_err(|invalid| {
            WrongCall(format!("--{} {}", invalid.key.replace('_', "-"), invalid.problem))
        })?;
        Ok(options)
    }
}

/// A scenario and its prices.
#[derive(clap::Args)]
pub struct ExperimentArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,

    /// A price file or folder, SYMBOL=FILE, or - for standard input; repeatable [default: the
    /// scenario's, or the built-in sample]
    #[arg(long, value_name = "PATH")]
    prices: Vec<PriceSource>,

    #[cfg(feature = "providers")]
    #[command(flatten)]
    provider: super::provider::ProviderArgs,

    #[command(flatten)]
    files: FileArgs,
}

impl ExperimentArgs {
    /// Loads both, and warns of anything doubtful in the prices.
    pub fn load(&self, registry: Registry) -> anyhow::Result<Experiment> {
        let mut scenario = self.scenario.load(&registry)?;
        scenario.files = self.files.over(scenario.files)?;
        if !self.prices.is_empty() {
            scenario.prices = self.prices.clone();
        }
        let prices = self.prices_of(&scenario)?;
        let experiment = Experiment::new(scenario, prices, registry)?;
        experiment.warnings().iter().for_each(|warning| output::warn(warning));
        Ok(experiment)
    }

    fn prices_of(&self, scenario: &Scenario) -> anyhow::Result<PairPrices> {
        #[cfg(feature = "providers")]
        if let Some(prices) = self.provider.download(scenario)? {
            return Ok(prices);
        }
        Ok(PairPrices::for_scenario(scenario)?)
    }
}
