use serde::Serialize;

use crate::Error;

/// A part of a study, or why it could not be done. In JSON the latter is `{"skipped": reason}`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Part<T> {
    /// It was done.
    Done(T),
    /// It was not.
    Skipped {
        /// Why, and what would let it run.
        skipped: String,
    },
}

impl<T> Part<T> {
    /// The result, if there is one.
    pub fn done(&self) -> Option<&T> {
        match self {
            Self::Done(done) => Some(done),
            Self::Skipped { .. } => None,
        }
    }

    /// What `convert` makes of the result, if there is one.
    pub(crate) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Part<U> {
        match self {
            Self::Done(done) => Part::Done(convert(done)),
            Self::Skipped { skipped } => Part::Skipped { skipped },
        }
    }

    pub(crate) fn skipped(reason: impl Into<String>) -> Self {
        Self::Skipped { skipped: reason.into() }
    }

    /// Skips the part if it failed for lack of prices. Any other failure stops the whole study.
    pub(crate) fn unless_uncovered(result: Result<T, Error>) -> Result<Self, Error> {
        use spreadline_engine::Error::{NoTradingDays, ShortHistory, TooFewBars};
        match result {
            Err(
                error @ (Error::Fit(..)
                | Error::BasketFit(..)
                | Error::NoHistory { .. }
                | Error::Replay(ShortHistory { .. } | TooFewBars { .. } | NoTradingDays)),
            ) => Ok(Self::skipped(error.to_string())),
            result => result.map(Self::Done),
        }
    }
}

/// Writes named results as one JSON object, in order.
pub(super) fn as_map<S: serde::Serializer, T: Serialize>(
    named: &[(String, T)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(named.iter().map(|(name, value)| (name, value)))
}

pub(super) const NO_POLICY: &str = "no policy of the grid traded in sample; lower grid.entry";
pub(crate) const NO_TRADES: &str = "nothing was traded";
