//! The options of `status` and `control`.

use std::path::PathBuf;

use serde::Deserialize;
use spreadline_engine::{Control, Date, Pair};

use super::date;
use crate::Error;
use crate::jobs::{self, Findings, Job};

#[derive(clap::Args, Deserialize)]
pub struct StatusArgs {
    /// The account's file
    #[arg(long, value_name = "FILE")]
    pub account: PathBuf,
}

impl StatusArgs {
    pub fn perform(&self, job: &Job) -> Result<Findings, Error> {
        jobs::status(&self.account, job)
    }
}

#[derive(clap::Args)]
pub struct ControlArgs {
    /// What to do
    pub action: ControlAction,

    /// The account's file
    #[arg(long, value_name = "FILE")]
    pub account: PathBuf,

    /// Only this pair of a portfolio [default: all]
    #[arg(long, num_args = 2, value_names = ["Y", "X"], action = clap::ArgAction::Set, conflicts_with = "to")]
    pub pair: Vec<String>,

    /// For rewind: the last day to keep, as YYYY-MM-DD
    #[arg(long, value_name = "DATE", value_parser = date)]
    pub to: Option<Date>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ControlAction {
    /// Close on the next bar, and stay out until z has been back inside the band
    Close,
    /// Take no new entries; exits go on
    Pause,
    /// End a pause
    Resume,
    /// Undo the later bars of a stopped account, after making a backup
    Rewind,
}

impl ControlAction {
    /// # Errors
    /// If no action has this name.
    pub fn named(name: &str) -> Result<Self, Error> {
        clap::ValueEnum::from_str(name, false).map_err(|_| {
            Error::Call(format!("an action is close, pause, resume or rewind, not `{name}`"))
        })
    }
}

impl ControlArgs {
    /// Steps into the account, and says what will happen.
    pub fn perform(&self) -> Result<String, Error> {
        let control = match (self.action, self.to) {
            (ControlAction::Close, None) => Control::Close,
            (ControlAction::Pause, None) => Control::Pause,
            (ControlAction::Resume, None) => Control::Resume,
            (ControlAction::Rewind, Some(to)) => return jobs::rewind(&self.account, to),
            (ControlAction::Rewind, None) => {
                return Err(Error::Call("rewind needs --to DATE, the last day to keep".into()));
            }
            (_, Some(_)) => return Err(Error::Call("--to is only for rewind".into())),
        };
        let pair = match &self.pair[..] {
            [y, x] => Some(Pair::new(y, x)),
            _ => None,
        };
        jobs::control(&self.account, control, pair.as_ref())
    }
}
