//! The check that no actor peeks.

mod page;

use serde::Serialize;
use spreadline_research::audit::{Audit, AuditPlan};

use super::findings::{Findings, to_json};
use super::inputs::Inputs;
use super::job::Job;
use super::provenance::with_provenance;
use super::subject::load;
use crate::Error;
use crate::scenario::Use;

#[derive(Serialize)]
struct AuditSummary<'a> {
    passed: bool,
    #[serde(flatten)]
    audit: &'a Audit,
    trust_dates: bool,
}

/// Checks that no actor's or selector's output depends on later prices, or on chance. An audit that finds a
/// difference still has a result, and a [`failure`](Findings::failure).
///
/// # Errors
/// As for [`run`](super::run()).
pub fn audit(inputs: &Inputs, plan: AuditPlan, job: &Job) -> Result<Findings, Error> {
    let mut subject = load(inputs, Use::Search, job)?;
    let out = job.open()?;
    let audit = subject.audit(&plan, job)?;
    let failure = audit
        .difference
        .as_ref()
        .map(|it| format!("the audit failed: `{}` differed on {}", it.actor, it.stamp()));
    let mut findings = Findings::new(
        (subject, plan, audit),
        |(subject, plan, audit)| {
            let summary =
                AuditSummary { passed: audit.passed(), audit, trust_dates: plan.trust_dates };
            to_json(&with_provenance(&**subject, summary))
        },
        |(subject, plan, audit), medium| page::page(medium, &**subject, plan, audit),
    );
    findings.failure = failure;
    job.finish(out, findings)
}
