use serde::Serialize;
use spreadline_research::audit::{Audit, AuditPlan, audit};
use spreadline_strategies::Registry;

use super::inputs::ExperimentArgs;
use super::output::OutputArgs;
use super::progress::with_progress;
use crate::report;
use crate::report::provenance::with_provenance;

/// Check that no actor's output depends on later prices, or on chance
#[derive(clap::Args)]
#[command(after_help = "\
It replays the scenario with the prices cut, and changed, after many days, and compares the events
up to each. The exit status is 1 if any differ.

Examples:
  spreadline audit pep-ko
  spreadline audit mine.toml --days 500 --json")]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,

    /// How many evenly spaced days to check, besides the day of every decision
    #[arg(long, value_name = "N", default_value_t = AuditPlan::default().days, help_heading = "Audit")]
    days: usize,

    /// Allow actors that know of particular dates, such as a calendar of earnings
    #[arg(long, help_heading = "Audit")]
    trust_dates: bool,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    passed: bool,
    #[serde(flatten)]
    audit: &'a Audit,
    trust_dates: bool,
}

pub fn execute(args: Args, registry: Registry) -> anyhow::Result<()> {
    let experiment = args.experiment.load(registry)?;
    let out = args.output.open()?;
    let plan = AuditPlan::default().with_days(args.days).with_trust_dates(args.trust_dates);
    let (backtest, window) = (experiment.backtest(), experiment.trading());
    let audit = with_progress("audit", |bar| audit(&backtest, window, &plan, bar))?;
    let summary = Summary { passed: audit.passed(), audit: &audit, trust_dates: plan.trust_dates };
    let page = |medium| report::audit::page(medium, &experiment, &plan, &audit);
    let shown = args.output.finish(out, &with_provenance(&experiment, summary), page);
    // A failed audit must fail even when nobody read its output.
    match &audit.difference {
        Some(it) => anyhow::bail!("the audit failed: `{}` differed on {}", it.actor, it.date),
        None => shown,
    }
}
