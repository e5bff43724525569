//! The findings that only one pair has.

use super::alarm::Alarm;
use super::formation::FormationStudy;
use crate::luck::SIGNIFICANCE;
use crate::study::results::StudyResults;
use crate::study::verdict::{Evidence, Finding, Standing};
use crate::words::p_is;

pub(super) fn later_break(alarm: &Alarm, evidence: &Evidence) -> Finding {
    let found = match alarm.rang() {
        Some(stamp) => format!("stopped reverting out of sample: its alarm rang on {stamp}"),
        None if alarm.fires() => "has no half-life".to_owned(),
        None => "showed no break out of sample".to_owned(),
    };
    let text = format!("Fitted again up to {}, the spread {found}", alarm.fitted.to);
    if alarm.fires() && !evidence.broke {
        return Finding::new(
            "break",
            Standing::Unclear,
            text + ". Yet the later returns beat luck by themselves.",
        );
    }
    Finding::new("break", Standing::of(!evidence.broke), text + ".")
}

pub(super) fn cointegration(formation: &FormationStudy, study: &StudyResults) -> Finding {
    let p = formation.fit.test.p_value;
    if let Some(basket) = formation.basket.as_ref().filter(|_| p.is_nan()) {
        // That test passes more than 5% of unrelated prices, so it never speaks for the edge.
        return match basket.johansen.rank {
            0 => Finding::new(
                "cointegration",
                Standing::Fails,
                "Johansen's test found no combination of the basket's legs that reverted in formation.".into(),
            ),
            rank => Finding::new(
                "cointegration",
                Standing::Unclear,
                format!("Johansen's test gave the basket a rank of {rank} in formation, but it passes too many unrelated prices, and the other test has no tables for so many legs."),
            ),
        };
    }
    let spread = if formation.basket.is_some() { "basket" } else { "pair" };
    let was = if p < SIGNIFICANCE { "was" } else { "was not" };
    let mut text = format!("The {spread} {was} cointegrated in formation ({})", p_is(p));
    if let Some(refit) = study.out_of_sample.done().and_then(|later| later.refit.done()) {
        let is = if refit.test.p_value < SIGNIFICANCE { "is" } else { "is not" };
        text += &format!(", and {is} cointegrated out of sample ({})", p_is(refit.test.p_value));
        if p < SIGNIFICANCE && refit.test.p_value >= SIGNIFICANCE {
            return Finding::new("cointegration", Standing::Unclear, text + ".");
        }
    }
    Finding::new("cointegration", Standing::of(p < SIGNIFICANCE), text + ".")
}
