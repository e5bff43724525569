//! The whole command line, for a program that adds its own actors to it.

mod audit;
mod compare;
#[cfg(feature = "paper")]
mod control;
#[cfg(feature = "providers")]
mod fetch;
mod inputs;
mod interrupt;
#[doc(hidden)]
pub mod logging;
mod merge;
mod new;
mod output;
#[cfg(feature = "paper")]
mod paper;
mod prices;
mod progress;
mod run;
mod scenarios;
mod screen;
#[cfg(feature = "paper")]
mod status;
mod study;
mod sweep;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};
use spreadline_strategies::Registry;

#[doc(hidden)]
pub use self::output::warning_channel;
use crate::jobs::Job;

/// An event-driven pairs-trading simulator that tells you whether an edge is real.
#[derive(Parser)]
#[command(
    name = "spreadline",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  spreadline run covid
  spreadline study --pair PEP KO --prices PEP.csv --prices KO.csv --out results/

The built-in sample prices are from skfolio (BSD-3), and are for examples only."
)]
struct Cli {
    #[command(subcommand)]
    command: AnyCommand,

    /// Show each decision and refusal on standard error; twice, every event
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 900)]
    verbose: u8,

    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 901, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum AnyCommand {
    Run(run::RunCommand),
    Sweep(sweep::SweepCommand),
    Study(study::StudyCommand),
    Compare(compare::CompareCommand),
    Audit(audit::AuditCommand),
    Screen(Box<screen::ScreenCommand>),
    Merge(merge::MergeCommand),
    #[cfg(feature = "providers")]
    Fetch(fetch::FetchCommand),
    #[cfg(feature = "paper")]
    Paper(paper::PaperCommand),
    #[cfg(feature = "paper")]
    Status(status::StatusCommand),
    #[cfg(feature = "paper")]
    Control(control::ControlCommand),
    Prices(prices::PricesCommand),
    Scenarios(scenarios::ScenariosCommand),
    New(new::Args),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  mkdir -p ~/.local/share/bash-completion/completions\n  spreadline completions bash > ~/.local/share/bash-completion/completions/spreadline"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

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
    let call = match Call::read(std::env::args_os()) {
        Ok(call) => call,
        Err(status) => return status.into(),
    };
    if let Some(threads) = call.threads() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get());
        if let Err(error) = pool.build_global() {
            return status(Err(error.into())).into();
        }
    }
    call.execute(registry).into()
}

/// A command line, for a host that has its own arguments and threads, and must not be exited.
#[doc(hidden)]
pub struct Call {
    cli: Cli,
    /// The name that the program was called by, which a user's crate chooses for itself.
    program: String,
    /// The command's name and its scenario, for the logs.
    name: String,
    scenario: Option<String>,
}

impl Call {
    /// Reads `arguments`, the first of which is the program.
    ///
    /// # Errors
    /// The exit status, once the help, the version or what is wrong has been printed.
    pub fn read(arguments: impl IntoIterator<Item = OsString>) -> Result<Self, u8> {
        let arguments = Vec::from_iter(arguments);
        let stem = arguments.first().and_then(|path| Path::new(path).file_stem());
        let program = stem.map_or("spreadline".into(), |name| name.to_string_lossy().into_owned());
        Self::parse(arguments, program).map_err(|error| {
            let _ = error.print();
            if error.use_stderr() { 2 } else { 0 }
        })
    }

    fn parse(arguments: Vec<OsString>, program: String) -> Result<Self, clap::Error> {
        let matches = Cli::command().try_get_matches_from(arguments)?;
        let cli = Cli::from_arg_matches(&matches)?;
        let (name, own) = matches.subcommand().unwrap_or(("", &matches));
        let scenario = own.try_get_one::<String>("scenario").ok().flatten().cloned();
        Ok(Self { cli, program, name: name.to_owned(), scenario })
    }

    /// What `--threads` asks for. Providing them is the host's part.
    pub fn threads(&self) -> Option<NonZeroUsize> {
        NonZeroUsize::new(self.cli.threads?.into())
    }

    /// Does the command on the current rayon pool, and returns its exit status.
    pub fn execute(self, registry: Registry) -> u8 {
        logging::start(self.cli.verbose, &self.program, &warning_channel());
        let Self { cli, program, name, scenario } = self;
        let work = || dispatch(cli.command, program, registry);
        status(logging::in_command_span(&name, scenario.as_deref(), work))
    }
}

fn status(ended: anyhow::Result<()>) -> u8 {
    match ended {
        Ok(()) => 0,
        Err(error) if error.is::<output::ClosedPipe>() => 0,
        Err(error) => {
            output::tell(&format!("error: {error:#}"));
            let wrong_call = error.downcast_ref().is_some_and(crate::Error::is_wrong_call);
            if wrong_call { 2 } else { 1 }
        }
    }
}

fn dispatch(command: AnyCommand, program: String, registry: Registry) -> anyhow::Result<()> {
    let job = Job::new(registry).warning_to(warning_channel());
    match command {
        AnyCommand::Run(args) => run::execute(args, job),
        AnyCommand::Sweep(args) => sweep::execute(args, job),
        AnyCommand::Study(args) => study::execute(args, job),
        AnyCommand::Compare(args) => compare::execute(args, job),
        AnyCommand::Audit(args) => audit::execute(args, job),
        AnyCommand::Screen(args) => screen::execute(*args, job),
        AnyCommand::Merge(args) => merge::execute(args, job),
        #[cfg(feature = "providers")]
        AnyCommand::Fetch(args) => fetch::execute(args, job),
        #[cfg(feature = "paper")]
        AnyCommand::Paper(args) => paper::execute(args, job),
        #[cfg(feature = "paper")]
        AnyCommand::Status(args) => status::execute(args, job),
        #[cfg(feature = "paper")]
        AnyCommand::Control(args) => control::execute(args, &job),
        AnyCommand::Prices(args) => prices::execute(args, job),
        AnyCommand::Scenarios(args) => scenarios::execute(args, job),
        AnyCommand::New(args) => new::execute(args),
        AnyCommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), program, &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}
