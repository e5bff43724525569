use crate::Backtest;
use crate::study::context::StudyContext;

/// What every part of a pair's study works from.
pub(super) type PairContext<'a> = StudyContext<'a, Backtest<'a>>;
