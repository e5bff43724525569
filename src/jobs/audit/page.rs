//! What an audit found, and what that does and does not show.

use spreadline_research::audit::{Audit, AuditPlan, Check, Difference};

use crate::jobs::provenance::{facts, finish_page, start_page};
use crate::jobs::subject::Subject;
use crate::report::format::{count, counted};
use crate::report::{Block, Medium, Page, Tone, Unit};

pub fn page(medium: Medium, subject: &dyn Subject, plan: &AuditPlan, audit: &Audit) -> Page {
    let mut page = start_page(medium, "Audit", subject);
    if !page.is_html() {
        page.facts(facts(subject, None));
    }
    match &audit.difference {
        None => passed(&mut page, plan, audit, subject.unit()),
        Some(difference) => failed(&mut page, difference),
    }
    finish_page(&mut page, subject, None);
    page
}

fn passed(page: &mut Page, plan: &AuditPlan, audit: &Audit, unit: Unit) {
    let (all, skipped) = (audit.decision_days, audit.decision_days_skipped);
    let decisions = match skipped {
        0 => format!("every {} with a decision or a fill ({})", unit.one(), count(all)),
        _ => format!("{} of the {} with a decision or a fill", count(all - skipped), count(all)),
    };
    let later_prices = format!(
        "Cutting or changing the prices after each of {} changed no earlier event. Those include {decisions}.",
        unit.counted(audit.days_checked),
    );
    let dates = match plan.trust_dates {
        true => (Tone::Neutral, "Not checked: whether an actor looks dates up in outside data."),
        false => (Tone::Good, "No actor recognised the dates when they were moved by 400 years."),
    };
    let mut sentences = vec![
        (Tone::Good, "The same prices gave the same events, at once and a second later.".into()),
        (Tone::Good, later_prices),
        (dates.0, dates.1.into()),
    ];
    if audit.decision_days == 0 {
        let idle = "The strategy decided nothing on these prices, so its rules were hardly tested.";
        sentences.push((Tone::Bad, idle.into()));
    }
    let limits = "An audit can't see hindsight in the choice of pair, settings or code.";
    sentences.push((Tone::Neutral, limits.into()));
    let headline =
        format!("Passed: {} agree with the first run.", counted(audit.replays, "replay"));
    page.push(Block::Verdict(headline, sentences));
}

fn failed(page: &mut Page, difference: &Difference) {
    let Difference { check, actor, expected, found, .. } = difference;
    let date = difference.stamp();
    let after = difference.after_stamp().unwrap_or(date);
    let peeks = "Look for prices that reach it other than by its events.";
    let (fault, replay, advice) = match check {
        Check::Cut => ("depends on later prices", format!("Prices cut after {after}"), peeks),
        Check::Changed => {
            ("depends on later prices", format!("Prices changed after {after}"), peeks)
        }
        Check::Calendar => (
            "knows of particular dates",
            "Same prices, 400 years on".to_owned(),
            "It may be looking dates up in a file or a global, where it could read later prices. If \
             all that it looks up was known at the time, audit again with --trust-dates.",
        ),
        _ => (
            "is not deterministic",
            "Same prices again".to_owned(),
            "Look for a clock, an unseeded random number, the order of a HashMap, or a global or \
             file that keeps something, such as later prices, from one run to the next.",
        ),
    };
    let headline = format!("Failed: `{actor}` {fault}. Its output first differs on {date}.");
    page.push(Block::Verdict(headline, vec![(Tone::Bad, advice.to_owned())]));
    page.facts([("First run".to_owned(), expected.clone()), (replay, found.clone())]);
}
