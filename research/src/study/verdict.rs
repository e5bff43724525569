//! The answer, and the table that gives it.

use serde::Serialize;

use crate::luck::{Luck, SIGNIFICANCE};
use crate::sweep::Score;

/// With fewer trades than this, one or two of them decide the result.
pub(super) const ENOUGH_TRADES: usize = 30;

/// Whether the edge is real, and why.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The answer, for scripts.
    pub judgement: Judgement,
    /// The answer, for people.
    pub headline: String,
    /// The evidence, a sentence for each test that could be made.
    pub findings: Vec<Finding>,
}

/// The answer. [`Evidence::judgement`] gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Judgement {
    /// No policy traded.
    #[default]
    NoTrades,
    /// Even the best policy lost money in sample.
    NoEdge,
    /// The pair broke on the later days, or the policy lost money on days that had not chosen it.
    DidNotLast,
    /// The evidence does not show an edge after costs, and the best policy has under 30 trades.
    TooFewTrades,
    /// The evidence does not show an edge after costs.
    Unproven,
    /// It beat the luck test net of its costs, and made a profit on days that had not chosen it.
    Holds,
}

/// One sentence of evidence.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Which test: `luck`, `net_of_costs`, `cointegration`, `in_sample`, `selection`,
    /// `overfitting`, `exclusion`, `fragility`, `walk_forward`, `out_of_sample`, `break`, `years`
    /// or `search`.
    pub test: &'static str,
    /// What it says of the edge.
    pub standing: Standing,
    /// The sentence.
    pub text: String,
}

impl Finding {
    pub(crate) fn new(test: &'static str, standing: Standing, text: String) -> Self {
        Self { test, standing, text }
    }
}

/// What a test says of the edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    /// It speaks for it.
    Holds,
    /// It speaks against it.
    Fails,
    /// It can't say.
    Unclear,
}

impl Standing {
    /// The standing of a test that either `holds` or fails.
    pub fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

/// All that a [`Judgement`] rests on.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// The best policy's result on the days that chose it.
    pub in_sample: Score,
    /// The result on days that did not: those out of sample or, with none, the walk-forward's.
    pub unseen: Option<Score>,
    /// Whether the luck test was made, and passed net of costs.
    pub beats_luck: bool,
    /// Whether the pair broke on the later days.
    pub broke: bool,
}

impl Evidence {
    /// The evidence of these results, before any test of luck or of a break.
    pub const fn new(in_sample: Score, unseen: Option<Score>) -> Self {
        Self { in_sample, unseen, beats_luck: false, broke: false }
    }

    /// Adds the `luck` test, and whether the later break test `fired`. Later returns that beat
    /// luck by themselves overrule the break test.
    pub fn with_tests(self, luck: Option<&Luck>, fired: bool) -> Self {
        let later_p = luck.and_then(|luck| luck.out_of_sample_p_value);
        let beats_luck = luck.is_some_and(|luck| luck.net.beats_luck());
        Self { beats_luck, broke: fired && later_p.is_none_or(|p| p > SIGNIFICANCE), ..self }
    }

    /// Whether it traded on unseen days, and made no profit there.
    pub fn lost_later(&self) -> bool {
        self.unseen.is_some_and(|it| it.trade_count > 0 && it.net_pnl <= 0.0)
    }

    /// The first judgement that applies.
    pub fn judgement(&self) -> Judgement {
        if self.in_sample.sharpe.is_none() {
            Judgement::NoTrades
        } else if self.in_sample.net_pnl <= 0.0 {
            Judgement::NoEdge
        } else if self.broke || self.lost_later() {
            Judgement::DidNotLast
        } else if self.beats_luck && self.unseen.is_some_and(|it| it.net_pnl > 0.0) {
            Judgement::Holds
        } else if self.in_sample.trade_count < ENOUGH_TRADES {
            Judgement::TooFewTrades
        } else {
            Judgement::Unproven
        }
    }
}
