//! The rules that turn a study's figures into sentences. `docs/study.md` lists them.

use serde::Serialize;
use spreadline_strategies::Strategy;

use super::{Measured, Study};

/// With fewer trades than this, one or two of them decide the result.
const ENOUGH_TRADES: usize = 30;
const SIGNIFICANCE: f64 = 0.05;

/// Whether the edge is real, and why.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The answer, for scripts.
    pub judgement: Judgement,
    /// The answer, for people.
    pub headline: String,
    /// The evidence, a sentence for each test that could be made.
    pub findings: Vec<Finding>,
}

/// The answer. Of those that apply, the first in this list is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Judgement {
    /// No policy traded.
    #[default]
    NoTrades,
    /// Even the best policy lost money in sample.
    NoEdge,
    /// The policy lost money on days that had not chosen it.
    DidNotLast,
    /// The best policy has under 30 trades.
    TooFewTrades,
    /// The evidence does not rule out luck.
    Unproven,
    /// Cointegration, the deflated Sharpe ratio and a test on later days all hold; nothing fails.
    Holds,
}

/// One sentence of evidence.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Which test: `cointegration`, `in_sample`, `selection`, `exclusion`, `fragility`,
    /// `walk_forward` or `out_of_sample`.
    pub test: &'static str,
    /// What it says of the edge.
    pub standing: Standing,
    /// The sentence.
    pub text: String,
}

/// What a test says of the edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    /// It speaks for it.
    Holds,
    /// It speaks against it.
    Fails,
    /// It can't say.
    Unclear,
}

