//! The one table of findings: the rules that turn a study's figures into sentences.
//! `docs/reference/method.md` lists them.

use spreadline_engine::book::BookKind;

use super::measured::Measured;
use super::part::Part;
use super::results::StudyResults;
use super::verdict::{ENOUGH_TRADES, Evidence, Finding, Standing};
use crate::luck::SIGNIFICANCE;
use crate::subject::Subject;
use crate::words::costs;

/// Every test that has a finding, in the order in which they are given.
const ORDER: [&str; 13] = [
    "luck",
    "net_of_costs",
    "cointegration",
    "in_sample",
    "selection",
    "overfitting",
    "exclusion",
    "fragility",
    "walk_forward",
    "out_of_sample",
    "break",
    "years",
    "search",
];

/// The findings of every study, with those that are the subject's `own`. `chosen` is the subject
/// under its best policy.
pub(super) fn findings<S: Subject>(
    study: &StudyResults,
    evidence: &Evidence,
    chosen: &S,
    own: Vec<Finding>,
) -> Vec<Finding> {
    // A portfolio's `selection` is its choice of pairs, so its choice of a policy has another name.
    let choice_of_policy = match S::KIND {
        BookKind::LonePair => "selection",
        BookKind::Portfolio => "overfitting",
    };
    let assessments = [
        ("luck", Some(luck(study))),
        ("net_of_costs", net_of_costs(study)),
        ("in_sample", in_sample(study, evidence)),
        (choice_of_policy, deflation(study)),
        ("exclusion", exclusion(study)),
        ("fragility", fragility(study, chosen.highest_cost())),
        ("walk_forward", walk_forward(study)),
        ("out_of_sample", out_of_sample(study)),
        ("search", no_search(study)),
    ];
    let mut findings = Vec::new();
    for (test, assessment) in assessments {
        findings.extend(assessment.map(|(standing, text)| Finding::new(test, standing, text)));
    }
    findings.extend(own);
    findings.sort_by_key(|finding| ORDER.iter().position(|test| *test == finding.test));
    findings
}

/// What one test says of the edge, and its sentence.
type Assessment = (Standing, String);

fn luck(study: &StudyResults) -> Assessment {
    match &study.luck {
        Part::Done(luck) => (Standing::of(luck.overall.beats_luck()), luck.sentence()),
        Part::Skipped { skipped } => {
            (Standing::Unclear, format!("There was no luck test: {skipped}."))
        }
    }
}

fn net_of_costs(study: &StudyResults) -> Option<Assessment> {
    let luck = study.luck.done().filter(|_| study.in_sample.has_traded())?;
    let text = luck.net_sentence() + " An edge needs 0.05 or less.";
    Some((Standing::of(luck.net.beats_luck()), text))
}

fn in_sample(study: &StudyResults, evidence: &Evidence) -> Option<Assessment> {
    let result = &study.in_sample.result;
    let trades = result.score.trade_count;
    let standing = match standing(result) {
        Standing::Holds if trades < ENOUGH_TRADES => Standing::Unclear,
        standing => standing,
    };
    let qualifier =
        if trades < ENOUGH_TRADES && !evidence.beats_luck { ", too few to judge by" } else { "" };
    let subject = if study.has_grid() { "In hindsight the best policy" } else { "As written, it" };
    Some((standing, format!("{subject} had {}{qualifier}.", describe(result)?)))
}

fn deflation(study: &StudyResults) -> Option<Assessment> {
    let exclusion = study.excluding();
    let optimum = exclusion.map_or(&study.in_sample, |it| &it.optimum);
    let deflated = optimum.corrected.deflated_sharpe?;
    let holds = deflated >= 1.0 - SIGNIFICANCE;
    let mut text = format!(
        "Among {} policies the deflated Sharpe ratio is {deflated:.2}{}, {} the customary 0.95",
        optimum.policies,
        exclusion.map(|it| format!(" without {}", it.label())).unwrap_or_default(),
        if holds { "which meets" } else { "short of" },
    );
    if let Some(overfitting) = study.overfitting.done() {
        text += &format!(", and the probability of overfitting is {:.2}", overfitting.probability);
    }
    Some((Standing::of(holds), text + "."))
}

