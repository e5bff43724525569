//! Downloads history as plain CSV files.

mod instruments;
mod perpetuals;
mod progress;

use std::collections::HashSet;
use std::path::Path;

use spreadline_engine::{Date, WarningKind, Window};
use spreadline_feeds::providers::Currencies;
use spreadline_feeds::{PriceSeries, Timetable};

use super::findings::{Findings, to_json};
use super::job::Job;
use super::out_dir::OutDir;
use super::stop::Stop;
use crate::Error;
use crate::error::HOW_TO_SUPPLY;
use crate::report::format::{count, counted};
use crate::report::{Medium, Page, Sheet, Table, Unit};
use crate::scenario::download::connect;
use crate::scenario::sample;
use perpetuals::ScenarioKeys;
use progress::{FetchProgress, FetchedFile};

/// So many symbols in a row that get no answer end the download.
const OUTAGE: usize = 3;

/// What [`fetch`] downloads.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FetchOptions {
    /// The symbols, as the provider spells them.
    pub symbols: Vec<String>,
    /// The provider's name.
    pub feed: String,
    /// Another base URL for it.
    pub feed_url: Option<String>,
    /// The first day. Without it, the provider's first.
    pub from: Option<Date>,
    /// The last day. Without it, the last finished one.
    pub to: Option<Date>,
    /// The length of the bars, their clock and their hours.
    pub timetable: Timetable,
    /// Ends the download early. The symbols that are whole by then are kept.
    pub stop: Stop,
}

impl FetchOptions {
    /// The feed that gives the built-in sample, and needs no network.
    pub const DEMO: &str = "demo";

    /// All the history that `feed` has of `symbols`.
    pub fn new(symbols: Vec<String>, feed: impl Into<String>) -> Self {
        Self { symbols, feed: feed.into(), ..Self::default() }
    }
}

#[derive(serde::Serialize)]
struct FetchSummary {
    feed: String,
    series: Vec<FetchedFile>,
    /// Where the funding rates and lot sizes of perpetuals are.
    #[serde(flatten)]
    keys: Option<ScenarioKeys>,
    warnings: Vec<String>,
}

