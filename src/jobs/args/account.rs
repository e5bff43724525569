//! The options of `status` and `control`.

use std::path::PathBuf;

use serde::Deserialize;
use spreadline_engine::{Control, Pair};

use crate::Error;
use crate::jobs::{self, Findings, Job};
use crate::paper::LastKept;
use crate::scenario::Override;

#[derive(clap::Args, Deserialize)]
pub struct StatusArgs {
    /// The account's file
    #[arg(long, value_name = "FILE")]
    pub account: PathBuf,

    /// What you really hold, as your broker exports it; the orders then bring that to the account's holdings
    #[arg(long, value_name = "FILE")]
    pub holdings: Option<PathBuf>,
}

impl StatusArgs {
    pub fn perform(&self, job: &Job) -> Result<Findings, Error> {
        jobs::status_against(&self.account, self.holdings.as_deref(), job)
    }
}

#[derive(clap::Args)]
pub struct ControlArgs {
    /// What to do
    pub action: ControlAction,

    /// For set: each key of the scenario to change, with its new value
    #[arg(value_name = "KEY=VALUE")]
    pub changes: Vec<Override>,

    /// The account's file
    #[arg(long, value_name = "FILE")]
    pub account: PathBuf,

    /// Only this pair of a portfolio [default: all]
    #[arg(long, num_args = 2, value_names = ["Y", "X"], action = clap::ArgAction::Set, conflicts_with = "to")]
    pub pair: Vec<String>,

    /// Only the spreads that hold this symbol [default: all]
    #[arg(long, value_name = "SYMBOL")]
    pub symbol: Option<String>,

    /// For rewind: the last day to keep, as YYYY-MM-DD, or the start of the last bar, as in 2024-06-28T15:30
    #[arg(long, value_name = "DATE")]
    pub to: Option<LastKept>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum ControlAction {
    /// Close on the next bar, and stay out until z has been back inside the band
    Close,
    /// Take no new entries; exits go on
    Pause,
    /// End a pause
    Resume,
    /// Undo the later bars of a stopped account, after making a backup
    Rewind,
    /// Change settings, from the next bar on
    Set,
    /// Trade the bar that is held as doubtful, as it stands
    Accept,
}

impl ControlAction {
    /// # Errors
    /// If no action has this name.
    pub fn named(name: &str) -> Result<Self, Error> {
        clap::ValueEnum::from_str(name, false).map_err(|_| {
            Error::Call(format!(
                "an action is close, pause, resume, set, accept or rewind, not `{name}`"
            ))
        })
    }
}

impl ControlArgs {
    /// Steps into the account, and says what will happen.
    pub fn perform(&self, job: &Job) -> Result<String, Error> {
        self.check().map_err(|problem| Error::Call(problem.into()))?;
        let control = match (self.action, self.to) {
            (ControlAction::Close, _) => Control::Close,
            (ControlAction::Pause, _) => Control::Pause,
            (ControlAction::Resume, _) => Control::Resume,
            (ControlAction::Set, _) => {
                return jobs::change_settings(&self.account, &self.changes, job);
            }
            (ControlAction::Accept, _) => return jobs::accept_held(&self.account),
            (ControlAction::Rewind, Some(to)) => return jobs::rewind_to(&self.account, to),
            (ControlAction::Rewind, None) => {
                return Err(Error::Call("rewind needs --to DATE, the last day to keep".into()));
            }
        };
        match (&self.symbol, &self.pair[..]) {
            (Some(symbol), _) => jobs::control_symbol(&self.account, control, symbol),
            (None, [y, x]) => jobs::control(&self.account, control, Some(&Pair::new(y, x))),
            (None, _) => jobs::control(&self.account, control, None),
        }
    }

    /// Refuses an option that the action would ignore.
    fn check(&self) -> Result<(), &'static str> {
        use ControlAction::{Close, Pause, Resume, Rewind, Set};
        let (has_pair, has_symbol) = (!self.pair.is_empty(), self.symbol.is_some());
        if self.to.is_some() && self.action != Rewind {
            Err("--to is only for rewind")
        } else if self.action == Set && self.changes.is_empty() {
            Err("set needs KEY=VALUE, such as signal.entry=2")
        } else if self.action != Set && !self.changes.is_empty() {
            Err("KEY=VALUE is only for set")
        } else if has_pair && has_symbol {
            Err("give --pair or --symbol, and not both")
        } else if (has_pair || has_symbol) && !matches!(self.action, Close | Pause | Resume) {
            Err("--pair and --symbol are only for close, pause and resume")
        } else {
            Ok(())
        }
    }
}
