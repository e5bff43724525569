//! The verdict's one sentence.

use super::results::StudyResults;
use super::verdict::{Evidence, Judgement};
use crate::luck::{Luck, SIGNIFICANCE};

/// The judgement that `evidence` gives, in words. `spread` is what is traded.
pub(super) fn headline(study: &StudyResults, evidence: &Evidence, spread: &str) -> String {
    let luck = study.luck.done();
    let never_beat_luck = luck.is_some_and(|luck| luck.in_sample_p_value > SIGNIFICANCE);
    let only_reverts = luck.is_some_and(Luck::only_reverts);
    let reverts = format!("{spread} reverts, but is not shown to beat its costs");
    let beats_costs = format!("{spread} reverts and beats its costs");
    let (policy, loser, unseen) = if study.has_grid() {
        ("the best policy", "even the best policy in hindsight", "days that had not chosen it")
    } else {
        ("the portfolio", "the portfolio", "the days that were held back")
    };
    let failure = if evidence.lost_later() {
        format!("money was lost on {unseen}")
    } else {
        format!("later {spread} did not revert")
    };
    match evidence.judgement() {
        Judgement::NoTrades if study.has_grid() => {
            "There is nothing to judge: no policy traded.".to_owned()
        }
        Judgement::NoTrades => "There is nothing to judge: the portfolio made no trade.".to_owned(),
        Judgement::NoEdge if only_reverts => {
            format!("There is no edge: {reverts}, and {loser} lost money.")
        }
        Judgement::NoEdge => format!("There is no edge: {loser} lost money."),
        Judgement::DidNotLast if never_beat_luck => {
            format!("No edge was ever shown: {policy} did not beat luck in sample, and {failure}.")
        }
        Judgement::DidNotLast if only_reverts => {
            format!("No lasting edge was shown: {reverts}, and {failure}.")
        }
        Judgement::DidNotLast if luck.is_some() && !evidence.beats_luck => {
            format!("No lasting edge was shown: {policy} beat luck only in sample, and {failure}.")
        }
        Judgement::DidNotLast if evidence.lost_later() => {
            format!("The edge did not last: it lost money on {unseen}.")
        }
        Judgement::DidNotLast => {
            format!("The edge did not last: {spread} stopped reverting on the later days.")
        }
        Judgement::Holds if study.has_grid() => {
            format!("The edge holds: {beats_costs}, and the policy made money on {unseen}.")
        }
        Judgement::Holds => format!(
            "The edge holds: {beats_costs}. No grid was searched, so this verdict can't know what else was tried."
        ),
        _ if luck.is_none() => "The edge is not proven: the luck test was not made.".to_owned(),
        _ if evidence.beats_luck => format!(
            "The edge is not proven: {beats_costs}, but the policy has yet to trade on days that did not choose it."
        ),
        _ if only_reverts => format!("The edge is not proven: {reverts}."),
        Judgement::TooFewTrades => "There are too few trades to tell an edge from luck.".to_owned(),
        Judgement::Unproven => {
            "The edge is not proven: the evidence does not rule out luck.".to_owned()
        }
    }
}
