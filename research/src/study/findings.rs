//! The rules that turn a study's figures into sentences. `docs/study.md` lists them.

use spreadline_strategies::Strategy;

use super::alarm::Alarm;
use super::measured::Measured;
use super::part::Part;
use super::results::Study;
use super::verdict::{ENOUGH_TRADES, Evidence, Finding, Judgement, Standing, Verdict};
use crate::luck::SIGNIFICANCE;
use crate::words::{costs, p_is};

pub(super) fn judge(study: &Study, strategy: &Strategy) -> Verdict {
    let walked = study.walk_forward.done().map(|walk| &walk.result);
    let later = study.out_of_sample.done().and_then(|it| it.with_own_estimator());
    let unseen_days = if study.out_of_sample.done().is_some() { later } else { walked };
    let evidence = Evidence::new(study.in_sample.result.score, unseen_days.map(|it| it.score))
        .with_tests(study.luck.done(), study.later_break.done().is_some_and(Alarm::fires));
    let findings: Vec<Finding> = [
        ("luck", Some(luck(study))),
        ("cointegration", Some(cointegration(study))),
        ("in_sample", in_sample(study, &evidence)),
        ("selection", selection(study)),
        ("exclusion", exclusion(study)),
        ("fragility", fragility(study, strategy)),
        (
            "walk_forward",
            walked.map(|it| unseen("Chosen in advance, fold by fold, the policies", it)),
        ),
        ("out_of_sample", later.map(|it| unseen("Out of sample, the best policy", it))),
        ("break", study.later_break.done().map(|it| later_break(it, &evidence))),
    ]
    .into_iter()
    .filter_map(|(test, found)| found.map(|(standing, text)| Finding { test, standing, text }))
    .collect();

    let headline = headline(study, &evidence).to_owned();
    Verdict { judgement: evidence.judgement(), headline, findings }
}

fn headline(study: &Study, evidence: &Evidence) -> &'static str {
    let luck = study.luck.done();
    let never_beat_luck = luck.is_some_and(|luck| luck.in_sample_p_value > SIGNIFICANCE);
    match (evidence.judgement(), evidence.lost_later()) {
        (Judgement::NoTrades, _) => "There is nothing to judge: no policy traded.",
        (Judgement::NoEdge, _) => "There is no edge: even the best policy in hindsight lost money.",
        (Judgement::DidNotLast, true) if never_beat_luck => {
            "No edge was ever shown: the best policy did not beat luck in sample, and money was lost on days that had not chosen it."
        }
        (Judgement::DidNotLast, false) if never_beat_luck => {
            "No edge was ever shown: the best policy did not beat luck in sample, and later the spread did not revert."
        }
        (Judgement::DidNotLast, true) => {
            "The edge did not last: it lost money on days that had not chosen it."
        }
        (Judgement::DidNotLast, false) => {
            "The edge did not last: the spread stopped reverting on the later days."
        }
        (Judgement::Holds, _) => {
            "The edge holds: it beats luck, and made money on days that had not chosen it."
        }
        _ if luck.is_none() => "The edge is not proven: the luck test was not made.",
        _ if evidence.beats_luck => {
            "The edge is not proven: it beats luck, but has yet to trade on days that did not choose it."
        }
        (Judgement::TooFewTrades, _) => "There are too few trades to tell an edge from luck.",
        (Judgement::Unproven, _) => "The edge is not proven: the evidence does not rule out luck.",
    }
}

/// What one test says of the edge, and its sentence.
type Assessment = (Standing, String);

fn luck(study: &Study) -> Assessment {
    match &study.luck {
        Part::Done(luck) => (Standing::of(luck.overall.beats_luck()), luck.sentence()),
        Part::Skipped { skipped } => {
            (Standing::Unclear, format!("There was no luck test: {skipped}."))
        }
    }
}

fn later_break(alarm: &Alarm, evidence: &Evidence) -> Assessment {
    let found = match alarm.rang() {
        Some(stamp) => format!("stopped reverting out of sample: its alarm rang on {stamp}"),
        None if alarm.fires() => "has no half-life".to_owned(),
        None => "showed no break out of sample".to_owned(),
    };
    let text = format!("Fitted again up to {}, the spread {found}", alarm.fitted.to);
    if alarm.fires() && !evidence.broke {
        return (Standing::Unclear, text + ". Yet the later returns beat luck by themselves.");
    }
    (Standing::of(!evidence.broke), text + ".")
}

fn cointegration(study: &Study) -> Assessment {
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

fn in_sample(study: &Study, evidence: &Evidence) -> Option<Assessment> {
    let result = &study.in_sample.result;
    let trades = result.score.trade_count;
    let standing = match standing(result) {
        Standing::Holds if trades < ENOUGH_TRADES => Standing::Unclear,
        standing => standing,
    };
    let qualifier =
        if trades < ENOUGH_TRADES && !evidence.beats_luck { ", too few to judge by" } else { "" };
    Some((standing, format!("In hindsight the best policy had {}{qualifier}.", describe(result)?)))
}

fn selection(study: &Study) -> Option<Assessment> {
    let exclusion = study.excluding();
    let optimum = exclusion.map_or(&study.in_sample, |it| &it.optimum);
    let deflated = optimum.corrected.deflated_sharpe?;
    let holds = deflated >= 1.0 - SIGNIFICANCE;
    let mut text = format!(
        "Among {} policies the deflated Sharpe ratio is {deflated:.2}{}, {} the customary 0.95",
        optimum.policies,
        if exclusion.is_some() { " without the excluded days" } else { "" },
        if holds { "which meets" } else { "short of" },
    );
    if let Some(overfitting) = study.overfitting.done() {
        text += &format!(", and the probability of overfitting is {:.2}", overfitting.probability);
    }
    Some((Standing::of(holds), text + "."))
}

fn exclusion(study: &Study) -> Option<Assessment> {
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
    if share >= 1.0 {
        "keeps all of its profit".to_owned()
    } else if share > 0.0 {
        format!("keeps {:.0}% of its profit", 100.0 * share)
    } else {
        "makes no profit".to_owned()
    }
}

fn fragility(study: &Study, strategy: &Strategy) -> Option<Assessment> {
    let fragility = study.fragility.done()?;
    let profit = Some(study.in_sample.result.score.net_pnl).filter(|profit| *profit > 0.0)?;
    let kept = fragility.delayed.net_pnl / profit;
    let cost = strategy.broker.cost;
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
