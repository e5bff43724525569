//! The `spreadline` command.

fn main() -> std::process::ExitCode {
    spreadline::cli::run(spreadline::prelude::Registry::default())
}
