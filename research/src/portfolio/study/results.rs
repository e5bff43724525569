//! What only a portfolio's study finds.

use std::sync::Arc;

use serde::Serialize;
use spreadline_engine::Date;

use super::selection::Selection;
use crate::luck::Luck;
use crate::portfolio::breakdown::{RoundResult, YearResult};
use crate::portfolio::chooser::ChosenRound;
use crate::study::{BestPairs, Measured, Optimum, Part, StudyResults, Verdict};
use crate::sweep::{Policy, Score, Sweep};

/// The tests that only a portfolio has.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PortfolioTests {
    /// The plan as written, before any search, against the same on pairs drawn at random.
    pub selection: Part<Selection>,
    /// The result in sample, by year.
    pub years: Vec<YearResult>,
    /// The same by round.
    pub rounds: Vec<RoundResult>,
    /// Always none: each pair has its own alarm, in the `break` guard.
    pub break_date: Option<Date>,
    /// The pairs of the result in sample.
    #[serde(skip)]
    pub chosen: Arc<[ChosenRound]>,
}

/// Whether a portfolio's edge is real: the main parts of its [`StudyResults`] and its
/// [`PortfolioTests`] in one.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PortfolioStudy {
    /// The answer.
    pub verdict: Verdict,
    /// The same pairs and rounds on prices that can't revert.
    pub luck: Part<Luck>,
    /// As [`PortfolioTests::selection`].
    pub selection: Part<Selection>,
    /// The result that is judged: the plan's own, or the best policy's if a grid was given.
    pub in_sample: Judged,
    /// With a grid, the result of taking for each stretch of rounds the best policy of the earlier ones.
    pub walk_forward: Part<Score>,
    /// What the result depends on.
    pub fragility: PortfolioFragility,
    /// As [`PortfolioTests::years`].
    pub years: Vec<YearResult>,
    /// As [`PortfolioTests::rounds`].
    pub rounds: Vec<RoundResult>,
    /// As [`PortfolioTests::break_date`].
    pub break_date: Option<Date>,
    /// As [`PortfolioTests::chosen`].
    #[serde(skip)]
    pub chosen: Arc<[ChosenRound]>,
}

/// A portfolio's result, under the best of some policies.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Judged {
    /// The policy. It has no settings if no grid was searched.
    #[serde(flatten)]
    pub policy: Policy,
    /// The number of policies tried.
    pub policies: usize,
    /// How it did. It has one outcome.
    #[serde(flatten)]
    pub result: Measured,
    /// Every policy's score, if a grid was searched.
    #[serde(skip)]
    pub sweep: Option<Sweep>,
}

/// What a portfolio's result depends on.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PortfolioFragility {
    /// The same with every fill one bar later.
    pub delayed: Score,
    /// The `broker.cost` at which its profit is gone, with any other fees kept. Undefined if it
    /// loses even at 0, or gains at any.
    pub break_even_cost: Option<f64>,
    /// What its best pairs made.
    pub best_pairs: BestPairs,
}

impl PortfolioStudy {
    pub(super) fn new(results: StudyResults, tests: PortfolioTests) -> Self {
        let fragility = results.fragility.done().expect("a portfolio is always replayed");
        let fragility = PortfolioFragility {
            delayed: fragility.delayed,
            break_even_cost: fragility.break_even_cost,
            best_pairs: fragility.best_pairs.expect("a portfolio's study fills it in"),
        };
        let Optimum { policy, policies, result, sweep, .. } = results.in_sample;
        Self {
            verdict: results.verdict,
            luck: results.luck,
            selection: tests.selection,
            in_sample: Judged { policy, policies, result, sweep: sweep.is_grid().then_some(sweep) },
            walk_forward: results.walk_forward.map(|walk| walk.result.score),
            fragility,
            years: tests.years,
            rounds: tests.rounds,
            break_date: tests.break_date,
            chosen: tests.chosen,
        }
    }
}
