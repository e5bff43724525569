use spreadline_engine::{BoxError, Date, InvalidSetting};

/// The format of the account files that this release writes. It reads every earlier one too.
pub const FORMAT: i32 = 3;

pub(super) type PaperResult<T> = Result<T, PaperError>;

/// Why a paper account could not be opened, or stopped. Every committed day is kept.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PaperError {
    /// There is no account at the path.
    #[error("there is no account there yet; check the path, or start one with `spreadline paper`")]
    Missing,
    /// Another process is running the account.
    #[error(
        "another process is running this account; stop it first, or look with `spreadline status`"
    )]
    InUse,
    /// The file is something else.
    #[error("the file is not a Spreadline account, and was left untouched; name another file")]
    NotAnAccount,
    /// A later release wrote the file, in this format.
    #[error(
        "the account has format {0}, and this release reads up to format {FORMAT}; upgrade Spreadline"
    )]
    NewerFormat(i32),
    /// The settings differ from the account's, in these ways.
    #[error("the settings have changed: {}; restore them, or start a new account in another file. An account takes most new settings by `spreadline control set KEY=VALUE`", .0.join("; "))]
    Changed(Vec<String>),
    /// A setting is impossible.
    #[error(transparent)]
    Setting(#[from] InvalidSetting),
    /// The feed's history cannot start the account.
    #[error("{0}")]
    History(String),
    /// The actors no longer do what the journal recorded.
    #[error(
        "replaying the journal no longer gives its recorded fills and equity: on {date}, {difference}. An actor has changed or is not deterministic, or the file was edited. Nothing was traded; go back to the earlier program, or start a new account"
    )]
    Diverged {
        /// The first day that differs.
        date: Date,
        /// What was recorded, and what the replay gives.
        difference: String,
    },
    /// The feed or an actor failed.
    #[error(transparent)]
    Pipeline(#[from] spreadline_engine::Error),
    /// A portfolio's pairs could not be chosen.
    #[error("{0}")]
    Selection(String),
    /// A control does not fit the account.
    #[error("{0}")]
    Control(String),
    /// A file of funding rates, of a series or of holdings could not be read.
    #[error("{0}")]
    Input(String),
    /// The caller's observer failed.
    #[error(transparent)]
    Observer(BoxError),
    /// The file could not be read or written.
    #[error("{0}")]
    Storage(String),
}

impl PaperError {
    pub(super) fn diverged(date: Date, difference: impl Into<String>) -> Self {
        Self::Diverged { date, difference: difference.into() }
    }
}

impl From<rusqlite::Error> for PaperError {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::*;
        Self::Storage(match error.sqlite_error_code() {
            Some(NotADatabase) => return Self::NotAnAccount,
            Some(DiskFull | SystemIoFailure) => format!(
                "the account can't be written ({error}); every committed day is kept, so free some disk space and start again"
            ),
            Some(CannotOpen | ReadOnly | PermissionDenied) => {
                format!("{error}; check that the account and its folder can be written")
            }
            Some(DatabaseBusy | DatabaseLocked) => {
                format!("{error}; close the program that is writing to the account")
            }
            _ => format!("the account is damaged ({error}); restore it from a backup"),
        })
    }
}
