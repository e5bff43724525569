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
    /// The system refused the runtime that actors run on.
    #[error("no runtime could be started for the actors: {0}")]
    Runtime(std::io::Error),
}
