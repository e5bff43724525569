//! Undoes a stopped account's latest bars.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use chrono::{DateTime, FixedOffset, NaiveDateTime};
use spreadline_engine::{Date, Stamp};

use crate::paper::error::{PaperError, PaperResult};
use crate::paper::journal::keys::{ACCEPTED, FORMED, HELD};
use crate::paper::journal::{Journal, Lock, bar_key, beside, real_path};

/// How far an account is rewound. It reads from `2024-06-28`, `2024-06-28 15:30` or RFC 3339.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LastKept {
    /// To the last bar of this day.
    Day(Date),
    /// To the last bar that starts by this time, on the clock of the account's own stamps.
    Clock(NaiveDateTime),
    /// To the last bar that starts by this instant.
    Instant(DateTime<FixedOffset>),
}

impl FromStr for LastKept {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, &'static str> {
        let text = text.trim().replacen(' ', "T", 1).replace('Z', "+00:00");
        let with_seconds = |seconds: &str| {
            let clock = NaiveDateTime::parse_from_str(&text, &format!("%FT%R{seconds}"));
            let instant = DateTime::parse_from_str(&text, &format!("%FT%R{seconds}%z"));
            clock.map(Self::Clock).or(instant.map(Self::Instant)).ok()
        };
        let read = text
            .parse()
            .ok()
            .map(Self::Day)
            .or_else(|| with_seconds("").or_else(|| with_seconds(":%S%.f")));
        // Without the four digits, 01-02-03 would be read as a day of the year 1.
        read.filter(|_| text.find('-') == Some(4))
            .ok_or("write a real date as YYYY-MM-DD, such as 2017-12-31, or a time, as in 2017-12-29T15:30")
    }
}

impl fmt::Display for LastKept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Day(date) => date.fmt(f),
            Self::Clock(clock) => clock.format("%F %R").fmt(f),
            Self::Instant(instant) => instant.format("%F %R %:z").fmt(f),
        }
    }
}

impl LastKept {
    /// The last of the journal's bars that is kept.
    fn find(self, journal: &Journal) -> PaperResult<Option<Stamp>> {
        let is_daily = journal.last_stamp()?.is_some_and(|last| last.time.is_none());
        match self {
            Self::Day(date) => journal.last_up_to(date),
            _ if is_daily => Err(PaperError::Control(format!(
                "the account's bars are daily, so it can't tell what was known at {self}; give only the last day to keep"
            ))),
            Self::Instant(instant) => journal.last_before(instant.timestamp() + 1),
            Self::Clock(clock) => {
                let is_later =
                    |bar: &Stamp| bar.instant().is_some_and(|start| start.naive_local() > clock);
                let mut last = journal.last_up_to(clock.date())?;
                while let Some(later) = last.filter(is_later) {
                    last = journal.last_before(bar_key(later))?;
                }
                Ok(last)
            }
        }
    }
}

/// Undoes every bar after the day `to`, and the controls and changes since, in a stopped account. Returns the
/// path of the backup that it makes first.
///
/// # Errors
/// If the account is running, or has no bar on one side of that day.
pub fn rewind(path: impl AsRef<Path>, to: Date) -> PaperResult<PathBuf> {
    rewind_to(path, LastKept::Day(to))
}

/// The same, to a day or a time.
///
/// # Errors
/// As for [`rewind`].
pub fn rewind_to(path: impl AsRef<Path>, to: LastKept) -> PaperResult<PathBuf> {
    let path = real_path(path.as_ref())?;
    if !path.exists() {
        return Err(PaperError::Missing);
    }
    let _lock = Lock::take(&path)?;
    let mut journal = Journal::open(&path)?.ok_or(PaperError::Missing)?;
    let kept = to.find(&journal)?.ok_or_else(|| {
        PaperError::Control(format!(
            "the account has no bar up to {to}; to start afresh, use a new file"
        ))
    })?;
    if journal.last_stamp()? == Some(kept) {
        let problem =
            format!("the account stands at {kept}, so there is no bar after {to} to undo");
        return Err(PaperError::Control(problem));
    }
    let backup = unused_backup_path(&path);
    // A kill must not leave half a backup under a name that promises a whole one.
    let draft = beside(&path, ".backup-unfinished");
    std::fs::remove_file(&draft).ok();
    journal.back_up(&draft)?;
    std::fs::rename(&draft, &backup)
        .map_err(|error| PaperError::Storage(format!("the backup failed ({error})")))?;

    journal.start_writing()?;
    journal.begin()?;
    journal.cut_after(kept)?;
    journal.unset(HELD)?;
    journal.unset(ACCEPTED)?;
    journal.drop_queued_bars(i64::MAX)?;
    journal.unset(FORMED)?;
    journal.flush()?;
    Ok(backup)
}

fn unused_backup_path(account: &Path) -> PathBuf {
    let mut number = 1;
    loop {
        let path = beside(account, &format!(".backup-{number}"));
        if !path.exists() {
            return path;
        }
        number += 1;
    }
}
