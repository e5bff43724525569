//! The whole command line, for a program that adds its own actors to it.

mod audit;
#[cfg(feature = "providers")]
mod fetch;
mod inputs;
mod logging;
mod merge;
mod new;
mod out_dir;
mod output;
#[cfg(feature = "paper")]
mod paper;
mod prices;
mod progress;
#[cfg(feature = "providers")]
mod provider;
mod run;
mod scenarios;
mod screen;
#[cfg(feature = "paper")]
mod status;
mod study;
mod sweep;
mod tables;

use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use spreadline_strategies::Registry;

/// An event-driven pairs-trading simulator that tells you whether an edge is real.
#[derive(Parser)]
#[command(
    name = "spreadline",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  spreadline run covid
  spreadline study pep-ko --prices my-prices/ --out results/

The built-in sample prices are from skfolio (BSD-3), and are for examples only."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Show each decision and refusal on standard error; twice, every event
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 900)]
    verbose: u8,

    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 901, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Sweep(sweep::Args),
    Study(study::Args),
    Audit(audit::Args),
    Screen(Box<screen::Args>),
    Merge(merge::Args),
    #[cfg(feature = "providers")]
    Fetch(fetch::Args),
    #[cfg(feature = "paper")]
    Paper(paper::Args),
    #[cfg(feature = "paper")]
    Status(status::Args),
    Prices(prices::Args),
    Scenarios(scenarios::Args),
    New(new::Args),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  spreadline completions bash > ~/.local/share/bash-completion/completions/spreadline"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// A call that is wrong in a way that clap can't see. It exits with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct WrongCall(String);

/// Runs the command in the program's arguments, with the actors of `registry`.
///
/// ```no_run
/// use spreadline::prelude::*;
///
/// fn main() -> std::process::ExitCode {
///     spreadline::cli::run(Registry::default().signal::<ZScore>("my-signal"))
/// }
/// ```
pub fn run(registry: Registry) -> ExitCode {
    let cli = Cli::parse();
    logging::start(cli.verbose);
    match dispatch(cli, registry) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<output::ClosedPipe>() => ExitCode::SUCCESS,
        Err(error) => {
            output::tell(&format!("error: {error:#}"));
            ExitCode::from(if is_wrong_call(&error) { 2 } else { 1 })
        }
    }
}

fn dispatch(cli: Cli, registry: Registry) -> anyhow::Result<()> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    match cli.command {
        Command::Run(args) => run::execute(args, registry),
        Command::Sweep(args) => sweep::execute(args, registry),
        Command::Study(args) => study::execute(args, registry),
        Command::Audit(args) => audit::execute(args, registry),
        Command::Screen(args) => screen::execute(*args, registry),
        Command::Merge(args) => merge::execute(args),
        #[cfg(feature = "providers")]
        Command::Fetch(args) => fetch::execute(args),
        #[cfg(feature = "paper")]
        Command::Paper(args) => paper::execute(args, registry),
        #[cfg(feature = "paper")]
        Command::Status(args) => status::execute(args),
        Command::Prices(args) => prices::execute(args),
        Command::Scenarios(args) => scenarios::execute(args, &registry),
        Command::New(args) => new::execute(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), program_name(), &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// The name that this program was called by, which a user's crate chooses for itself.
fn program_name() -> String {
    let path = std::env::args_os().next().map(std::path::PathBuf::from).unwrap_or_default();
    path.file_stem().map_or("spreadline".into(), |name| name.to_string_lossy().into_owned())
}

fn is_wrong_call(error: &anyhow::Error) -> bool {
    use spreadline_research::Error::Setting;
    error.is::<WrongCall>()
        || matches!(error.downcast_ref(), Some(Setting(_)))
        || matches!(
            error.downcast_ref(),
            Some(crate::Error::Scenario(_) | crate::Error::Research(Setting(_)))
        )
}
