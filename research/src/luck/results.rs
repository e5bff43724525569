//! What a luck test found, and its sentences.

use serde::Serialize;

use super::comparison::Comparison;
use crate::sweep::Scored;
use crate::words::{self, p_is};

/// How a search's result ranks among those on surrogates.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Luck {
    /// The best policy's returns in sample, joined with any on later days. A low p-value says that
    /// the prices revert.
    #[serde(flatten)]
    pub overall: Comparison,
    /// The p-value of the same returns, against surrogates that are searched and scored with no
    /// costs. A low one says that the edge also outlasts its costs.
    pub net_p_value: f64,
    /// The comparison that gives it.
    #[serde(skip)]
    pub net: Comparison,
    /// The p-value of the returns in sample alone.
    pub in_sample_p_value: f64,
    /// The p-value of the later ones alone, if there are later days.
    pub out_of_sample_p_value: Option<f64>,
    /// The number of surrogates.
    pub surrogates: usize,
    /// The policies searched on each, and on the real prices.
    pub policies: usize,
    /// Whether those are fewer than the grid has, so that the policy [`tested`](Self::tested) may
    /// not be the whole grid's best.
    pub thinned: bool,
    /// The policy that was tested, and its result in sample.
    pub tested: Scored,
    /// Whether there was a grid to search.
    #[serde(skip)]
    pub(super) is_search: bool,
    /// What reverts, as the subject of a sentence.
    #[serde(skip)]
    pub(crate) spread: &'static str,
}

impl Luck {
    /// Whether the prices were shown to revert, but the edge was not shown to outlast its costs.
    pub fn only_reverts(&self) -> bool {
        self.overall.beats_luck() && !self.net.beats_luck()
    }

    /// Whether the prices were shown to revert, in words. If the grid was thinned, they name the
    /// policy that was tested.
    pub fn sentence(&self) -> String {
        let text = format!(
            "{} is {} to revert: when the simulated histories pay costs too, {} of {} did as well ({})",
            words::capitalised(self.spread),
            if self.overall.beats_luck() { "shown" } else { "not shown" },
            self.overall.count_in_words(),
            self.surrogates,
            p_is(self.overall.p_value),
        );
        match self.thinning() {
            Some(thinning) => format!("{text}. To save time, {thinning}."),
            None => text + ".",
        }
    }

    /// What was tested in place of the whole grid's best policy, if the grid was thinned.
    pub fn thinning(&self) -> Option<String> {
        let Scored { policy, score } = &self.tested;
        let best = match score.sharpe {
            Some(sharpe) => format!(
                "it tested the best of those, {policy}, whose Sharpe ratio in sample is {sharpe:.2}"
            ),
            None => "none of those traded".to_owned(),
        };
        let policies = self.policies;
        self.thinned.then(|| {
            format!(
                "the luck test's grid was thinned to {policies} policies, for the real prices too, and {best}"
            )
        })
    }

    /// Whether luck could explain the result after its costs, in words.
    pub fn net_sentence(&self) -> String {
        let procedure = if self.is_search { "the same search" } else { "the same pairs" };
        let rivals = "simulated histories that can't revert and pay no costs";
        let p = format!("net {}", p_is(self.net_p_value));
        self.net.describe_with_p(procedure, rivals, &p) + "."
    }
}
