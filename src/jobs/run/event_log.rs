//! A replay's events, as JSON lines.

use std::io::{self, Write};

use spreadline_engine::Outcome;
use spreadline_engine::market::Market;
use spreadline_research::simulation::Simulation;

use crate::Error;

/// Replays `simulation`, and writes its events into `file`. The outer error is the file's.
pub fn replay_into(
    file: &mut (dyn Write + Send),
    simulation: &Simulation<Market>,
) -> io::Result<Result<Outcome, Error>> {
    let mut written = Ok(());
    let outcome = simulation.replay_with(&mut |record| {
        if written.is_ok() {
            let line = serde_json::to_writer(&mut *file, record).map_err(io::Error::from);
            written = line.and_then(|()| file.write_all(b"\n"));
        }
    });
    written?;
    Ok(outcome.map_err(Error::from))
}
