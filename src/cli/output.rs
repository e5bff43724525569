//! Results go to standard output; all else goes to standard error.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use serde::Serialize;

use super::out_dir::{OutDir, SUMMARY};
use crate::report::{Medium, Page, text};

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
    /// The folder for `--out`. Open it before long work, so that a bad path fails at once.
    pub fn open(&self) -> anyhow::Result<Option<OutDir>> {
        self.out.as_deref().map(OutDir::create).transpose()
    }

    /// Completes the folder with the summary and the report, then prints one or the other.
    pub fn finish(
        &self,
        out: Option<OutDir>,
        summary: &impl Serialize,
        page: impl Fn(Medium) -> Page,
    ) -> anyhow::Result<()> {
        if let Some(mut out) = out {
            out.write(SUMMARY, |file| Ok(file.write_all(to_json(summary)?.as_bytes())?))?;
            #[cfg(feature = "report")]
            out.write("report.html", |file| {
                Ok(file.write_all(crate::report::html::render(&page(Medium::Html)).as_bytes())?)
            })?;
            tell(&out.commit()?);
        }
        if self.json { print_json(summary) } else { print_page(&page(Medium::Terminal)) }
    }
}

pub fn print(text: &str) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        written => written.context("can't write to standard output"),
    }
}

pub fn print_page(page: &Page) -> anyhow::Result<()> {
    print(&text::render(page))
}

pub fn print_json(value: &impl Serialize) -> anyhow::Result<()> {
    print(&to_json(value)?)
}

pub fn warn(warning: &str) {
    tell(&format!("warning: {warning}"));
}

/// Writes a line to standard error. If that is closed, there is nowhere left to complain.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{}", text::printable(line));
}

fn to_json(value: &impl Serialize) -> serde_json::Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}
