//! One replay.

mod event_log;
mod repeat;
mod report;

use std::sync::Arc;

use spreadline_engine::WarningKind;

use self::report::RunResult;
use super::event_detail::EventDetail;
use super::findings::Findings;
use super::inputs::Inputs;
use super::job::Job;
use super::subject::load;
use crate::Error;
use crate::report::benchmark::Benchmark;
use crate::report::spreads_sheet::spreads_sheet;
use crate::report::statement_sheets::statement_sheets;
use crate::report::tear_sheet;
use crate::report::warnings::replay_warnings;
use crate::scenario::Use;

/// Replays a scenario. Its tables are `daily`, `trades`, `monthly`, `fills` and `holdings`; a
/// portfolio adds `rounds`, `positions` and `spreads`.
///
/// # Errors
/// If the scenario or its prices are wrong, an actor fails, or the result can't be saved.
pub fn run(inputs: &Inputs, job: &Job) -> Result<Findings, Error> {
    let mut subject = load(inputs, Use::Replay, job)?;
    let mut out = job.open()?;
    let rounds = subject.choose_rounds(job)?;

    let outcome = Arc::new(event_log::replay(subject.setup(), &rounds, out.as_mut(), job)?);

    let benchmark = subject.setup().benchmark.as_ref().map(|it| Benchmark::measure(&outcome, it));
    let mut warnings = WarningKind::Result.of_each(replay_warnings(&outcome, subject.strategy()));
    warnings.extend(WarningKind::Result.of_each(subject.setup().position_warnings(&outcome)));
    warnings.extend(
        WarningKind::Coverage.of_each(benchmark.as_ref().and_then(|it| it.warning(&outcome))),
    );
    job.warn_all(&warnings);
    subject.add_replay_warnings(warnings);

    if cfg!(feature = "html") && out.is_some() {
        subject.prepare_report(&outcome, job)?;
    }
    let mut tables = subject.replay_tables(&outcome);
    tables.push(tear_sheet::monthly_sheet(&outcome));
    tables.extend(statement_sheets(&outcome));
    tables.extend(spreads_sheet(&outcome));
    let result = Arc::new(RunResult { subject, outcome, benchmark });
    let findings = Findings::new(result.clone(), report::summary, report::page)
        .with_tables(tables)
        // Events are too many to keep, so a result that is saved later is replayed for them.
        .with_events(job.events, move |out, job| {
            if job.events == EventDetail::None {
                return Ok(());
            }
            let again = event_log::replay(result.subject.setup(), &rounds, Some(out), job)?;
            repeat::check_same(&result.outcome, &again)
        });
    job.finish(out, findings)
}
