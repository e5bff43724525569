//! The result of choosing policies in advance. A pair's folds are months, and a portfolio's are
//! stretches of its rounds.

use serde::Serialize;
use spreadline_engine::Window;

use super::measured::Measured;
use crate::sweep::{Policy, Score};

/// Policies chosen on some days, and traded on the days after.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WalkForward {
    /// Each fold, in order.
    pub folds: Vec<Fold>,
    /// The joined test windows. A pair's has an outcome for each fold.
    #[serde(flatten)]
    pub result: Measured,
    /// Whether each fold fitted the hedge anew.
    pub refit: bool,
}

/// One choice of a policy, and its test.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fold {
    /// The days that chose the policy.
    pub train: Window,
    /// The days that traded it.
    pub test: Window,
    /// The policy. If none traded in training it has no settings, and the test stays in cash.
    #[serde(flatten)]
    pub policy: Policy,
    /// Its Sharpe ratio in training.
    pub train_sharpe: Option<f64>,
    /// How it did in the test.
    #[serde(flatten)]
    pub score: Score,
}
