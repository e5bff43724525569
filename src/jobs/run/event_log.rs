//! A replay's events, as JSON lines.

use std::io::{self, Write};

use spreadline_engine::market::Market;
use spreadline_engine::{Outcome, WarningKind};
use spreadline_research::simulation::{Rounds, Simulation};

use crate::Error;
use crate::jobs::event_detail::EventDetail;
use crate::jobs::job::Job;
use crate::jobs::out_dir::OutDir;
use crate::report::format::count;
use crate::scenario::Setup;

const EVENTS: &str = "events.jsonl";

/// About what all the events of one spread's bar take. Within a day, each also has its time.
const BYTES_PER_DAY: usize = 600;
const BYTES_PER_INTRADAY_BAR: usize = 900;
const HUGE_MEGABYTES: usize = 200;

/// Replays `rounds` as a stage of `job`. Given a folder, it stages the events that `job` asks for.
pub fn replay(
    setup: &Setup,
    rounds: &Rounds,
    out: Option<&mut OutDir>,
    job: &Job,
) -> Result<Outcome, Error> {
    let simulation =
        setup.simulation(rounds).with_statement().with_spreads().with_progress(&job.progress);
    job.progress.begin_stage("replaying", 1.0);
    let Some(out) = out.filter(|_| job.events != EventDetail::None) else {
        return Ok(simulation.replay_traced()?);
    };
    if job.events == EventDetail::All {
        let is_intraday = setup.traded_stamps()[0].time.is_some();
        let per_bar = if is_intraday { BYTES_PER_INTRADAY_BAR } else { BYTES_PER_DAY };
        let bytes = simulation.spread_bars()?.saturating_mul(per_bar);
        job.warn_all(&WarningKind::Output.of_each(size_warning(bytes)));
    }
    out.write(EVENTS, |file| replay_into(file, &simulation, job.events))?
}

fn size_warning(bytes: usize) -> Option<String> {
    let megabytes = bytes / 1_000_000;
    (megabytes >= HUGE_MEGABYTES).then(|| {
        format!(
            "{EVENTS} will take about {} MB, since it has every bar of every pair; `--events decisions` keeps only the signals, orders, fills and trades, and `--events none` leaves the file out",
            count(megabytes.next_multiple_of(100)),
        )
    })
}

/// The outer error is the file's.
fn replay_into(
    file: &mut (dyn Write + Send),
    simulation: &Simulation<Market>,
    detail: EventDetail,
) -> io::Result<Result<Outcome, Error>> {
    let mut written = Ok(());
    let outcome = simulation.replay_with(&mut |record| {
        if written.is_ok() && (detail == EventDetail::All || record.event.is_decision()) {
            let line = serde_json::to_writer(&mut *file, record).map_err(io::Error::from);
            written = line.and_then(|()| file.write_all(b"\n"));
        }
    });
    written?;
    Ok(outcome.map_err(Error::from))
}