impl Standing {
    fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

pub(super) fn judge(study: &Study, strategy: &Strategy) -> Verdict {
    let walked = study.walk_forward.done().map(|walk| &walk.result);
    let later = study.out_of_sample.done().and_then(|it| it.with_own_estimator());
    let findings: Vec<Finding> = [
        ("cointegration", Some(cointegration(study))),
        ("in_sample", in_sample(study)),
        ("selection", selection(study)),
        ("exclusion", exclusion(study)),
        ("fragility", fragility(study, strategy)),
        (
            "walk_forward",
            walked.map(|it| unseen("Chosen in advance, fold by fold, the policies", it)),
        ),
        ("out_of_sample", later.map(|it| unseen("Out of sample, the best policy", it))),
    ]
    .into_iter()
    .filter_map(|(test, found)| found.map(|(standing, text)| Finding { test, standing, text }))
    .collect();

    let is = |test, standing| findings.iter().any(|it| (it.test, it.standing) == (test, standing));
    let (holds, fails) = (|test| is(test, Standing::Holds), |test| is(test, Standing::Fails));
    let score = study.in_sample.result.score;
    let (judgement, headline) = if score.sharpe.is_none() {
        (Judgement::NoTrades, "There is nothing to judge: no policy traded.")
    } else if score.net_pnl <= 0.0 {
        (Judgement::NoEdge, "There is no edge: even the best policy in hindsight lost money.")
    } else if fails("out_of_sample") || fails("walk_forward") {
        (
            Judgement::DidNotLast,
            "The edge did not last: it lost money on days that had not chosen it.",
        )
    } else if score.trade_count < ENOUGH_TRADES {
        (Judgement::TooFewTrades, "There are too few trades to tell an edge from luck.")
    } else if holds("selection")
        && (holds("walk_forward") || holds("out_of_sample"))
        && findings.iter().all(|finding| finding.standing != Standing::Fails)
    {
        (Judgement::Holds, "The edge holds up under every test made here.")
    } else {
        (Judgement::Unproven, "The edge is not proven: the evidence does not rule out luck.")
    };
    Verdict { judgement, headline: headline.to_owned(), findings }
}

type Found = (Standing, String);

fn cointegration(study: &Study) -> Found {
    let p = study.formation.fit.test.p_value;
    let was = if p < SIGNIFICANCE { "was" } else { "was not" };
    let mut text = format!("The pair {was} cointegrated in formation ({})", p_is(p));
    if let Some(refit) = study.out_of_sample.done().and_then(|later| later.refit.done()) {
        let is = if refit.test.p_value < SIGNIFICANCE { "is" } else { "is not" };
        text += &format!(", and {is} out of sample ({})", p_is(refit.test.p_value));
        if p < SIGNIFICANCE && refit.test.p_value >= SIGNIFICANCE {
            return (Standing::Unclear, text + ".");
        }
    }
    (Standing::of(p < SIGNIFICANCE), text + ".")
}

fn in_sample(study: &Study) -> Option<Found> {
    let result = &study.in_sample.result;
    let trades = result.score.trade_count;
    let standing = match standing(result) {
        Standing::Holds if trades < ENOUGH_TRADES => Standing::Unclear,
        standing => standing,
    };
    let caution = if trades < ENOUGH_TRADES { ", too few to judge by" } else { "" };
    Some((standing, format!("In hindsight the best policy had {}{caution}.", describe(result)?)))
}

fn selection(study: &Study) -> Option<Found> {
    let exclusion = study.excluding();
    let optimum = exclusion.map_or(&study.in_sample, |it| &it.optimum);
    let deflated = optimum.corrected.deflated_sharpe?;
    let holds = deflated >= 1.0 - SIGNIFICANCE;
    let mut text = format!(
        "Luck among {} policies {} explain it: the deflated Sharpe ratio is {deflated:.2}{}, where 0.95 is needed",
        optimum.policies,
        if holds { "does not" } else { "could" },
        if exclusion.is_some() { " without the excluded days" } else { "" },
    );
    if let Some(overfitting) = study.overfitting.done() {
        text += &format!(", and the probability of overfitting is {:.2}", overfitting.probability);
    }
    Some((Standing::of(holds), text + "."))
}

fn exclusion(study: &Study) -> Option<Found> {
    let exclusion = study.excluding()?;
    let profit = Some(study.in_sample.result.score.net_pnl).filter(|profit| *profit > 0.0)?;
    let kept = exclusion.in_sample_policy.net_pnl / profit;
    let days = match &exclusion.windows[..] {
        [window] => window.to_string(),
        windows => format!("the {} excluded windows", windows.len()),
    };
    Some((Standing::of(kept >= 0.5), format!("Without {days}, that policy {}.", keeps(kept))))
}

fn keeps(share: f64) -> String {
    if share > 0.0 {
        format!("keeps {:.0}% of its profit", 100.0 * share)
    } else {
        "makes no profit".to_owned()
    }
}

fn fragility(study: &Study, strategy: &Strategy) -> Option<Found> {
    let fragility = study.fragility.done()?;
    let profit = Some(study.in_sample.result.score.net_pnl).filter(|profit| *profit > 0.0)?;
    let (kept, cost) = (fragility.delayed.net_pnl / profit, strategy.broker.cost);
    let ending =
        fragility.break_even_cost.map_or("No cost below 100% ends the profit".to_owned(), |it| {
            format!(
                "The profit is gone at a cost of {:.2}%, against the {:.2}% assumed",
                100.0 * it,
                100.0 * cost
            )
        });
    let holds = kept >= 0.5 && fragility.break_even_cost.is_none_or(|it| it >= 2.0 * cost);
    Some((Standing::of(holds), format!("With fills one bar later it {}. {ending}.", keeps(kept))))
}

/// A result on days that had no part in choosing the policy.
fn unseen(subject: &str, result: &Measured) -> Found {
    let Some(figures) = describe(result) else {
        return (Standing::Unclear, format!("{subject} never traded."));
    };
    let did = if result.score.net_pnl > 0.0 { "made" } else { "lost" };
    (standing(result), format!("{subject} {did} money, with {figures}."))
}

fn standing(result: &Measured) -> Standing {
    match result.sharpe_interval {
        _ if result.score.net_pnl <= 0.0 => Standing::Fails,
        Some(interval) if interval.low > 0.0 => Standing::Holds,
        _ => Standing::Unclear,
    }
}

fn describe(Measured { score, sharpe_interval, .. }: &Measured) -> Option<String> {
    let interval =
        sharpe_interval.map(|it| format!(" (95% interval {:.2} to {:.2})", it.low, it.high));
    let plural = if score.trade_count == 1 { "" } else { "s" };
    Some(format!(
        "a Sharpe ratio of {:.2}{} from {} trade{plural}",
        score.sharpe?,
        interval.unwrap_or_default(),
        score.trade_count,
    ))
}

fn p_is(p: f64) -> String {
    if p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p:.3}") }
}
