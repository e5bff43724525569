use std::path::PathBuf;

use anyhow::Context;
use serde::Serialize;
use spreadline_engine::Performance;

use super::output::OutputArgs;
use super::tables::write_outcome;
use crate::paper::{Status, view};

/// Show a paper account, running or not
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spreadline status --account pep-ko.db --out report/")]
pub struct Args {
    /// The account's file
    #[arg(long, value_name = "FILE")]
    account: PathBuf,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    status: &'a Status,
    performance: Performance,
    version: &'static str,
}

pub fn execute(args: Args) -> anyhow::Result<()> {
    let (status, outcome) = Status::read_with_outcome(&args.account, None)
        .with_context(|| args.account.display().to_string())?;
    let mut out = args.output.open()?;
    if let Some(out) = &mut out {
        write_outcome(out, &outcome)?;
    }
    let performance = outcome.performance();
    let summary = Summary { status: &status, performance, version: crate::VERSION };
    args.output.finish(out, &summary, |medium| view::page(medium, &status, &outcome, true))
}
