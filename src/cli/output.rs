//! Results go to standard output; all else goes to standard error.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use spreadline_engine::WarningChannel;

use super::progress::{with_progress, without_bar};
use crate::jobs::{Findings, Job};
use crate::report::text;

/// The reader of standard output has gone, as `head` does. That ends the program quietly.
#[derive(Debug, thiserror::Error)]
#[error("standard output was closed")]
pub struct ClosedPipe;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Print one JSON object, and nothing else
    #[arg(long)]
    pub json: bool,

    /// Write summary.json, report.html and the tables into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl OutputArgs {
    /// Does a job, which saves into `--out`, under a progress bar called `label`.
    pub fn work(
        &self,
        label: &'static str,
        mut job: Job,
        work: impl FnOnce(&Job) -> Result<Findings, crate::Error>,
    ) -> anyhow::Result<Findings> {
        job.out = self.out.clone();
        if job.out.is_some() {
            super::interrupt::leave_nothing_unfinished();
        }
        Ok(with_progress(label, &job.progress, || work(&job))?)
    }

    /// Does a job as [`work`](Self::work) does, and shows its result.
    pub fn perform(
        &self,
        label: &'static str,
        job: Job,
        work: impl FnOnce(&Job) -> Result<Findings, crate::Error>,
    ) -> anyhow::Result<()> {
        show(&self.work(label, job, work)?, self.json)
    }
}

/// Prints the summary or the page.
pub fn show(found: &Findings, json: bool) -> anyhow::Result<()> {
    if let Some(saved) = found.saved() {
        tell(saved);
    }
    let shown = if json {
        print_with(|stdout| {
            let mut buffered = io::BufWriter::new(stdout);
            found.write_json(&mut buffered)?;
            buffered.flush()
        })
    } else {
        print(&found.text())
    };
    // A failure must fail even when nobody read the output.
    if let Some(failure) = found.failure() {
        anyhow::bail!("{failure}");
    }
    shown
}

pub fn print(text: &str) -> anyhow::Result<()> {
    print_with(|stdout| stdout.write_all(text.as_bytes()))
}

pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        written => written.context("can't write to standard output"),
    }
}

/// The channel that prints each warning as it comes.
pub fn warning_channel() -> WarningChannel {
    WarningChannel::to(|warning| tell(&format!("warning: {warning}")))
}

/// Writes a line to standard error. If that is closed, there is nowhere left to complain.
pub fn tell(line: &str) {
    let _ = without_bar(|| writeln!(io::stderr(), "{}", text::printable(line)));
}
