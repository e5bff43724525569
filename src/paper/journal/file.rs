//! Opens, makes and migrates the file, and keeps its transactions.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE as KEEP_LOG;
use rusqlite::{Connection, MAIN_DB, OpenFlags};

use super::formats;
use super::lock::{Lock, beside};
use super::log_guard::LogGuard;
use crate::paper::error::{FORMAT, PaperError, PaperResult};

/// "SPLN", in the header field that SQLite keeps for telling one program's files from another's.
const APPLICATION: i32 = 0x5350_4c4e;
#[derive(Debug)]
pub struct Journal {
    /// It is dropped before the connection, which can then fold the log in as it closes.
    log_guard: Option<LogGuard>,
    pub(super) db: Connection,
    /// The file's format. Where that is an earlier one, temporary tables stand in for today's.
    format: i32,
}

/// The one name of an account, whichever links lead to it.
pub fn real_path(path: &Path) -> PaperResult<PathBuf> {
    if path.exists() && !path.is_file() {
        return Err(PaperError::NotAnAccount);
    }
    let found = path.canonicalize().or_else(|_| std::path::absolute(path));
    found.map_err(|error| PaperError::Storage(format!("{error}; check the path")))
}

impl Journal {
    /// Opens an account without changing it. `None` if the file is absent or empty.
    pub fn open(path: &Path) -> PaperResult<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let journal = Self::with_checked_header(connect(path)?, path)?;
        if let Some(journal) = &journal {
            journal.commit()?;
        }
        Ok(journal)
    }

    /// Asks `question` of the account as it stood at one moment. That needs no right to write, and
    /// leaves no file behind.
    pub fn read_snapshot<T>(
        path: &Path,
        question: impl Fn(&Self) -> PaperResult<T>,
    ) -> PaperResult<T> {
        let ask =
            |db, path| question(&Self::with_checked_header(db, path)?.ok_or(PaperError::Missing)?);
        loop {
            let before = FileState::of(path).ok_or(PaperError::Missing)?;
            if before.has_log {
                break;
            }
            // SQLite would make a log to read by, unless it is told that nobody writes. If somebody
            // did after all, the answer may be torn, and the question is asked again.
            let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
            let answer = ask(Connection::open_with_flags(immutable(path), flags)?, path);
            if FileState::of(path) == Some(before) {
                return answer;
            }
        }
        let db = connect(path)?;
        if Lock::is_held(path) || !db.is_readonly(MAIN_DB)? && beside(path, "-shm").exists() {
            let journal = Self::with_checked_header(db, path)?.ok_or(PaperError::Missing)?;
            let answer = question(&journal)?;
            // The last to close then folds a killed process's log in, and the account is one file.
            journal.db.set_db_config(KEEP_LOG, journal.is_old())?;
            return Ok(answer);
        }
        // Recovering a killed process's log takes writing, so that is done to a copy.
        drop(db);
        let failed =
            |error| PaperError::Storage(format!("{error}; check that the account can be read"));
        let folder = tempfile::tempdir().map_err(failed)?;
        let copy = folder.path().join("account");
        for end in ["", "-wal", "-journal"].into_iter().filter(|end| beside(path, end).exists()) {
            let mut from = std::fs::File::open(beside(path, end)).map_err(failed)?;
            let mut to = std::fs::File::create(beside(&copy, end)).map_err(failed)?;
            std::io::copy(&mut from, &mut to).map_err(failed)?;
        }
        ask(connect(&copy)?, &copy)
    }

    /// Checks the header, and leaves a transaction open.
    fn with_checked_header(db: Connection, path: &Path) -> PaperResult<Option<Self>> {
        db.execute_batch("PRAGMA temp_store = MEMORY; BEGIN")?;
        let header = "SELECT * FROM pragma_application_id, pragma_user_version";
        let (application, format) = db.query_row(header, [], |row| row.try_into())?;
        match (application, format) {
            (APPLICATION, format @ 1..=FORMAT) => {
                db.execute_batch(&formats::stand_ins(format))?;
                Ok(Some(Self { log_guard: None, db, format }))
            }
            (APPLICATION, format) if format > FORMAT => Err(PaperError::NewerFormat(format)),
            _ if path.metadata().is_ok_and(|file| file.len() == 0) => Ok(None),
            _ => Err(PaperError::NotAnAccount),
        }
    }

    /// Makes the tables in an absent or empty file, in a transaction that is left open.
    pub fn create(path: &Path) -> PaperResult<Self> {
        let journal =
            Self { log_guard: None, db: configure(Connection::open(path)?)?, format: FORMAT };
        journal.begin()?;
        journal.db.pragma_update(None, "application_id", APPLICATION)?;
        journal.db.pragma_update(None, "user_version", FORMAT)?;
        journal.db.execute_batch(formats::SCHEMA)?;
        Ok(journal)
    }

    /// Whether the file has an earlier format.
    pub fn is_old(&self) -> bool {
        self.format < FORMAT
    }

    /// Readies the file for writing, once every check has passed. An earlier format is migrated in
    /// one transaction, so a kill leaves either the old account or the new.
    pub fn start_writing(&mut self) -> PaperResult<()> {
        self.db.set_db_config(KEEP_LOG, false)?;
        self.db.execute_batch("PRAGMA main.journal_mode = WAL; PRAGMA main.synchronous = FULL")?;
        if self.is_old() {
            self.begin()?;
            self.db.execute_batch(&formats::migration(self.format))?;
            self.db.pragma_update(Some("main"), "user_version", FORMAT)?;
            self.commit()?;
            // Changing where temporary tables are kept drops them all.
            self.db.flush_prepared_statement_cache();
            self.db.execute_batch("PRAGMA temp_store = DEFAULT")?;
            self.format = FORMAT;
        }
        Ok(())
    }

    /// Protects the write-ahead log of the account at `path` from the rest of this process, if
    /// there is a log by now. See [`LogGuard`] for who may call this.
    pub fn guard_log(&mut self, path: &Path) -> PaperResult<()> {
        // Reading also opens the log, if the mode has just changed.
        let sql = "SELECT journal_mode FROM pragma_journal_mode, pragma_user_version";
        let mode: String = self.db.query_row(sql, [], |row| row.get(0))?;
        if mode == "wal" && self.log_guard.is_none() {
            self.log_guard = Some(LogGuard::take(path));
        }
        Ok(())
    }

    /// Starts a transaction that writes, unless one is open.
    pub fn begin(&self) -> PaperResult<()> {
        if self.db.is_autocommit() {
            self.db.prepare_cached("BEGIN IMMEDIATE")?.execute([])?;
        }
        Ok(())
    }

    pub fn commit(&self) -> PaperResult<()> {
        if !self.db.is_autocommit() {
            self.db.prepare_cached("COMMIT")?.execute([])?;
        }
        Ok(())
    }

    /// Forgets all since the last commit. SQLite may have done so already, after a failed write.
    pub fn roll_back(&self) {
        self.db.execute_batch("ROLLBACK").ok();
    }

    /// Commits, and moves the log into the file itself as far as readers allow.
    pub fn flush(&self) -> PaperResult<()> {
        self.commit()?;
        Ok(self.db.query_row("PRAGMA main.wal_checkpoint(PASSIVE)", [], |_| Ok(()))?)
    }

    /// Writes a whole copy, which is on the disk when this returns.
    pub fn back_up(&self, to: &Path) -> PaperResult<()> {
        self.db.execute("VACUUM main INTO ?", [to.to_string_lossy()])?;
        let synced = std::fs::File::options().write(true).open(to).and_then(|file| file.sync_all());
        synced.map_err(|error| PaperError::Storage(format!("the backup failed ({error})")))
    }
}

