//! The search of a whole grid.

use rayon::prelude::*;
use spreadline_engine::{InvalidSetting, Window};
use tracing::debug_span;

use super::effort::GridEffort;
use super::grid::Grid;
use super::policies::Policies;
use super::results::Sweep;
use super::variant::{PairHistory, Variant};
use crate::parallel::in_order;
use crate::{Backtest, Error, Progress};

/// The most bars that one command sends through the actors: about ten minutes of one core.
pub const MAX_REPLAYED_DAYS: f64 = 2e9;

/// Scores each policy of `grid` on the joined returns of `windows`, each a replay of its own.
///
/// A strategy of built-in actors runs on a kernel that gives the same answers as the pipeline,
/// far sooner. Any other goes through the pipeline, a replay for each policy.
///
/// # Errors
/// If the grid is empty or too large, or a replay fails.
pub fn sweep(
    backtest: &Backtest,
    grid: &Grid,
    windows: &[Window],
    progress: &Progress,
) -> Result<Sweep, Error> {
    let policies = Policies::of(backtest, grid)?;
    let effort = effort(backtest, &policies, windows)?;
    check_work(backtest, &policies, effort, 1)?;
    progress.expect(effort.grid as usize);
    search(backtest, &policies, windows, progress)
}

/// Like [`sweep`], but always through the pipeline: the reference that the kernel is held to.
///
/// # Errors
/// As for [`sweep`].
pub fn sweep_by_replay(
    backtest: &Backtest,
    grid: &Grid,
    windows: &[Window],
) -> Result<Sweep, Error> {
    let policies = Policies::of(backtest, grid)?;
    let _span = debug_span!("sweep_by_replay", policies = policies.len(), ?windows).entered();
    let year = backtest.bars_per_year(windows);
    let unwatched = Progress::default();
    let mut scores = Vec::new();
    for rows in policies.variants() {
        let plain = Variant::new(backtest, &policies, rows.clone())?.without_kernel();
        scores.extend(plain.totals(
            rows,
            &PairHistory::of(backtest),
            windows,
            &unwatched,
            |it| it.score(year),
        )?);
    }
    Ok(Sweep::new(&policies, scores, year))
}

/// The effort of one search. Variants differ, as where only some have a guard, so it is estimated
/// from an even sample of them.
pub(crate) fn effort(
    backtest: &Backtest,
    policies: &Policies,
    windows: &[Window],
) -> Result<GridEffort, Error> {
    const MOST_SAMPLED: usize = 61;
    let all: Vec<_> = policies.variants().collect();
    let sampled = all.len().min(MOST_SAMPLED);
    let stands_for = all.len() as f64 / sampled as f64;
    let mut total = GridEffort::default();
    for n in 0..sampled {
        let variant = Variant::new(backtest, policies, all[n * all.len() / sampled].clone())?;
        let own = variant.effort(windows);
        let count = variant.rows.len() as f64;
        let replays = if variant.has_kernel() { 1.0 } else { count };
        total.grid += stands_for * (own.shared + count * own.each);
        total.replayed_bars += stands_for * replays * own.bars;
        total.policy += (own.shared + own.each) / sampled as f64;
        total.returns += own.returns / sampled as f64;
        total.replay += own.replay / sampled as f64;
    }
    Ok(total)
}

/// Refuses so many `sweeps` of this `effort` if they would replay too many bars.
pub(crate) fn check_work(
    backtest: &Backtest,
    policies: &Policies,
    effort: GridEffort,
    sweeps: usize,
) -> Result<(), Error> {
    let replayed = effort.replayed_bars * sweeps as f64;
    if replayed > MAX_REPLAYED_DAYS {
        let problem = format!(
            "has {} policies, which would replay {replayed:.2e} {} through the actors, and the limit is {MAX_REPLAYED_DAYS:.0e}; take a larger step or narrower ranges",
            policies.len(),
            crate::words::bars(backtest.bars),
        );
        return Err(InvalidSetting::new("grid", problem).into());
    }
    Ok(())
}

/// Scores `policies`, and counts the effort in `progress`.
pub(crate) fn search(
    backtest: &Backtest,
    policies: &Policies,
    windows: &[Window],
    progress: &Progress,
) -> Result<Sweep, Error> {
    let variants: Vec<_> = policies.variants().collect();
    let _span =
        debug_span!("sweep", policies = policies.len(), variants = variants.len(), ?windows)
            .entered();
    let year = backtest.bars_per_year(windows);
    let scored = in_order(variants.into_par_iter().map(|rows| {
        progress.proceed()?;
        let variant = Variant::new(backtest, policies, rows.clone())?;
        variant.totals(rows, &PairHistory::of(backtest), windows, progress, |totals| {
            totals.score(year)
        })
    }))?;
    // The first variant's list is extended in place, which spares most grids a copy of every score.
    let mut scored = scored.into_iter();
    let mut scores = scored.next().unwrap_or_default();
    scores.extend(scored.flatten());
    Ok(Sweep::new(policies, scores, year))
}
