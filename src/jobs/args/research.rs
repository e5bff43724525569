//! The options of `run`, `sweep`, `compare` and `audit`.

use clap::builder::TypedValueParser;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use spreadline_research::audit::AuditPlan;

use crate::Error;
use crate::jobs::{self, EventDetail, Findings, Inputs, Job, Variation};

#[derive(clap::Args, Default, Deserialize)]
#[serde(default)]
pub struct RunArgs {
    /// How much events.jsonl holds, in the folder of --out [default: all]
    #[arg(long, value_name = "WHICH", requires = "out", help_heading = "Output")]
    pub events: Option<EventDetail>,
}

impl RunArgs {
    pub fn perform(&self, inputs: &Inputs, job: &Job) -> Result<Findings, Error> {
        jobs::run(inputs, &job.clone().with_events(self.events.unwrap_or(job.events)))
    }
}

#[derive(clap::Args, Deserialize)]
pub struct SweepArgs {
    /// How many of the best policies to list
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..).map(usize::from))]
    top: usize,
}

impl SweepArgs {
    pub fn perform(&self, inputs: &Inputs, job: &Job) -> Result<Findings, Error> {
        jobs::sweep(inputs, self.top, job)
    }
}

#[derive(clap::Args, Deserialize)]
pub struct CompareArgs {
    /// Try each of these values of a scenario key; repeatable, for every combination
    #[arg(long, value_name = "KEY=A,B")]
    #[serde(deserialize_with = "variations")]
    vary: Vec<Variation>,
}

impl CompareArgs {
    pub fn perform(&self, scenarios: &[Inputs], job: &Job) -> Result<Findings, Error> {
        jobs::compare(scenarios, &self.vary, job)
    }
}

/// Python gives each key with the list of its values.
fn variations<'de, D: Deserializer<'de>>(keyword: D) -> Result<Vec<Variation>, D::Error> {
    let given = Vec::<(String, Vec<Value>)>::deserialize(keyword)?;
    Ok(given.into_iter().map(|(key, values)| Variation::new(key, values)).collect())
}

#[derive(clap::Args, Deserialize)]
pub struct AuditArgs {
    /// How many evenly spaced days to check, besides the day of every decision
    #[arg(long, value_name = "N", default_value_t = AuditPlan::default().days, help_heading = "Audit")]
    days: usize,

    /// Allow actors that know of particular dates, such as a calendar of earnings
    #[arg(long, help_heading = "Audit")]
    trust_dates: bool,
}

impl AuditArgs {
    pub fn perform(&self, inputs: &Inputs, job: &Job) -> Result<Findings, Error> {
        let plan = AuditPlan::default().with_days(self.days).with_trust_dates(self.trust_dates);
        jobs::audit(inputs, plan, job)
    }
}
