use spreadline_engine::{InvalidSetting, Window};

/// Why a question could not be answered.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is impossible.
    #[error(transparent)]
    Setting(#[from] InvalidSetting),
    /// A replay failed.
    #[error(transparent)]
    Replay(#[from] spreadline_engine::Error),
    /// The pair could not be fitted over a window.
    #[error("the pair can't be fitted over {0}: {1}")]
    Fit(Window, spreadline_stats::Error),
    /// The same for a basket.
    #[error("the basket can't be fitted over {0}: {1}")]
    BasketFit(Window, spreadline_strategies::BasketError),
    /// A portfolio's selector returned an error, panicked or named a symbol that it wasn't given.
    #[error("the selector `{kind}` failed on the round that starts on {start}: {cause}")]
    #[allow(missing_docs, reason = "the message documents its fields")]
    Selector { kind: String, start: spreadline_engine::Date, cause: spreadline_engine::BoxError },

    /// A portfolio's round has too few bars to choose pairs from.
    #[error(
        "the round that starts on {start} has too little history: the prices have {found} bars in its formation, {formation}, and a fit needs {}; supply earlier prices, start later or lengthen formation.lookback",
        spreadline_stats::MIN_OBSERVATIONS
    )]
    #[allow(missing_docs, reason = "the message documents its fields")]
    NoHistory { start: spreadline_engine::Date, formation: Window, found: usize },

    /// The system refused the runtime that actors run on.
    #[error("no runtime could be started for the actors: {0}")]
    Runtime(std::io::Error),
    /// The work was [cancelled](crate::Progress::cancel).
    #[error("cancelled")]
    Cancelled,
}
