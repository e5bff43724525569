use crate::{Bar, BoxError, Date, InvalidSetting, Pair, Stage, Stamp};

/// Why a pipeline could not be built, or stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its fields")]
pub enum Error {
    /// A required stage has no actor.
    #[error("the pipeline has no {0}; add one with the builder's `{0}` method")]
    MissingStage(Stage),
    /// An actor or the broker rejected its own settings.
    #[error("{owner}: {invalid}")]
    Setting { owner: &'static str, invalid: InvalidSetting },
    /// An actor returned an error, panicked or broke a rule of its stage.
    #[error("the {stage} `{actor}` failed on {date}: {cause}")]
    Actor { stage: Stage, actor: &'static str, date: Date, cause: BoxError },
    /// The feed returned an error.
    #[error("{0}")]
    Feed(BoxError),
    /// A bar holds something that is not a price.
    #[error(
        "the bar of {} (closes {} and {}) has a price that is not a positive number; correct or drop that day",
        .0.stamp(), .0.close.y, .0.close.x
    )]
    BadPrice(Bar),
    /// A bar repeats or precedes the one before it.
    #[error("the bar of {date} came after that of {previous}; send each day once, oldest first")]
    OutOfOrder { date: Date, previous: Date },
    /// A bar shorter than a day repeats or precedes the one before it.
    #[error("the bar of {at} came after that of {previous}; send each bar once, oldest first")]
    BarOutOfOrder { at: Stamp, previous: Stamp },

    /// A trading day lies inside the formation window.
    #[error(
        "trading on {date} with a hedge fitted through {through} would be look-ahead; start trading after {through}"
    )]
    LookAhead { date: Date, through: Date },
    /// Too few days precede the first trading day.
    #[error(
        "the warm-up needs {needed} days of prices before trading starts, and there are {found}: {} are missing; supply earlier prices, start later or shorten the windows",
        .needed - .found
    )]
    ShortHistory { needed: usize, found: usize },
    /// Too few bars shorter than a day precede the first that is traded.
    #[error(
        "the warm-up needs {needed} bars of prices before trading starts, and there are {found}: {} are missing; supply earlier prices, start later or shorten the windows",
        .needed - .found
    )]
    TooFewBars { needed: usize, found: usize },

    /// One pair of a portfolio failed.
    #[error("{pair}: {cause}")]
    InPair { pair: Pair, cause: Box<Error> },

    /// No bar fell in the trading window.
    #[error("the prices have no day in the trading window; supply later prices or move the window")]
    NoTradingDays,
    /// An order was due at an open that the bar lacks.
    #[error(
        "an order is due at the open of {0}, and the prices have no open for both legs that day; supply opens, or set broker.fill to \"next-close\""
    )]
    NoOpen(Date),
    /// Interest fell due before its series had a value.
    #[error(
        "interest is due from {at}, and `data.{series}` has no rate that was known by then; supply earlier rates, start later, or set broker.interest_rate to a number"
    )]
    NoInterestRate { series: String, at: Stamp },
    /// The account's value left the range of floating-point numbers.
    #[error("equity overflowed on {0}; check that day's prices and the position size")]
    Overflow(Date),
    /// The pipeline was used after a day that failed half-way.
    #[error("the pipeline stopped on an earlier error; build a new one")]
    Stopped,
}

impl Error {
    /// Whether the prices start too late for the warm-up, whatever the bars' length.
    #[doc(hidden)]
    pub fn is_short_history(&self) -> bool {
        matches!(self, Self::ShortHistory { .. } | Self::TooFewBars { .. })
    }

    pub(crate) fn short_history(now: Stamp, needed: usize, found: usize) -> Self {
        match now.time {
            None => Self::ShortHistory { needed, found },
            Some(_) => Self::TooFewBars { needed, found },
        }
    }

    pub(crate) fn out_of_order(at: Stamp, previous: Stamp) -> Self {
        match (at.time, previous.time) {
            (None, None) => Self::OutOfOrder { date: at.date, previous: previous.date },
            _ => Self::BarOutOfOrder { at, previous },
        }
    }
}

/// The result of one step of a bar. The error is boxed so that the result fits in a register, since
/// every bar passes many of them on.
pub(crate) type StepResult<T = ()> = Result<T, Box<Error>>;