/// Writes `SYMBOL.csv` for each symbol into the job's folder. A symbol that fails costs no other
/// its file, and is named in [`Findings::failure`]. A download that was cut short is resumed.
/// The funding rates and lot sizes of perpetuals go into the folder `_perpetuals` inside it.
///
/// # Errors
/// If the job has no folder, an option is wrong, or a file can't be written.
pub fn fetch(options: &FetchOptions, job: &Job) -> Result<Findings, Error> {
    let FetchOptions { feed, from, to, .. } = options;
    if let Some((from, to)) = from.zip(*to).filter(|(from, to)| from > to) {
        return Err(Error::Call(format!("--from {from} is after --to {to}; swap them")));
    }
    let symbols = distinct(&options.symbols)?;
    if feed == FetchOptions::DEMO {
        return copy_sample(&symbols, options, job);
    }
    let provider = connect(feed, options.feed_url.as_deref(), &options.timetable)?;
    provider.check_kept(from.or(*to))?;
    let folder = folder_of(job)?;
    // A folder that can't be written fails before any request.
    drop(job.open()?);

    let mut progress =
        FetchProgress::resume(folder, format!("{:?}", (feed, from, to, &options.timetable)));
    let mut left = symbols.clone();
    left.retain(|symbol| progress.find(symbol).is_none());
    let resumed = symbols.len() - left.len();
    if resumed > 0 {
        let all = symbols.len();
        let text =
            format!("resuming: an unfinished fetch of today wrote {resumed} of the {all} symbols");
        job.warnings().warn(WarningKind::Output, text);
    }
    let mut failures = Vec::new();
    let mut warnings = Vec::new();
    let mut currencies = Currencies::default();
    let mut untried = Vec::new();
    let work = async {
        let mut unanswered = 0;
        while !left.is_empty() && unanswered < OUTAGE {
            let size = provider.batch_size().min(left.len());
            let found = provider.histories(&left[..size], *from, *to).await;
            left.drain(..size);
            for series in &found.series {
                progress.add(write(folder, series)?)?;
            }
            let is_about_symbols = found.failures.iter().all(|it| it.is_about_the_symbol());
            unanswered = if is_about_symbols { 0 } else { unanswered + size };
            if found.failures.iter().any(|it| it.is_general()) {
                unanswered = OUTAGE;
            }
            failures.extend(found.failures);
            for warning in found.warnings {
                // One about the provider comes with every batch.
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            currencies.merge(found.currencies);
            untried.extend(found.untried);
        }
        Ok::<(), Error>(())
    };
    options.stop.block_on(work)?.transpose()?;
    untried.append(&mut left);

    let series: Vec<_> = symbols.iter().filter_map(|it| progress.find(it).cloned()).collect();
    if untried.is_empty() && !failures.iter().any(|it| it.may_pass()) {
        progress.finish();
    }
    let mut failures: Vec<String> = failures.iter().map(ToString::to_string).collect();
    if !untried.is_empty() {
        let count = counted(untried.len(), "more symbol");
        failures.push(format!(
            "{count} did not get a turn; the same command resumes with them: {}",
            untried.join(" ")
        ));
    }
    warnings.splice(0..0, currencies.warning());
    warnings.extend(perpetuals::no_rates_warning(feed, &series));
    job.warn_of_first_few(&WarningKind::Prices.of_each(&warnings));
    let keys = ScenarioKeys::of(folder, &series);
    let mut found = findings(FetchSummary { feed: feed.clone(), series, keys, warnings }, folder);
    if !failures.is_empty() {
        found.failure = Some(failures.join("\n"));
    }
    Ok(found)
}

/// Writes the built-in sample's prices as if they had been downloaded.
fn copy_sample(symbols: &[String], options: &FetchOptions, job: &Job) -> Result<Findings, Error> {
    if !options.timetable.is_daily() || options.feed_url.is_some() {
        let problem = "the demo feed is the built-in sample of daily prices, so it takes neither --interval nor --feed-url";
        return Err(Error::Call(problem.into()));
    }
    let folder = folder_of(job)?;
    let days = Window::new(options.from.unwrap_or(Date::MIN), options.to.unwrap_or(Date::MAX));
    let mut series = Vec::new();
    // The sample's own advice is for the commands that take files.
    let sample = sample::series(Some(symbols)).map_err(|error| {
        Error::Coverage(
            error.to_string().replace(HOW_TO_SUPPLY, "Download other symbols with --feed yahoo."),
        )
    })?;
    for whole in sample {
        let mut part = PriceSeries::new(&whole.symbol, &whole.source, &whole.column);
        for (date, close) in whole.dates.iter().zip(&whole.closes).filter(|it| days.contains(*it.0))
        {
            part.push(*date, *close, None);
        }
        if part.dates.is_empty() {
            let has = Window::new(whole.dates[0], whole.dates[whole.dates.len() - 1]);
            return Err(Error::Coverage(format!(
                "the built-in sample has prices only from {has}; choose --from and --to there"
            )));
        }
        series.push(write(folder, &part)?);
    }
    Ok(findings(
        FetchSummary { feed: options.feed.clone(), series, keys: None, warnings: Vec::new() },
        folder,
    ))
}

fn folder_of(job: &Job) -> Result<&Path, Error> {
    job.out.as_deref().ok_or(Error::Call("name a folder for the files with --out".into()))
}

fn findings(summary: FetchSummary, folder: &Path) -> Findings {
    let files: Vec<&str> = summary.series.iter().map(|it| it.file.as_str()).collect();
    let names = if files.len() > 20 { counted(files.len(), "file") } else { files.join(", ") };
    let saved = (!files.is_empty()).then(|| format!("wrote {names} in {}", folder.display()));
    let mut found = Findings::new(summary, |summary: &FetchSummary| to_json(summary), page);
    found.saved = saved;
    found
}

/// Each symbol once, each with a file of its own.
fn distinct(symbols: &[String]) -> Result<Vec<String>, Error> {
    let (mut seen, mut files) = (HashSet::new(), HashSet::new());
    let mut symbols = symbols.to_vec();
    symbols.retain(|symbol| seen.insert(symbol.to_uppercase()));
    match symbols.iter().find(|it| !files.insert(file_name(it).to_uppercase())) {
        None => Ok(symbols),
        Some(symbol) => Err(Error::Call(format!(
            "{symbol} and another symbol would share a file; fetch them apart"
        ))),
    }
}

fn page(summary: &FetchSummary, medium: Medium) -> Page {
    let source = if summary.feed == FetchOptions::DEMO { sample::NAME } else { &summary.feed };
    let mut page = Page::new(medium, format!("Adjusted prices from {source}"), "");
    let unit = Unit::of_stamp(summary.series.first().and_then(|it| it.first_at));
    let mut table = Table::new(["Symbol", unit.header(), "From", "To", "File"]);
    for it in &summary.series {
        let first = it.first_at.unwrap_or(it.first_date.into()).to_string();
        let last = it.last_at.unwrap_or(it.last_date.into()).to_string();
        table.row([it.symbol.clone(), count(it.rows), first, last, it.file.clone()]);
    }
    page.table(table);
    if let Some(keys) = &summary.keys {
        keys.describe(&summary.series, &mut page);
    }
    page
}

fn write(folder: &Path, series: &PriceSeries) -> Result<FetchedFile, Error> {
    let (file, rows) = (file_name(&series.symbol), series.dates.len());
    let [first, last] = [0, rows - 1].map(|at| series.stamp(at));
    let stamps = if first.time.is_some() { "datetime" } else { "date" };
    let perpetual = perpetuals::save(folder, series)?;
    let own = series.clone();
    let sheet = Sheet::new("prices", [stamps, "open", "close"], rows, move |at| {
        vec![own.stamp(at).into(), own.open(at).into(), own.closes[at].into()]
    });
    let mut out = OutDir::create(folder)?;
    out.write(&file, |file| sheet.write_csv(file))?;
    out.commit()?;
    Ok(FetchedFile {
        symbol: series.symbol.clone(),
        rows,
        first_date: first.date,
        last_date: last.date,
        first_at: first.timed(),
        last_at: last.timed(),
        file,
        perpetual,
    })
}

/// A name that stays inside the folder, on any system.
fn file_name(symbol: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_.^=&".contains(letter);
    let stem = symbol.replace(|letter| !is_safe(letter), "_");
    // A leading dot would hide the file, from `--prices` too.
    format!("{}.csv", stem.strip_prefix('.').map_or(stem.clone(), |rest| format!("_{rest}")))
}
