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

    /// Whether luck could explain the result, in words. If the grid was thinned, they name the
    /// policy that was tested.
    pub fn sentence(&self) -> String {
        let procedure = if self.is_search { "the same search" } else { "the same pairs" };
        let text = self.overall.describe(procedure, "made-up histories that can't revert");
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

    /// Which of two things was shown, if either: that the prices revert, or that the edge also
    /// outlasts its costs.
    pub fn net_sentence(&self) -> String {
        let spread = words::capitalised(self.spread);
        let shown = if self.net.beats_luck() {
            format!("{spread} reverts, and also beats its costs")
        } else if self.only_reverts() {
            format!("{spread} reverts, but is not shown to beat its costs")
        } else {
            format!("{spread} is not shown to revert, or to beat its costs")
        };
        format!(
            "{shown}: with no costs to pay, {} of those histories did as well as the real one did after its costs (net {}).",
            self.net.count_in_words(),
            p_is(self.net_p_value),
        )
    }
}
