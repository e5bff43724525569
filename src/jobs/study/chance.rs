//! The section on how much of a study's result may be owed to luck, and to choosing the best policy.

use spreadline_engine::market::Currency;
use spreadline_research::luck::Luck;
use spreadline_research::study::{Exclusion, Optimum, StudyResults};
use spreadline_strategies::Strategy;

use super::parts::{brief, or_skipped};
use crate::report::format::{counted, number, p_value};
use crate::report::policies::explain_zero_exit;
use crate::report::{Page, Table, meanings};

pub fn section(page: &mut Page, strategy: &Strategy, study: &StudyResults) {
    page.heading(if study.has_grid() { "Selection and luck" } else { "Luck" });
    if study.has_grid() {
        corrected_ratios(page, strategy, study);
    }
    let net =
        |luck: &Luck| format!("net p {}, on which the verdict rests", p_value(luck.net_p_value));
    let mut facts = vec![("Luck test", or_skipped(&study.luck, net))];
    let mut meanings = Vec::new();
    if let Some(luck) = study.luck.done() {
        facts.push(("Reversion alone", describe_reversion(luck)));
        meanings.push((
            "Reversion alone",
            "An easier form of the luck test, in which the simulated histories pay costs too. A p of 0.05 or less says that the real prices revert, but not that the profit outlasts its costs.",
        ));
    }
    let excluded = |it: &Exclusion| describe_exclusion(it, study.has_grid(), page.currency);
    facts.push(("Excluded", or_skipped(&study.exclusion, excluded)));
    if study.has_grid() {
        let overfitting = or_skipped(&study.overfitting, |it| {
            let (splits, policies) = (counted(it.splits, "split"), counted(it.policies, "policy"));
            format!("probability {}, from {splits} of {policies}", number(it.probability, 2))
        });
        facts.push(("Overfitting", overfitting));
        meanings.push((
            "Overfitting",
            "How often the best policy of half the days falls below the median on the other half. At 0.5, choosing a policy is no use.",
        ));
    }
    page.facts(facts);
    page.explain(meanings);
}

fn describe_reversion(luck: &Luck) -> String {
    let in_sample = p_value(luck.in_sample_p_value);
    match luck.out_of_sample_p_value.map(p_value) {
        None => format!("p {in_sample} in sample"),
        Some(later) => format!(
            "p {} in all, {in_sample} in sample, {later} out of sample",
            p_value(luck.overall.p_value),
        ),
    }
}

fn describe_exclusion(exclusion: &Exclusion, has_grid: bool, currency: Currency) -> String {
    match &exclusion.named[..] {
        [] if exclusion.was_asked => {
            "none, since no window of study.exclude has trading days".to_owned()
        }
        [] => "none; name windows in study.exclude to see what the edge owes to them".to_owned(),
        windows => format!(
            "{}\nWithout those days, {} has {}",
            Vec::from_iter(windows.iter().map(ToString::to_string)).join(", "),
            if has_grid { "the best policy of all the days" } else { "it" },
            brief(&exclusion.in_sample_policy, currency)
        ),
    }
}

fn corrected_ratios(page: &mut Page, strategy: &Strategy, study: &StudyResults) {
    let mut optima = vec![("All".to_owned(), &study.in_sample)];
    if let Some(exclusion) = study.excluding() {
        optima.push((format!("Without {}", exclusion.label()), &exclusion.optimum));
    }
    let mut table = Table::new(["Days", "Best policy", "Sharpe", "Adjusted", "Deflated"]);
    for (days, Optimum { policy, result, corrected, .. }) in &optima {
        let ratios = [result.score.sharpe, corrected.adjusted_sharpe, corrected.deflated_sharpe];
        let named = [days.clone(), policy.to_string()];
        table.row(named.into_iter().chain(ratios.map(|it| number(it, 3))));
    }
    page.table(table);
    page.explain([
        ("Adjusted Sharpe", "The Sharpe ratio, marked down for rare large losses."),
        meanings::DEFLATED,
    ]);
    explain_zero_exit(page, strategy, optima.iter().map(|(_, optimum)| &optimum.policy));
}
