//! How often a portfolio's verdict is `holds`, on made-up markets whose truth is known.
//!
//! `cargo bench --bench universes` judges 1,000 with no edge, since a rate near 5% takes that many to
//! measure, and 200 with one. `UNIVERSES=20` sets both counts. As a test it judges one of each.

use rayon::prelude::*;
use spreadline::engine::Stamp;
use spreadline::prelude::*;
use spreadline::research::Progress;
use spreadline::research::portfolio::{
    Choices, History, Market, Plan, PortfolioBacktest, PortfolioStudy, Schedule, TestPlan, study,
};
use spreadline::research::study::Judgement;
use spreadline::strategies::ActorSpec;
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

const SYMBOLS: usize = 100;
const YEAR: usize = 261;

/// Two years of formation and ten of trading, with new pairs each year. The rest is as it comes.
fn judge(seed: u64, planted: usize) -> Result<PortfolioStudy, BoxError> {
    let stamps: Vec<Stamp> = weekdays().take(12 * YEAR).map(Stamp::from).collect();
    let closes = SyntheticMarket::new(seed, SYMBOLS).with_pairs(planted, 5.0).closes(stamps.len());
    let history = |(symbol, closes): (String, _)| History::new(symbol, stamps.clone(), closes);
    let market = Market::new(closes.into_iter().map(history).collect());
    let schedule =
        Schedule::new(stamps[2 * YEAR].date, "2 years".parse()?, Some("1 year".parse()?));
    let (registry, mut trials) = (Registry::default(), TestPlan::default());
    (trials.surrogates, trials.draws, trials.resamples, trials.seed) = (Some(99), 0, 0, seed);
    let backtest = PortfolioBacktest::new(
        &registry,
        Plan::new(ActorSpec::new("cointegration"), schedule),
        &market,
    );
    Ok(study(&backtest, &Choices::default(), None, &trials, &Progress::default())?)
}

fn main() -> Result<(), BoxError> {
    let is_bench = std::env::args().any(|it| it == "--bench");
    let asked: Option<u64> = std::env::var("UNIVERSES").ok().map(|it| it.parse()).transpose()?;
    println!(
        "| {SYMBOLS} symbols | markets | net p ≤ 0.05 | `holds` | mean Sharpe ratio |\n|---|--:|--:|--:|--:|"
    );
    for (name, planted, usual) in
        [("random walks", 0, 1_000), ("ten true pairs among them", 10, 200)]
    {
        let count = asked.unwrap_or(if is_bench { usual } else { 1 });
        let brief = |found: PortfolioStudy| {
            let beats_luck = found.luck.done().is_some_and(|luck| luck.net.beats_luck());
            let holds = found.verdict.judgement == Judgement::Holds;
            [
                f64::from(beats_luck),
                f64::from(holds),
                found.in_sample.result.score.sharpe.unwrap_or(0.0),
            ]
        };
        let found = (0..count).into_par_iter().map(|seed| judge(seed, planted).map(brief));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        let [lucky, holds, sharpe] =
            [0, 1, 2].map(|n| found.iter().map(|it| it[n]).sum::<f64>() / count as f64);
        println!(
            "| {name} | {count} | {:.1}% | {:.1}% | {sharpe:.2} |",
            100.0 * lucky,
            100.0 * holds
        );
    }
    Ok(())
}
