//! The screen of a universe, whole or in shards.

mod later;
mod next_step;
mod options;
mod page;
mod summary;

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use serde_json::json;
use spreadline_engine::{Warning, WarningKind};
use spreadline_feeds::files::ReadOptions;
use spreadline_feeds::{PriceSeries, checks};
use spreadline_research::screen::{
    Merge, Screen, ScreenRanking, ScreenedPair, Settings, Shard, Share, SymbolPrices,
};

pub use self::options::ScreenOptions;
use self::summary::ScreenSummary;
use super::findings::{Findings, to_json};
use super::inputs::Inputs;
use super::job::Job;
use super::out_dir::OutDir;
use crate::Error;
use crate::report::Page;
use crate::report::facts::timetable_fact;
use crate::report::format::counted;
use crate::scenario::{OpenScenario, calendar};

/// The one file in a shard's folder.
const SHARD_FILE: &str = "shard.bin";

/// Tests every ordered pair of a universe for cointegration, and ranks them. The scenario gives
/// windows and a strategy; its pair is not used. Its table is `pairs`.
///
/// # Errors
/// If a setting or the prices are wrong, they make no pair, or the result can't be saved.
pub fn screen(inputs: &Inputs, options: &ScreenOptions, job: &Job) -> Result<Findings, Error> {
    prepared(inputs, options, job, |screen, out| {
        job.finish(out, findings(screen.run(kept(options.top))?, options.top))
    })
}

/// Does one share of a [`screen`], and writes it into the job's folder for [`merge`].
///
/// # Errors
/// As for [`screen`]; also if the job has no folder.
pub fn screen_shard(
    inputs: &Inputs,
    options: &ScreenOptions,
    shard: Shard,
    job: &Job,
) -> Result<Findings, Error> {
    prepared(inputs, options, job, |screen, out| {
        let mut out =
            out.ok_or_else(|| Error::Call("a shard needs a folder to write into".into()))?;
        let share = screen.run_shard(shard, kept(options.top))?;
        out.write(SHARD_FILE, |file| file.write_all(&share.to_bytes()))?;
        Ok(Findings::new(
            (shard, share.tested(), out.commit()?),
            |(shard, tested, _)| to_json(&json!({ "shard": shard, "tested": tested })),
            |(shard, tested, written), medium| {
                let tested = counted(*tested, "ordered pair");
                Page::new(
                    medium,
                    format!(
                        "Shard {shard} tested {tested}, and {written}. Join the shards with `spreadline merge`."
                    ),
                    "",
                )
            },
        ))
    })
}

/// Joins the folders of a screen's shards into the result that one machine would give.
///
/// # Errors
/// If a shard is missing, damaged, repeated or of another screen.
pub fn merge(folders: &[impl AsRef<Path>], top: usize, job: &Job) -> Result<Findings, Error> {
    merge_with_paths(folders, top, &[], job)
}

/// The same, where the shards knew the files by other paths. In the commands that study a pair, the
/// first of each of `paths` is replaced by the second.
///
/// # Errors
/// As for [`merge`].
pub fn merge_with_paths(
    folders: &[impl AsRef<Path>],
    top: usize,
    paths: &[(&str, &str)],
    job: &Job,
) -> Result<Findings, Error> {
    let mut merge = Merge::new(kept(top));
    for folder in folders.iter().map(AsRef::as_ref) {
        let added =
            read_share(folder).and_then(|share| merge.add(share).map_err(|it| it.to_string()));
        added.map_err(|problem| Error::File(format!("{}: {problem}", folder.display())))?;
    }
    let mut ranking = merge.finish()?;
    for word in &mut ranking.scope.options {
        if let Some((_, own)) = paths.iter().find(|(of_shards, _)| word == of_shards) {
            *word = (*own).to_owned();
        }
    }
    job.finish(job.open()?, findings(ranking, top))
}

fn read_share(folder: &Path) -> Result<Share, String> {
    let is_the_file = folder.is_file() && folder.ends_with(SHARD_FILE);
    match std::fs::read(if is_the_file { folder.to_owned() } else { folder.join(SHARD_FILE) }) {
        Ok(bytes) => Share::from_bytes(&bytes).map_err(|error| error.to_string()),
        Err(_) if !folder.is_dir() => {
            Err("there is no such folder; give each shard's --out folder".into())
        }
        Err(error) if error.kind() == ErrorKind::NotFound => Err(format!(
            "the folder has no {SHARD_FILE}: its shard has not finished, or it is not the --out of a screen with --shard"
        )),
        Err(error) => Err(format!("can't read {SHARD_FILE}: {error}")),
    }
}

/// A table for people folds a pair's two directions into one row, so its rows need more pairs.
fn kept(top: usize) -> usize {
    top.saturating_add(top.min(page::HTML_ROWS))
}