fn exclusion(study: &StudyResults) -> Option<Assessment> {
    let exclusion = study.excluding()?;
    let profit = Some(study.in_sample.result.score.net_pnl).filter(|profit| *profit > 0.0)?;
    let kept = exclusion.in_sample_policy.net_pnl / profit;
    let days = match &exclusion.named[..] {
        [window] => window.to_string(),
        windows if windows.iter().all(|it| it.name.is_some()) => exclusion.label(),
        windows => format!("the {} excluded windows", windows.len()),
    };
    let subject = if study.has_grid() { "that policy" } else { "it" };
    Some((Standing::of(kept >= 0.5), format!("Without {days}, {subject} {}.", keeps(kept))))
}

fn keeps(share: f64) -> String {
    if share >= 1.0 {
        "keeps all of its profit".to_owned()
    } else if share > 0.0 {
        format!("keeps {:.0}% of its profit", 100.0 * share)
    } else {
        "makes no profit".to_owned()
    }
}

fn fragility(study: &StudyResults, cost: f64) -> Option<Assessment> {
    let fragility = study.fragility.done()?;
    let profit = Some(study.in_sample.result.score.net_pnl).filter(|profit| *profit > 0.0)?;
    let kept = fragility.delayed.net_pnl / profit;
    let ending = match fragility.break_even_cost {
        Some(break_even) => {
            let [break_even, assumed] = costs([break_even, cost], 2);
            format!("The profit is gone at a cost of {break_even}, against the {assumed} assumed")
        }
        None => "No cost below 100% ends the profit".to_owned(),
    };
    let survives_delay = kept >= 0.5;
    let survives_cost = fragility.break_even_cost.is_none_or(|it| it >= 2.0 * cost);
    let delayed = format!("With fills one bar later it {}", keeps(kept));
    // The sentence leads with what failed, or what passed would seem to be the fault.
    let text = if survives_delay && !survives_cost {
        format!("{ending}: it would not survive twice that.")
    } else {
        format!("{delayed}. {ending}.")
    };
    Some((Standing::of(survives_delay && survives_cost), text))
}

fn walk_forward(study: &StudyResults) -> Option<Assessment> {
    let was_needed =
        study.has_grid() && study.in_sample.has_traded() && study.out_of_sample.done().is_none();
    match &study.walk_forward {
        Part::Done(walk) => Some(unseen("In the walk-forward, the policies", &walk.result)),
        Part::Skipped { skipped } => was_needed
            .then(|| (Standing::Unclear, format!("There was no walk-forward: {skipped}."))),
    }
}

fn out_of_sample(study: &StudyResults) -> Option<Assessment> {
    let subject =
        if study.has_grid() { "Out of sample, the best policy" } else { "Out of sample, it" };
    Some(unseen(subject, &study.out_of_sample.done()?.result))
}

fn no_search(study: &StudyResults) -> Option<Assessment> {
    let text = "No grid was searched, so the verdict can't know what else was tried. If you tried other settings, list them in [grid.vary] to have them counted.";
    (!study.has_grid() && study.in_sample.has_traded())
        .then(|| (Standing::Unclear, text.to_owned()))
}

/// A result on days that had no part in choosing the policy.
fn unseen(subject: &str, result: &Measured) -> Assessment {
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
    // Adding zero takes the sign from a rounded −0.
    let rounded = |end: f64| (100.0 * end).round() / 100.0 + 0.0;
    let interval = sharpe_interval
        .map(|it| format!(" (95% interval {:.2} to {:.2})", rounded(it.low), rounded(it.high)));
    let plural = if score.trade_count == 1 { "" } else { "s" };
    Some(format!(
        "a Sharpe ratio of {:.2}{} from {} trade{plural}",
        score.sharpe?,
        interval.unwrap_or_default(),
        score.trade_count,
    ))
}
