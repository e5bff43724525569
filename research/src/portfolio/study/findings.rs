//! A portfolio's evidence, in sentences, and the verdict that it gives.

use serde::Serialize;

use super::chance::Selection;
use crate::luck::Luck;
use crate::portfolio::breakdown::{PairResult, YearResult};
use crate::study::{Evidence, Finding, Judgement, Measured, Part, Standing, Verdict};
use crate::sweep::{Policy, Score};
use crate::words::{costs, p_is};

/// What a portfolio's result depends on.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PortfolioFragility {
    /// The same with every fill one bar later.
    pub delayed: Score,
    /// The `broker.cost` at which its profit is gone, with any other fees kept. Undefined if it
    /// loses even at 0, or gains at any.
    pub break_even_cost: Option<f64>,
    /// What its best pairs made.
    pub best_pairs: BestPairs,
}

/// The most profitable tenth of the pairs that traded, or the best one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BestPairs {
    /// Their number.
    pub count: usize,
    /// The number of all pairs that traded.
    pub of: usize,
    /// Their profit.
    pub net_pnl: f64,
    /// That over the whole profit. Undefined if there is no profit.
    pub share: Option<f64>,
}

impl BestPairs {
    /// `ranked` are from the largest profit down.
    pub(super) fn of(ranked: &[PairResult]) -> Self {
        let sum = |pairs: &[PairResult]| pairs.iter().map(|pair| pair.net_pnl).sum::<f64>();
        let count = ranked.len().div_ceil(10);
        let net_pnl = sum(&ranked[..count]);
        let all = sum(ranked);
        Self { count, of: ranked.len(), net_pnl, share: (all > 0.0).then(|| net_pnl / all) }
    }
}

/// The results of a study's parts, from which its verdict is written.
pub(super) struct StudyResults<'a> {
    pub result: &'a Measured,
    /// The best policy and the number tried, if a grid was searched.
    pub searched: Option<(&'a Policy, usize)>,
    pub luck: &'a Part<Luck>,
    pub selection: &'a Part<Selection>,
    pub walk_forward: &'a Part<Score>,
    pub fragility: &'a PortfolioFragility,
    pub years: &'a [YearResult],
}

pub(super) fn verdict(results: &StudyResults) -> Verdict {
    let score = results.result.score;
    // With no search, no day chose the policy.
    let unseen =
        if results.searched.is_some() { results.walk_forward.done().copied() } else { Some(score) };
    let evidence = Evidence::new(score, unseen).with_tests(results.luck.done(), false);
    let judgement = evidence.judgement();
    let headline = match judgement {
        Judgement::NoTrades => "No verdict: the portfolio made no trade.",
        Judgement::NoEdge if results.searched.is_some() => {
            "No edge: even the best policy lost money."
        }
        Judgement::NoEdge => "No edge: the portfolio lost money.",
        Judgement::DidNotLast if evidence.beats_luck => {
            "The edge did not last: policies chosen on earlier rounds lost money on later ones."
        }
        Judgement::DidNotLast => {
            "No edge was shown: the best policy did not beat luck, and those chosen on earlier rounds lost money."
        }
        Judgement::Holds => {
            "The edge holds: it beat luck, with pairs that were all chosen beforehand."
        }
        _ if evidence.beats_luck => {
            "Not proven: it beat luck, but no days that did not choose its policy made a profit."
        }
        Judgement::TooFewTrades => "Not proven: the trades are few, and luck is not ruled out.",
        _ => "Not proven: it made a profit, but luck is not ruled out.",
    };
    let mut findings = Vec::new();
    if score.sharpe.is_some() {
        for finding in [luck, result, selection, walk_forward, years, delay, cost, best_pairs] {
            findings.extend(finding(results));
        }
    }
    Verdict { judgement, headline: headline.to_owned(), findings }
}

fn finding(test: &'static str, standing: Standing, text: String) -> Option<Finding> {
    Some(Finding { test, standing, text })
}

fn luck(results: &StudyResults) -> Option<Finding> {
    match results.luck {
        Part::Skipped { skipped } => {
            finding("luck", Standing::Unclear, format!("There was no luck test: {skipped}."))
        }
        Part::Done(luck) if results.searched.is_some() => {
            finding("luck", Standing::of(luck.overall.beats_luck()), luck.sentence())
        }
        Part::Done(Luck { overall, .. }) => {
            let text = overall.describe("the same pairs", "made-up histories that can't revert");
            finding("luck", Standing::of(overall.beats_luck()), text + ".")
        }
    }
}

