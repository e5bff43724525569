//! The account's SQLite file.
//!
//! It is kept in write-ahead mode, so that a reader never holds up trading. A commit there
//! survives the death of the process without an fsync. [`Journal::flush`] pays for one when the
//! feed is idle, so that a power cut can cost only days that are being caught up on.

mod read;

use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE as KEEP_LOG;
use rusqlite::types::Type;
use rusqlite::{Connection, OpenFlags, OptionalExtension, params};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use spreadline_engine::{Day, Record};
use spreadline_feeds::live::LiveBar;

use super::lock::beside;
use super::{PaperDay, PaperError};

/// The format of the account files that this release writes. It reads every earlier one too.
pub const FORMAT: i32 = 1;
/// "SPLN", in the header field that SQLite keeps for telling one program's files from another's.
const APPLICATION: i32 = 0x5350_4c4e;

pub(super) const SETTINGS: &str = "settings";
pub(super) const FEED: &str = "feed";

type Result<T> = std::result::Result<T, PaperError>;

#[derive(Debug)]
pub(super) struct Journal {
    db: Connection,
}

/// The one name of an account, whichever links lead to it.
pub(super) fn real_path(path: &Path) -> Result<PathBuf> {
    if path.exists() && !path.is_file() {
        return Err(PaperError::NotAnAccount);
    }
    let found = path.canonicalize().or_else(|_| std::path::absolute(path));
    found.map_err(|error| PaperError::Storage(format!("{error}; check the path")))
}

impl Journal {
    /// Opens an account without changing it. `None` if the file is absent or empty.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let had_log = beside(path, "-wal").exists();
        let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        // Closing would otherwise fold a killed process's log into a file that we may refuse.
        db.set_db_config(KEEP_LOG, had_log)?;
        let header = "SELECT * FROM pragma_application_id, pragma_user_version";
        let (application, format) = db.query_row(header, [], |row| row.try_into())?;
        match (application, format) {
            (APPLICATION, 1..=FORMAT) => Ok(Some(Self { db })),
            (APPLICATION, format) if format > FORMAT => Err(PaperError::NewerFormat(format)),
            _ if path.metadata().is_ok_and(|file| file.len() == 0) => Ok(None),
            _ => Err(PaperError::NotAnAccount),
        }
    }

    /// Makes the tables and stores the settings in one transaction, in an absent or empty file.
    pub fn create(path: &Path, settings: &impl Serialize) -> Result<Self> {
        let journal = Self { db: Connection::open(path)? };
        journal.begin()?;
        journal.db.pragma_update(None, "application_id", APPLICATION)?;
        journal.db.pragma_update(None, "user_version", FORMAT)?;
        journal.db.execute_batch(include_str!("schema.sql"))?;
        journal.set("version", &crate::VERSION)?;
        journal.set(SETTINGS, settings)?;
        journal.commit()?;
        Ok(journal)
    }

    /// Lets the last connection to close fold the log in, so that the account is one file again.
    pub fn tidy_on_close(&self) -> Result<()> {
        self.db.set_db_config(KEEP_LOG, false)?;
        Ok(())
    }

    /// Readies the file for writing, once every check has passed.
    pub fn start_writing(&self) -> Result<()> {
        self.tidy_on_close()?;
        Ok(self.db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?)
    }

    /// Starts a transaction, unless one is open. Reads inside it all see the same day.
    pub fn begin(&self) -> Result<()> {
        if self.db.is_autocommit() {
            self.db.prepare_cached("BEGIN")?.execute([])?;
        }
        Ok(())
    }

    pub fn commit(&self) -> Result<()> {
        if !self.db.is_autocommit() {
            self.db.prepare_cached("COMMIT")?.execute([])?;
        }
        Ok(())
    }

    /// Forgets all since the last commit. SQLite may have done so already, after a failed write.
    pub fn roll_back(&self) {
        self.db.execute_batch("ROLLBACK").ok();
    }

    /// Commits, and moves the log into the file itself and onto the disk.
    pub fn flush(&self) -> Result<()> {
        self.commit()?;
        Ok(self.db.query_row("PRAGMA wal_checkpoint(PASSIVE)", [], |_| Ok(()))?)
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let sql = "SELECT value FROM account WHERE key = ?";
        Ok(self.db.query_row(sql, [key], |row| from_json(row, 0)).optional()?)
    }

    pub fn set(&self, key: &str, value: &impl Serialize) -> Result<()> {
        let mut replace = self.db.prepare_cached("REPLACE INTO account VALUES (?, ?)")?;
        replace.execute([key, &json!(value).to_string()])?;
        Ok(())
    }

    /// Adds a bar to the open transaction, or to a new one.
    pub fn add_bar(&self, LiveBar { bar, quoted, scale, notes, .. }: &LiveBar) -> Result<()> {
        self.begin()?;
        let (date, close) = (bar.date, bar.close);
        let (y_open, x_open) = bar.open.map(|open| (open.y, open.x)).unzip();
        self.db.prepare_cached("INSERT INTO bars VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)")?.execute(
            params![date, close.y, close.x, y_open, x_open, quoted.y, quoted.x, scale.y, scale.x],
        )?;
        for note in notes {
            self.db.prepare_cached("INSERT INTO notes VALUES (?, ?)")?.execute((date, note))?;
        }
        Ok(())
    }

    /// Commits a trading day whole: its bar, its events and what it came to.
    pub fn commit_day(
        &self,
        taken: &LiveBar,
        records: &[Record],
        measured: &Day,
        shown: &PaperDay,
    ) -> Result<()> {
        self.add_bar(taken)?;
        let mut insert = self.db.prepare_cached("INSERT INTO events VALUES (?, ?, ?, ?, ?)")?;
        for Record { date, seq, source, event, .. } in records {
            let event = json!(event);
            let (kind, data) = (event["kind"].as_str(), event["data"].to_string());
            insert.execute((date, seq, source, kind, data))?;
        }
        let day = (shown.date, json!(measured).to_string(), json!(shown).to_string());
        self.db.prepare_cached("INSERT INTO days VALUES (?, ?, ?)")?.execute(day)?;
        self.commit()
    }
}

fn from_json<T: DeserializeOwned>(row: &rusqlite::Row, column: usize) -> rusqlite::Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str()?).map_err(|error| {
        rusqlite::Error::FromSqlConversionFailure(column, Type::Text, error.into())
    })
}
