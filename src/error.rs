use spreadline_feeds::files::ReadError;

pub(crate) const HOW_TO_SUPPLY: &str =
    "Supply prices with --prices FILE_OR_FOLDER, or download them with --feed yahoo.";

/// Why a scenario could not be read, or a job gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario is missing or wrong. The text says where, and what to do.
    #[error("{0}")]
    Scenario(String),
    /// An option is wrong, or does not go with another.
    #[error("{0}")]
    Call(String),
    /// The prices don't cover what the scenario asks for.
    #[error("{0}")]
    Coverage(String),
    /// A price file could not be read.
    #[error(transparent)]
    Prices(#[from] ReadError),
    /// Another file could not be read, or a result could not be written.
    #[error("{0}")]
    File(String),
    /// A result was replayed again to be saved, and its actors acted differently.
    #[error("{0}")]
    Unrepeatable(String),
    /// A download failed.
    #[cfg(feature = "providers")]
    #[error(transparent)]
    Provider(#[from] spreadline_feeds::providers::ProviderError),
    /// A replay, or a question built on replays, failed.
    #[error(transparent)]
    Research(#[from] spreadline_research::Error),
    /// A screen or a merge failed.
    #[error(transparent)]
    Screen(#[from] spreadline_research::screen::Error),
}

impl Error {
    /// Whether the job stopped because its [`progress`](crate::jobs::Job::progress) was cancelled.
    pub fn is_cancelled(&self) -> bool {
        use spreadline_research::{self as research, screen};
        matches!(
            self,
            Self::Research(research::Error::Cancelled) | Self::Screen(screen::Error::Cancelled)
        )
    }

    /// Whether the fault is in what was asked, and not in the prices or the run. The command line
    /// then exits with status 2.
    #[doc(hidden)]
    pub fn is_wrong_call(&self) -> bool {
        use spreadline_research::Error::Setting;
        matches!(self, Self::Scenario(_) | Self::Call(_) | Self::Research(Setting(_)))
    }
}
