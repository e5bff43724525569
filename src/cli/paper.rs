use super::inputs::ScenarioArgs;
use super::output;
use crate::jobs::args::{FileArgs, PaperArgs, inputs, supply};
use crate::jobs::{self, Job, PaperNews, Stop};

/// Paper-trade a live feed; no real order is ever placed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline paper pep-ko --account demo.db --feed demo --listen
  spreadline paper portfolio --account many.db --feed demo --listen
  spreadline paper factors --account factors.db --feed demo --listen
  spreadline paper pep-ko --account pep-ko.db --feed yahoo --once")]
pub struct PaperCommand {
    #[command(flatten)]
    scenario: ScenarioArgs,

    #[command(flatten)]
    paper: PaperArgs,

    #[command(flatten)]
    files: FileArgs,
}

pub fn execute(args: PaperCommand, job: Job) -> anyhow::Result<()> {
    let ScenarioArgs { scenario, changes } = args.scenario;
    let inputs = inputs(scenario, &changes, supply(&args.paper.prices), &args.files);
    let options = args.paper.options(Stop::default())?;
    stop_on_signal(options.stop.clone())?;

    let mut unprinted = None;
    let ended = jobs::paper(&inputs, &options, &job, |news| {
        let line = match news {
            PaperNews::Bar(bar) if args.paper.json => bar.json(),
            PaperNews::Bar(bar) => bar.text(),
            PaperNews::Listening(address) => {
                output::tell(&format!("the live page is at http://{address}/"));
                return Ok(());
            }
        };
        unprinted = output::print(&(line + "\n")).err();
        if unprinted.is_some() { Err("the bar could not be shown".into()) } else { Ok(()) }
    });
    if let Some(error) = unprinted {
        return Err(error);
    }
    output::tell(&ended?.to_string());
    Ok(())
}

fn stop_on_signal(stop: Stop) -> std::io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let signal = {
        let _inside = runtime.enter();
        stop_signal()?
    };
    std::thread::spawn(move || {
        runtime.block_on(signal);
        stop.request();
    });
    Ok(())
}

/// Starts listening for Ctrl-C and SIGTERM, and returns the wait for either.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
