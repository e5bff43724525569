//! How one pair does the parts of a study that differ with what is studied.

use rayon::prelude::*;
use spreadline_engine::Window;
use spreadline_stats::{Blocks, Overfitting};
use spreadline_strategies::{ActorSpec, Kalman, RollingOls, StaticHedge};
use tracing::debug_span;

use super::alarm::{self, Alarm};
use super::context::PairContext;
use super::formation::FormationStudy;
use super::results::PairTests;
use super::{findings, stability, walk_forward};
use crate::parallel::in_order;
use crate::study::context::StudyContext;
use crate::study::cross_validation::{self, RANKING_EFFORT};
use crate::study::fragility::WiderGrid;
use crate::study::measured::Measured;
use crate::study::out_of_sample::OutOfSample;
use crate::study::part::Part;
use crate::study::results::StudyResults;
use crate::study::run::{InSampleSearch, OwnEffort, OwnParts};
use crate::study::verdict::{Evidence, Finding};
use crate::subject::Subject;
use crate::sweep::axis::Axis;
use crate::sweep::effort::GridEffort;
use crate::sweep::policies::Policies;
use crate::sweep::search::check_work;
use crate::sweep::variant::Variant;
use crate::{Backtest, Error};

pub(super) struct PairParts {
    pub formation: FormationStudy,
}

impl<'b> OwnParts<Backtest<'b>> for PairParts {
    type Tests = PairTests;

    const STAGE: &'static str = "testing the pair";

    fn effort(
        &self,
        context: &StudyContext<Backtest<'b>>,
        search: GridEffort,
        variations: usize,
    ) -> Result<OwnEffort, Error> {
        let (backtest, policies) = (context.subject, &context.policies);
        let trained: Vec<_> = walk_forward::windows(context).iter().map(|fold| fold.0).collect();
        // The five sweeps are one in sample, one without the excluded days, one to cross-validate,
        // and a wider grid that counts as two.
        check_work(backtest, policies, search, 5 + trained.len() + variations)?;
        let folds = backtest.effort(policies, &trained)?;
        check_work(backtest, policies, folds, 1)?;
        let validated = cross_validation::sample(policies).len() as f64;
        let stability = stability::effort(context, self.formation.fit.window.from);
        Ok(OwnEffort {
            search: search.grid + folds.grid + validated * (search.returns + RANKING_EFFORT),
            // The wider grid takes at least as long as the grid.
            tests: search.grid + stability,
        })
    }

    fn search(&self, context: &StudyContext<Backtest<'b>>) -> Result<InSampleSearch, Error> {
        Ok(InSampleSearch {
            sweep: context.search(context.subject, &[context.trading])?,
            walk_forward: walk_forward::study(context)?,
            overfitting: overfitting(context)?,
        })
    }

    fn test(
        &self,
        context: &StudyContext<Backtest<'b>>,
        chosen: &Backtest<'b>,
        results: &mut StudyResults,
    ) -> Result<PairTests, Error> {
        if let Part::Done(later) = &mut results.out_of_sample {
            try_other_estimators(context, chosen, later)?;
            later.refit = Part::unless_uncovered(chosen.fit(later.window))?;
        }
        if let Part::Done(fragility) = &mut results.fragility {
            fragility.wider_grid = wider_grid(context)?;
        }
        let fit = &self.formation.fit;
        let alarm = alarm::study(context, fit);
        Ok(PairTests {
            break_date: alarm.done().and_then(|alarm| alarm.date),
            break_at: alarm.done().and_then(|alarm| alarm.at),
            alarm,
            later_break: alarm::later(context, chosen, fit.window.from),
            formation: self.formation.clone(),
            stability: stability::study(context, fit.window.from)?,
        })
    }

    fn has_broken(tests: &PairTests) -> bool {
        tests.later_break.done().is_some_and(Alarm::fires)
    }

    fn findings(tests: &PairTests, results: &StudyResults, evidence: &Evidence) -> Vec<Finding> {
        let later_break = tests.later_break.done().map(|it| findings::later_break(it, evidence));
        [findings::cointegration(&tests.formation, results)]
            .into_iter()
            .chain(later_break)
            .collect()
    }
}

fn overfitting(context: &PairContext) -> Result<Part<Overfitting>, Error> {
    let sample = cross_validation::sample(&context.policies);
    let _span = debug_span!("cross_validation", policies = sample.len()).entered();
    let mut variants = Vec::new();
    for rows in context.policies.variants() {
        let first = sample.partition_point(|row| *row < rows.start);
        let end = sample.partition_point(|row| *row < rows.end);
        if first < end {
            variants.push((&sample[first..end], rows));
        }
    }
    let blocks = in_order(variants.into_par_iter().map(|(sampled, rows)| {
        let variant = Variant::new(context.subject, &context.policies, rows)?;
        variant.returns(sampled, context.trading, context.progress, Blocks::of)
    }))?;
    Ok(cross_validation::study(context, &blocks.concat()))
}

/// Puts the result with each built-in estimator beside that with the policy's own.
fn try_other_estimators(
    context: &PairContext,
    chosen: &Backtest,
    later: &mut OutOfSample,
) -> Result<(), Error> {
    let own = std::mem::take(&mut later.estimators);
    // A grid may have chosen another kind than the scenario's, which then keeps its settings here.
    let written = &context.subject.strategy.estimator;
    let with_estimator = |kind: &str, window: Window| {
        let mut backtest = chosen.clone();
        backtest.strategy.estimator =
            if written.kind == kind { written.clone() } else { ActorSpec::new(kind) };
        let outcome = backtest.replay(window);
        Part::unless_uncovered(outcome.map(|it| Measured::of(chosen, vec![it], context.plan)))
    };
    let built_in = [StaticHedge::KIND, RollingOls::KIND, Kalman::KIND];
    for kind in built_in {
        let result = match own.iter().find(|(own_kind, _)| own_kind == kind) {
            Some((_, result)) => result.clone(),
            None => with_estimator(kind, later.window)?,
        };
        later.estimators.push((kind.to_owned(), result));
    }
    later.estimators.extend(own.into_iter().filter(|(kind, _)| !built_in.contains(&kind.as_str())));
    Ok(())
}

fn wider_grid(context: &PairContext) -> Result<Part<WiderGrid>, Error> {
    let backtest = context.subject;
    let windows = [context.trading];
    let axes = context.policies.axes.iter().map(Axis::widened).collect();
    let sized = || -> Result<Policies, Error> {
        let wider = Policies::new(backtest.registry, &backtest.strategy, axes)?;
        check_work(backtest, &wider, backtest.effort(&wider, &windows)?, 1)?;
        Ok(wider)
    };
    let wider = match sized() {
        Ok(wider) => wider,
        Err(too_large) => return Ok(Part::skipped(format!("the wider {too_large}"))),
    };
    let sweep = Part::unless_uncovered(backtest.search(&wider, &windows, context.progress))?;
    Ok(sweep.map(|it| WiderGrid { best: it.best().unwrap_or_default(), policies: it.policies() }))
}
