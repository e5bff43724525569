use spreadline_feeds::files::ReadError;

/// Why a scenario could not be read, or gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario is missing or wrong. The text says where, and what to do.
    #[error("{0}")]
    Scenario(String),
    /// The prices don't cover what the scenario asks for.
    #[error("{0}")]
    Coverage(String),
    /// A price file could not be read.
    #[error(transparent)]
    Prices(#[from] ReadError),
    /// A replay, or a question built on replays, failed.
    #[error(transparent)]
    Research(#[from] spreadline_research::Error),
}