/// Enough of a file's state to tell that somebody has written to it.
#[derive(PartialEq)]
struct FileState {
    has_log: bool,
    size: u64,
    modified: Option<SystemTime>,
}

impl FileState {
    fn of(path: &Path) -> Option<Self> {
        let has_log = ["-wal", "-journal"].iter().any(|end| beside(path, end).exists());
        let file = path.metadata().ok()?;
        Some(Self { has_log, size: file.len(), modified: file.modified().ok() })
    }
}

fn connect(path: &Path) -> PaperResult<Connection> {
    let had_log = beside(path, "-wal").exists();
    let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // Closing would otherwise fold a killed process's log into a file that we may refuse.
    db.set_db_config(KEEP_LOG, had_log)?;
    configure(db)
}

/// Sets what holds for every connection that may write.
fn configure(mut db: Connection) -> PaperResult<Connection> {
    db.busy_handler(Some(wait_briefly))?;
    // On macOS a plain `fsync` leaves a commit in the drive's cache. Other systems ignore this.
    db.pragma_update(None, "fullfsync", true)?;
    Ok(db)
}

/// An account that is catching up lets go of the file only for moments, which SQLite's own waits
/// of a tenth of a second would miss. This gives up after half a minute.
fn wait_briefly(attempts: i32) -> bool {
    std::thread::sleep(Duration::from_micros(500));
    attempts < 60_000
}

/// The URI of a file that SQLite may take for unchanging.
fn immutable(path: &Path) -> String {
    let escaped = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}"));
    format!("file:{}?immutable=1", escaped.collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_journal_and_an_old_one_wait_for_the_drive_at_each_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.db");
        let settings = |mut journal: Journal| -> [i32; 2] {
            journal.commit().unwrap();
            journal.start_writing().unwrap();
            ["fullfsync", "synchronous"]
                .map(|name| journal.db.pragma_query_value(None, name, |row| row.get(0)).unwrap())
        };
        // 2 is FULL.
        assert_eq!(settings(Journal::create(&path).unwrap()), [1, 2]);
        assert_eq!(settings(Journal::open(&path).unwrap().unwrap()), [1, 2]);
    }
}
