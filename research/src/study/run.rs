//! The steps of a study, which are the same for a pair and for a portfolio.

use spreadline_engine::book::BookKind;
use spreadline_stats::Overfitting;

use super::context::StudyContext;
use super::findings::findings;
use super::headline::headline;
use super::measured::Optimum;
use super::part::{NO_TRADES, Part};
use super::plan::StudyPlan;
use super::results::StudyResults;
use super::stages::Stages;
use super::verdict::{Evidence, Finding, Verdict};
use super::walk_forward::WalkForward;
use super::{exclusion, fragility, out_of_sample, sensitivity};
use crate::luck::{Luck, LuckPlan, LuckTest};
use crate::subject::Subject;
use crate::sweep::Sweep;
use crate::sweep::effort::GridEffort;
use crate::{Error, words};

const SEARCHING: &str = "searching the grid";

/// The parts of a study that differ with what is studied.
pub(crate) trait OwnParts<S> {
    /// The results of the tests that only this kind has.
    type Tests;

    /// What the progress calls those tests.
    const STAGE: &str;

    /// The effort of its parts, given that of one `search` of the trading window, which is made
    /// again for so many `variations` of the settings. It may refuse too much work.
    fn effort(
        &self,
        context: &StudyContext<S>,
        search: GridEffort,
        variations: usize,
    ) -> Result<OwnEffort, Error>;

    /// Searches the trading window.
    fn search(&self, context: &StudyContext<S>) -> Result<InSampleSearch, Error>;

    /// Makes its own tests, and fills in the fields of `results` that only it has. `chosen` is the
    /// subject under its best policy.
    fn test(
        &self,
        context: &StudyContext<S>,
        chosen: &S,
        results: &mut StudyResults,
    ) -> Result<Self::Tests, Error>;

    /// Whether a break test fired on the later days.
    fn has_broken(tests: &Self::Tests) -> bool;

    fn findings(tests: &Self::Tests, results: &StudyResults, evidence: &Evidence) -> Vec<Finding>;
}

/// The effort of [`OwnParts::search`], and of [`OwnParts::test`].
pub(crate) struct OwnEffort {
    pub search: f64,
    pub tests: f64,
}

/// Every policy's score over the trading window, and two checks on choosing the best of them.
pub(crate) struct InSampleSearch {
    pub sweep: Sweep,
    pub walk_forward: Part<WalkForward>,
    pub overfitting: Part<Overfitting>,
}

/// Runs the whole study. A part that the prices don't cover is skipped with its reason, and the
/// others still run.
pub(crate) fn study<S: Subject, P: OwnParts<S>>(
    context: &StudyContext<S>,
    own: &P,
) -> Result<(StudyResults, P::Tests), Error> {
    let StudyContext { subject, ref policies, trading, progress, .. } = *context;
    let variations = sensitivity::variations(context)?;
    let search = subject.effort(policies, &[trading])?;
    let own_effort = own.effort(context, search, variations.count())?;
    let luck_test = luck_test(context)?;

    let without_excluded = subject.effort(policies, &exclusion::stretches(context))?.grid;
    let of_searches =
        own_effort.search + variations.count() as f64 * search.grid + without_excluded;
    let of_luck = luck_test.as_ref().map_or(0.0, LuckTest::effort);
    let of_fragility = fragility::REPLAYS as f64 * search.replay;
    let mut stages = Stages::new(progress, of_searches + of_luck + of_fragility + own_effort.tests);

    stages.begin(if policies.is_grid() { SEARCHING } else { "replaying" }, of_searches);
    let InSampleSearch { sweep, walk_forward, overfitting } = own.search(context)?;
    let in_sample = context.optimum(sweep, &[trading])?;
    let out_of_sample = out_of_sample::study(context, &in_sample)?;
    let sensitivity = sensitivity::study(context, variations)?;
    let exclusion = exclusion::study(context, &in_sample)?;

    let luck = test_luck(luck_test, in_sample.has_traded(), &mut stages)?;

    stages.begin_counting("trying other fills and costs", of_fragility, fragility::REPLAYS);
    let fragility = fragility::study(context, &in_sample)?;

    stages.begin(P::STAGE, own_effort.tests);
    let chosen = context.under_best(&in_sample.sweep)?;
    let mut results = StudyResults {
        verdict: Verdict::default(),
        luck,
        in_sample,
        sensitivity,
        walk_forward,
        exclusion,
        out_of_sample,
        overfitting,
        fragility,
    };
    let tests = own.test(context, &chosen, &mut results)?;

    let evidence = results.evidence(P::has_broken(&tests));
    let own_findings = P::findings(&tests, &results, &evidence);
    results.verdict = Verdict {
        judgement: evidence.judgement(),
        headline: headline(&results, &evidence, words::spread(S::KIND)),
        findings: findings(&results, &evidence, &chosen, own_findings),
    };
    Ok((results, tests))
}

/// The first step of a study alone: the best policy over the trading window, and its luck test.
pub(crate) fn search_and_test<S: Subject>(
    context: &StudyContext<S>,
) -> Result<(Optimum, Part<Luck>), Error> {
    let (luck_test, mut stages) = begin_search(context)?;
    let windows = [context.trading];
    let optimum = context.optimum(context.search(context.subject, &windows)?, &windows)?;
    let luck = test_luck(luck_test, optimum.has_traded(), &mut stages)?;
    Ok((optimum, luck))
}

/// Begins the stage of one search, and returns the luck test that will follow it.
pub(super) fn begin_search<'a, S: Subject>(
    context: &StudyContext<'a, S>,
) -> Result<(Option<LuckTest<'a, S>>, Stages<'a>), Error> {
    let search = context.subject.effort(&context.policies, &[context.trading])?.grid;
    let luck_test = luck_test(context)?;
    let of_luck = luck_test.as_ref().map_or(0.0, LuckTest::effort);
    let mut stages = Stages::new(context.progress, search + of_luck);
    stages.begin(SEARCHING, search);
    Ok((luck_test, stages))
}

/// The luck test, unless it is turned off.
fn luck_test<'a, S: Subject>(
    context: &StudyContext<'a, S>,
) -> Result<Option<LuckTest<'a, S>>, Error> {
    let StudyPlan { surrogates, seed, .. } = *context.plan;
    if surrogates == Some(0) {
        return Ok(None);
    }
    let plan = LuckPlan { trading: context.trading, later: context.later(), surrogates, seed };
    LuckTest::new(context.subject, &context.policies, &plan).map(Some)
}

/// Runs the luck test. The real prices have been replayed by now, so a replay that fails is a
/// surrogate's. Then only this test is skipped, and the rest of the study stands.
pub(super) fn test_luck<S: Subject>(
    test: Option<LuckTest<S>>,
    has_traded: bool,
    stages: &mut Stages,
) -> Result<Part<Luck>, Error> {
    let Some(test) = test else { return Ok(Part::skipped("study.surrogates is 0")) };
    // Its p-value could only be 1, which is not worth the time that a portfolio's test takes.
    if !has_traded && S::KIND == BookKind::Portfolio {
        return Ok(Part::skipped(NO_TRADES));
    }
    stages.begin("testing for luck", test.effort());
    match test.run(stages.progress) {
        Err(Error::Replay(error)) => Ok(Part::skipped(format!("on made-up prices, {error}"))),
        result => result.map(Part::Done),
    }
}