fn result(results: &StudyResults) -> Option<Finding> {
    let score = results.result.score;
    let interval = results.result.sharpe_interval;
    let subject = results.searched.map_or("Its Sharpe ratio".to_owned(), |(policy, tried)| {
        format!("The best of {tried} policies is {policy}, and its Sharpe ratio")
    });
    // Adding zero takes the sign from a rounded −0.
    let rounded = |end: f64| (100.0 * end).round() / 100.0 + 0.0;
    let range = interval
        .map(|it| format!(" (95% interval {:.2} to {:.2})", rounded(it.low), rounded(it.high)));
    let standing = match interval {
        _ if score.net_pnl <= 0.0 => Standing::Fails,
        Some(interval) if interval.low > 0.0 => Standing::Holds,
        _ => Standing::Unclear,
    };
    finding(
        "in_sample",
        standing,
        format!(
            "{subject} is {:.2}{} over {} trades.",
            score.sharpe?,
            range.unwrap_or_default(),
            score.trade_count
        ),
    )
}

fn selection(results: &StudyResults) -> Option<Finding> {
    let Selection { comparison, draws } = results.selection.done()?;
    let helps = comparison.beats_luck();
    let as_good = comparison.as_good;
    let p = p_is(comparison.p_value);
    let before = if results.searched.is_some() { "with the settings as written, " } else { "" };
    let lead = if helps { "Choosing helps" } else { "Choosing is not shown to help" };
    finding(
        "selection",
        Standing::of(helps),
        format!(
            "{lead}: {before}pairs drawn at random did as well in {as_good} of {draws} draws ({p})."
        ),
    )
}

fn walk_forward(results: &StudyResults) -> Option<Finding> {
    results.searched?;
    match results.walk_forward {
        Part::Skipped { skipped } => finding(
            "walk_forward",
            Standing::Unclear,
            format!("There was no walk-forward: {skipped}."),
        ),
        Part::Done(walked) => {
            let text = format!(
                "Taking for each stretch of rounds the best policy of the earlier ones gives a Sharpe ratio of {:.2}.",
                walked.sharpe?
            );
            finding("walk_forward", Standing::of(walked.net_pnl > 0.0), text)
        }
    }
}

fn years(results: &StudyResults) -> Option<Finding> {
    let (whole, partial): (Vec<&YearResult>, Vec<_>) =
        results.years.iter().partition(|year| year.is_whole());
    let all = whole.len();
    if all < 2 {
        return None;
    }
    let won = whole.iter().filter(|year| year.net_pnl > 0.0).count();
    let text = if partial.is_empty() {
        format!("{won} of {all} calendar years made a profit.")
    } else {
        let left_out: Vec<_> = partial.iter().map(|year| year.year.to_string()).collect();
        let left_out = left_out.join(" and ");
        format!(
            "{won} of {all} whole calendar years made a profit. That leaves out {left_out}, traded only in part."
        )
    };
    finding("years", Standing::Unclear, text)
}

fn delay(results: &StudyResults) -> Option<Finding> {
    let now = results.result.score;
    let later = results.fragility.delayed;
    if now.net_pnl <= 0.0 {
        return None;
    }
    let text = format!(
        "With every fill a bar later, the Sharpe ratio goes from {:.2} to {:.2}.",
        now.sharpe?, later.sharpe?
    );
    finding("fragility", Standing::of(later.net_pnl > 0.0), text)
}

fn cost(results: &StudyResults) -> Option<Finding> {
    let break_even = results.fragility.break_even_cost.map(|cost| costs([cost], 3));
    let text = match (break_even, results.result.score.net_pnl > 0.0) {
        (Some([cost]), true) => format!("The profit is gone at a broker.cost of {cost}."),
        (Some([cost]), false) => format!("It would make a profit at a broker.cost below {cost}."),
        (None, false) => "It loses even with broker.cost at 0.".to_owned(),
        (None, true) => return None,
    };
    finding("fragility", Standing::Unclear, text)
}

fn best_pairs(results: &StudyResults) -> Option<Finding> {
    let BestPairs { count, of, share, .. } = results.fragility.best_pairs;
    let share = share.filter(|_| count < of)?;
    let text = if share < 1.0 {
        format!("The best {count} of its {of} pairs made {:.0}% of the profit.", 100.0 * share)
    } else {
        format!("The best {count} of its {of} pairs made all the profit; the rest together lost.")
    };
    finding("fragility", Standing::of(share < 1.0), text)
}
