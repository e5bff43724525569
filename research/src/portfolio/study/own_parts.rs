//! How a portfolio does the parts of a study that differ with what is studied.

use rayon::prelude::*;
use spreadline_stats::{Blocks, shuffled};
use tracing::debug_span;

use super::results::PortfolioTests;
use super::selection::{REPLAYS_PER_DRAW, Selection, selection};
use super::subject::PortfolioSubject;
use super::{findings, walk_forward};
use crate::Error;
use crate::parallel::in_order;
use crate::portfolio::{ChosenRound, Rules, breakdown};
use crate::study::context::StudyContext;
use crate::study::cross_validation::{self, RANKING_EFFORT};
use crate::study::part::NO_TRADES;
use crate::study::run::{InSampleSearch, OwnEffort, OwnParts};
use crate::study::{BestPairs, Evidence, Finding, Part, StudyResults};
use crate::subject::Subject;
use crate::sweep::effort::GridEffort;
use crate::sweep::score::ReplayTotals;
use crate::sweep::{Policy, Sweep};

pub(super) struct PortfolioParts {
    /// The random portfolios of the selection test.
    pub draws: usize,
}

impl<'b> OwnParts<PortfolioSubject<'b>> for PortfolioParts {
    type Tests = PortfolioTests;

    const STAGE: &'static str = "trying random pairs";

    fn effort(
        &self,
        context: &StudyContext<PortfolioSubject<'b>>,
        search: GridEffort,
        _: usize,
    ) -> Result<OwnEffort, Error> {
        let validated = cross_validation::sample(&context.policies).len() as f64;
        let mut tests = 0.0;
        if self.draws > 0 {
            let replay = context.subject.prepared(context.trading)?.effort;
            tests = self.draws as f64 * REPLAYS_PER_DRAW * replay;
        }
        Ok(OwnEffort { search: search.grid + validated * RANKING_EFFORT, tests })
    }

    /// One replay of each policy serves the sweep, the walk-forward and the cross-validation.
    fn search(
        &self,
        context: &StudyContext<PortfolioSubject<'b>>,
    ) -> Result<InSampleSearch, Error> {
        let StudyContext { subject, ref policies, trading, progress, .. } = *context;
        let _span = debug_span!("sweep", policies = policies.len()).entered();
        let backtests = subject.all_prepared(policies, trading)?;
        let cuts = walk_forward::cuts(&backtests);
        let year = subject.bars_per_year(&[trading]);
        let replayed = in_order(backtests.par_iter().map(|backtest| {
            progress.proceed()?;
            let outcome = backtest.replay()?;
            progress.advance(backtest.effort as usize);
            let blocks = Blocks::of(&Vec::from_iter(outcome.returns()));
            let score = ReplayTotals::of([&outcome]).score(year);
            Ok((score, walk_forward::stretches(&outcome, &cuts), blocks))
        }))?;
        let (scores, stretches, blocks): (Vec<_>, Vec<_>, Vec<_>) = replayed.into_iter().collect();
        let sampled = cross_validation::sample(policies).into_iter().map(|row| blocks[row]);
        Ok(InSampleSearch {
            sweep: Sweep::new(policies, scores, year),
            walk_forward: walk_forward::study(context, &backtests, &cuts, &stretches)?,
            overfitting: cross_validation::study(context, &Vec::from_iter(sampled)),
        })
    }

    fn test(
        &self,
        context: &StudyContext<PortfolioSubject<'b>>,
        chosen: &PortfolioSubject<'b>,
        results: &mut StudyResults,
    ) -> Result<PortfolioTests, Error> {
        let outcome = &results.in_sample.result.outcomes[0];
        if let Part::Done(fragility) = &mut results.fragility {
            let by_pair = breakdown::by_pair(&outcome.trades);
            let profits: Vec<f64> = by_pair.iter().map(|pair| pair.net_pnl).collect();
            fragility.best_pairs = Some(BestPairs::of(&profits));
        }
        let rounds = chosen.prepared(context.trading)?.rounds;
        Ok(PortfolioTests {
            selection: self.test_selection(context, results.in_sample.has_traded())?,
            years: breakdown::by_year(outcome),
            rounds: breakdown::by_round(&rounds, &outcome.trades),
            break_date: None,
            chosen: rounds,
        })
    }

    /// It has no break test: each pair has its own alarm, in the `break` guard.
    fn has_broken(_: &PortfolioTests) -> bool {
        false
    }

    fn findings(tests: &PortfolioTests, results: &StudyResults, _: &Evidence) -> Vec<Finding> {
        if !results.in_sample.has_traded() {
            return Vec::new();
        }
        let best_pairs = results.fragility.done().and_then(|fragility| fragility.best_pairs);
        let spreads =
            if tests.chosen.iter().any(ChosenRound::has_blends) { "spreads" } else { "pairs" };
        let own = [
            tests.selection.done().map(|it| findings::selection(it, results.has_grid(), spreads)),
            findings::years(&tests.years),
            best_pairs.and_then(|best| findings::best_pairs(best, spreads)),
        ];
        own.into_iter().flatten().collect()
    }
}

impl PortfolioParts {
    fn test_selection(
        &self,
        context: &StudyContext<PortfolioSubject>,
        has_traded: bool,
    ) -> Result<Part<Selection>, Error> {
        if self.draws == 0 {
            return Ok(Part::skipped("study.draws is 0"));
        }
        if !has_traded {
            return Ok(Part::skipped(NO_TRADES));
        }
        let _span = debug_span!("selection_test", draws = self.draws).entered();
        // The plan is tested as it was written. The winner of a search would beat random pairs that
        // had no search, with or without an edge.
        let as_written = context.subject.prepared(context.trading)?;
        let (seed, progress) = (context.plan.seed, context.progress);
        if !as_written.backtest.plan.is_factor_book() {
            let chooser = as_written.backtest.chooser()?;
            let draw = |_, round: &ChosenRound, stream| chooser.draw(round, seed, stream);
            return selection(&as_written, self.draws, draw, progress).map(Part::Done);
        }
        let take_all = Policy::setting("portfolio.size", Rules::MOST_SPREADS);
        let all = context.subject.with_policy(&take_all)?.prepared(context.trading)?.rounds;
        if all.iter().zip(&*as_written.rounds).all(|(all, own)| all.picks.len() == own.picks.len())
        {
            return Ok(Part::skipped(
                "the book takes every symbol that it can, so nothing is chosen",
            ));
        }
        let draw = |place: usize, round: &ChosenRound, stream| {
            let drawn = shuffled(all[place].picks.len(), seed, stream).take(round.picks.len());
            let picks = drawn.map(|n| all[place].picks[n].clone()).collect();
            ChosenRound { picks, ..round.clone() }
        };
        selection(&as_written, self.draws, draw, progress).map(Part::Done)
    }
}
