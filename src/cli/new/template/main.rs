//! Spreadline's whole command line, with this crate's actors added.

mod turn;

use spreadline::prelude::*;

fn main() -> std::process::ExitCode {
    spreadline::cli::run(Registry::default().signal::<turn::Turn>("turn"))
}
