//! How a page shows a study's verdict, a result, and a part that may have been skipped.

use spreadline_engine::market::Currency;
use spreadline_research::study::{Part, Standing, Verdict};
use spreadline_research::sweep::Score;

use crate::report::format::{number, whole_money};
use crate::report::{Block, Page, Tone};

/// Starts a section, and gives its part if that was done. If it was skipped, says why.
pub fn section<'a, T>(page: &mut Page, title: &str, part: &'a Part<T>) -> Option<&'a T> {
    page.heading(title);
    if let Part::Skipped { skipped } = part {
        page.alert(format!("Skipped: {skipped}."));
    }
    part.done()
}

/// What `describe` says of a part, or why it was skipped.
pub fn or_skipped<T>(part: &Part<T>, describe: impl Fn(&T) -> String) -> String {
    match part {
        Part::Done(done) => describe(done),
        Part::Skipped { skipped } => format!("skipped: {skipped}"),
    }
}

/// The answer, and a sentence for each test. The test that the answer rests on comes first.
pub fn verdict(page: &mut Page, verdict: &Verdict) {
    let mut findings = Vec::from_iter(&verdict.findings);
    findings.sort_by_key(|finding| finding.test != "net_of_costs");
    let findings = findings.into_iter().map(|finding| {
        let tone = match finding.standing {
            Standing::Holds => Tone::Good,
            Standing::Fails => Tone::Bad,
            Standing::Unclear => Tone::Neutral,
        };
        (tone, finding.text.clone())
    });
    page.push(Block::Verdict(verdict.headline.clone(), findings.collect()));
}

/// A result in a few words.
pub fn brief(score: &Score, currency: Currency) -> String {
    format!("Sharpe {}, {}", number(score.sharpe, 2), whole_money(score.net_pnl, currency))
}
