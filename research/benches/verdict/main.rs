//! Measures the verdict and the guards on simulated pairs, baskets and portfolios, and prints the manual's tables. It fails
//! if the verdict is wrong too often in any world.
//!
//! `cargo bench -p spreadline-research --bench verdict` takes 400 cases of each world, whose seeds
//! count from 0. `CASES=50` takes fewer, and `FIRST_SEED=1000` others. `ONLY_BASKETS=1` leaves the rest out.

mod baskets;
mod books;
mod worlds;

use std::ops::Range;
use std::process::ExitCode;

use rayon::prelude::*;
use spreadline_engine::Window;
use spreadline_research::Backtest;
use spreadline_research::study::{Judgement, StudyPlan};
use spreadline_research::sweep::Grid;
use spreadline_strategies::{ActorSpec, Registry};

use baskets::{BASKETS, BasketWorld};
use books::BOOKS;
use worlds::{FORMATION, LAST_DAY, TRADING, WORLDS, Wanted, World, strategy};

/// The mean profit, and the mean of the worst 5%, of the default policy from 2018 on. With
/// `later`, only what it made after the end of trading counts.
fn guarded(world: &World, guard: Option<&str>, later: bool, seeds: Range<u64>) -> String {
    let (registry, mut strategy) = (Registry::default(), strategy());
    strategy.guards.extend(guard.map(ActorSpec::new));
    let profit = |number| {
        let bars = world.bars(number);
        let backtest = Backtest::new(&registry, strategy.clone(), &bars);
        let backtest = backtest.with_formation(backtest.fit(FORMATION).unwrap().formation());
        let outcome = backtest.replay(Window::new(TRADING.from, LAST_DAY)).unwrap();
        let start = outcome.days.iter().rfind(|day| later && day.date <= TRADING.to);
        outcome.performance().final_equity - start.map_or(outcome.capital, |day| day.equity)
    };
    let mut profits: Vec<f64> = seeds.into_par_iter().map(profit).collect();
    profits.sort_by(f64::total_cmp);
    let mean = |profits: &[f64]| profits.iter().sum::<f64>() / profits.len() as f64;
    format!("{:.0} | {:.0}", mean(&profits), mean(&profits[..profits.len().div_ceil(20)]))
}

fn print_guards(seeds: &Range<u64>) {
    let (sound, broken) = (&WORLDS[2], &WORLDS[5]);
    println!("| guard | sound: mean P&L | its worst 5% | broken: mean P&L | its worst 5% |");
    println!("|---|--:|--:|--:|--:|");
    for guard in [None, Some("stop-loss"), Some("time-stop"), Some("cointegration"), Some("break")]
    {
        let sound = guarded(sound, guard, false, seeds.clone());
        let broken = guarded(broken, guard, true, seeds.clone());
        println!("| {} | {sound} | {broken} |", guard.unwrap_or("none"));
    }
}

fn share(count: usize, of: usize) -> String {
    format!("{:.2}%", 100.0 * count as f64 / of as f64)
}

/// Prints a row of the verdicts that `judge` gives, and says whether they are wrong too often.
fn is_misjudged(
    name: &str,
    wanted: Wanted,
    seeds: &Range<u64>,
    judge: impl Fn(u64, &Grid, &StudyPlan) -> Judgement + Sync,
) -> bool {
    let judge = |number| judge(number, &Grid::default(), &StudyPlan::default());
    let found: Vec<_> = seeds.clone().into_par_iter().map(judge).collect();
    let counts = [Judgement::Holds, Judgement::DidNotLast, Judgement::NoEdge]
        .map(|wanted| found.iter().filter(|it| **it == wanted).count());
    let rest = found.len() - counts.iter().sum::<usize>();
    let shares = counts.map(|count| share(count, found.len())).join(" | ");
    println!("| {name} | {shares} | {} |", share(rest, found.len()));
    !wanted.allows(counts[0], found.len())
}

fn print_header(subject: &str) {
    println!("\n| {subject} | holds | did-not-last | no-edge | any other |\n|---|--:|--:|--:|--:|");
}

/// Prints the verdicts on pairs, and returns the worlds in which they are wrong too often.
fn judge_pairs(seeds: &Range<u64>) -> Vec<String> {
    print_header("the spread");
    let fails = |it: &&World| {
        is_misjudged(it.name, it.wanted, seeds, |n, grid, plan| it.judge(n, grid, plan))
    };
    WORLDS.iter().filter(fails).map(|world| format!("the spread is {}", world.name)).collect()
}

/// The same for baskets.
fn judge_baskets(seeds: &Range<u64>) -> Vec<String> {
    print_header("the basket");
    let fails = |it: &&BasketWorld| {
        is_misjudged(it.name, it.wanted, seeds, |n, grid, plan| it.judge(n, grid, plan))
    };
    BASKETS.iter().filter(fails).map(|world| format!("the basket is {}", world.name)).collect()
}

/// The same for portfolios.
fn judge_books(seeds: &Range<u64>) -> Vec<String> {
    println!("\n| commission | mean Sharpe ratio | a profit, and p ≤ 0.05 | holds |");
    println!("|---|--:|--:|--:|");
    let mut failures = Vec::new();
    for book in &BOOKS {
        let judge = |number| {
            let study = book.study(number, None);
            let score = study.in_sample.result.score;
            let reverts = study.luck.done().is_some_and(|luck| luck.overall.beats_luck());
            let holds = study.verdict.judgement == Judgement::Holds;
            (score.sharpe.unwrap_or(0.0), reverts && score.net_pnl > 0.0, holds)
        };
        let found: Vec<_> = seeds.clone().into_par_iter().map(judge).collect();
        let sharpe = found.iter().map(|(sharpe, ..)| sharpe).sum::<f64>() / found.len() as f64;
        let passed = found.iter().filter(|(_, passed, _)| *passed).count();
        let held = found.iter().filter(|(.., holds)| *holds).count();
        let commission = format!("{:.2}%", 100.0 * book.commission);
        let [passed_share, held_share] = [passed, held].map(|count| share(count, found.len()));
        println!("| {commission} | {sharpe:.2} | {passed_share} | {held_share} |");
        if !book.wanted.allows(held, found.len()) {
            failures.push(format!("a portfolio pays {commission}"));
        }
    }
    failures
}

fn main() -> ExitCode {
    let count = |name: &str, default: u64| match std::env::var(name) {
        Ok(text) => text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")),
        Err(_) => default,
    };
    let first_seed = count("FIRST_SEED", 0);
    let seeds = first_seed..first_seed + count("CASES", 400);
    let mut failures = Vec::new();
    if std::env::var_os("ONLY_BASKETS").is_none() {
        print_guards(&seeds);
        failures = [judge_pairs(&seeds), judge_books(&seeds)].concat();
    }
    failures.extend(judge_baskets(&seeds));
    for world in &failures {
        eprintln!("the verdict is wrong too often where {world}");
    }
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
