//! Runs a paper account.

mod feed;
#[cfg(feature = "report")]
mod listen;
mod news;
mod options;

use spreadline_engine::{BoxError, WarningKind};

pub use news::{PaperNews, PaperRun, TradedBar};
pub use options::PaperOptions;

use super::account::blame;
use super::inputs::Inputs;
use super::job::Job;
use crate::Error;
use crate::paper::{Account, PaperDay, Status, StatusQuery};
use crate::scenario::Supply;
use feed::PaperSetup;

/// Paper-trades a feed until it ends or [`PaperOptions::stop`] is requested. `observe` is shown
/// each bar once that is committed. [`status`](super::status) gives the account's figures.
///
/// # Errors
/// If the scenario or an option is wrong, or the account, its feed or `observe` fails.
pub fn paper(
    inputs: &Inputs,
    options: &PaperOptions,
    job: &Job,
    mut observe: impl FnMut(&PaperNews) -> Result<(), BoxError>,
) -> Result<PaperRun, Error> {
    let setup = PaperSetup::of(inputs, job)?;
    options.check(!matches!(inputs.prices, Supply::Scenario))?;
    let feed = setup.feed(&inputs.prices, options, job)?;
    let mut settings = setup.settings;
    settings.start = options.start;
    let (pair, currency) = (settings.pair.clone(), settings.currency);
    let blame = |error| blame(&options.account, error);
    let mut account = Account::open(&options.account, settings, job.registry.clone())
        .map_err(blame)?
        .warning_to(job.warnings().clone());
    if let Some(webhook) = &options.notify {
        account = account.notifying(webhook.clone());
    }
    #[cfg(feature = "report")]
    let page =
        options.listen.as_ref().map(|at| listen::listen(at, &options.account, job)).transpose()?;
    #[cfg(feature = "report")]
    if let Some((_, address)) = &page {
        observe(&PaperNews::Listening(*address))
            .map_err(crate::paper::PaperError::Observer)
            .map_err(blame)?;
    }

    let mut bars = 0;
    let show = |day: &PaperDay| {
        bars += 1;
        for note in &day.notes {
            job.warnings().warn(WarningKind::Account, format!("{}: {note}", day.stamp()));
        }
        observe(&PaperNews::Bar(TradedBar { day, pair: &pair, currency }))
    };
    options.stop.block_on(account.follow(feed, show))?.transpose().map_err(blame)?;
    let status = Status::query(&options.account, StatusQuery::PRESENT);
    // An account that has never taken a bar has left no file.
    let status = if bars == 0 { status.ok() } else { Some(status.map_err(blame)?) };
    Ok(PaperRun { bars, status: status.map(|(status, _)| status) })
}