fn findings(ranking: ScreenRanking, top: usize) -> Findings {
    fn best(ranking: &ScreenRanking, top: usize) -> &[ScreenedPair] {
        &ranking.pairs[..top.min(ranking.pairs.len())]
    }
    let ranking = Arc::new(ranking);
    let table = summary::pairs(ranking.clone(), top);
    Findings::new(
        (ranking, top),
        |(ranking, top)| to_json(&ScreenSummary::new(ranking, best(ranking, *top))),
        |(ranking, top), medium| page::page(medium, ranking, *top),
    )
    .with_tables([table])
}

/// Reads the prices, and gives `work` the screen of them and the job's folder.
fn prepared(
    inputs: &Inputs,
    options: &ScreenOptions,
    job: &Job,
    work: impl FnOnce(Screen, Option<OutDir>) -> Result<Findings, Error>,
) -> Result<Findings, Error> {
    job.begin();
    let scenario = inputs.open_scenario(&job.registry)?;
    if let Some(key) =
        scenario.account.key_in_use().or(scenario.limits.any().then_some("portfolio"))
    {
        return Err(Error::Call(format!(
            "a screen tests prices as they are, and replays each pair on the broker's terms alone, so it can't use `{key}`; remove that key"
        )));
    }
    if scenario.strategy.fit_method != spreadline_strategies::FitMethod::Ols {
        let problem = "a screen fits each pair by least squares, so it can't use `formation.method`; remove that key, as `--set formation.method=` does";
        return Err(Error::Call(problem.to_owned()));
    }
    let (series, source, mut warnings) = load(inputs, &scenario, &options.reading(&scenario))?;
    job.warn_of_first_few(&WarningKind::Prices.of_each(&warnings));
    let settings = options.settings(&scenario, &series, job)?;
    let mut serious = serious_warnings(&series, &settings);
    serious.retain(|warning| !warnings.contains(&warning.text));
    for warning in &serious {
        job.warnings().send(warning);
    }
    warnings.splice(..0, serious.into_iter().map(|warning| warning.text));
    let has_later_prices = series.iter().any(|it| it.dates.last() > Some(&settings.window.to));
    let next = next_step::options(inputs, &scenario, &settings, has_later_prices);
    let prices: Vec<SymbolPrices> = series
        .iter()
        .map(|it| {
            SymbolPrices::new(&it.symbol, &it.dates, &it.closes)
                .with_times(&it.times)
                .with_opens(&it.opens)
        })
        .collect();
    let screen = Screen::new(&prices, settings)?.with_registry(job.registry.clone());
    let out = job.open()?;
    job.progress.begin_stage("testing pairs", 1.0);
    work(screen.with_source(source, warnings).with_options(next).with_progress(&job.progress), out)
}

/// What would make the whole result wrong.
fn serious_warnings(series: &[PriceSeries], settings: &Settings) -> Vec<Warning> {
    let mut warnings = WarningKind::Prices.of_each(checks::clock_warnings(series));
    let Some(later) = &settings.later else { return warnings };
    let traded_days = |one: &PriceSeries| -> Vec<_> {
        one.dates.iter().copied().filter(|date| later.window.contains(*date)).collect()
    };
    if let Some(longest) = series.iter().map(traded_days).max_by_key(Vec::len)
        && let Some(text) = calendar::warning(longest, later.strategy.days_per_year)
    {
        warnings.push(Warning::new(WarningKind::Settings, text));
    }
    warnings
}

/// Every series, where they came from, and what looks wrong in them. The words name files but not
/// their folders, which differ between the machines of a cluster.
fn load(
    inputs: &Inputs,
    scenario: &OpenScenario,
    options: &ReadOptions,
) -> Result<(Vec<PriceSeries>, String, Vec<String>), Error> {
    let prices = inputs.prices.read(&scenario.prices, None, options)?;
    let files = inputs.prices.files(&scenario.prices);
    let name = |path: &Path| path.file_name().unwrap_or(path.as_os_str()).display().to_string();
    let shorten = |warning: String| {
        files.iter().map(|source| &source.path).fold(warning, |text, path| {
            text.replace(&path.components().as_path().display().to_string(), &name(path))
        })
    };
    let source = match files {
        [] => prices.series.first().map(|it| it.source.clone()).unwrap_or_default(),
        [_] | [_, _] => files.iter().map(|it| name(&it.path)).collect::<Vec<_>>().join(" and "),
        many => format!("{} files or folders", many.len()),
    };
    let bars = timetable_fact(&scenario.files.timetable).map(|(_, bars)| format!(" ({bars})"));
    Ok((
        prices.series,
        source + &bars.unwrap_or_default(),
        prices.warnings.into_iter().map(shorten).collect(),
    ))
}
