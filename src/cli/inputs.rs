//! How most commands name their scenario, beside the options that [`args`](crate::jobs::args) has.

use crate::jobs::Inputs;
use crate::jobs::args::{ChangeArgs, DataArgs};

#[derive(clap::Args)]
pub struct ScenarioArgs {
    /// A TOML file, or a built-in name from `spreadline scenarios` [default with --pair: the
    /// default settings, to which `paper` needs a formation added]
    #[arg(required_unless_present_any = ["pair", "legs"])]
    pub scenario: Option<String>,

    #[command(flatten)]
    pub changes: ChangeArgs,
}

/// A scenario and its prices.
#[derive(clap::Args)]
pub struct ExperimentArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,

    #[command(flatten)]
    data: DataArgs,
}

impl ExperimentArgs {
    pub fn inputs(&self) -> Inputs {
        self.data.inputs(self.scenario.scenario.clone(), &self.scenario.changes)
    }
}
