//! Keeps an account's write-ahead log from being deleted or reset while the account runs.
//!
//! A connection that closes deletes the log unless another holds a lock on the file. On Unix,
//! SQLite's locks belong to the process. So a second copy of SQLite in the same process, such as
//! Python's `sqlite3`, does not see them, and closing the file anywhere in the process ends them
//! all (sqlite.org, "How To Corrupt An SQLite Database File", sections 2.2 and 2.3). Later commits
//! would then go to a deleted file.
//!
//! The guard takes the same locks again, in a form that belongs to an open file and not to the
//! process. Every copy of SQLite sees those. Windows' locks have that form already.

use std::fs::File;
use std::path::Path;

/// The locks of a reader, held until this is dropped.
///
/// Dropping it closes the files, which ends SQLite's own locks in this process. So only the
/// connection that runs the account has one, and drops it just before it closes.
#[derive(Debug)]
pub struct LogGuard {
    _files: Vec<File>,
}

impl LogGuard {
    /// Guards `account`, which a connection has open in write-ahead mode. Where a file system has
    /// no such locks, the account runs with SQLite's alone.
    pub fn take(account: &Path) -> Self {
        Self { _files: locked_files(account) }
    }
}

#[cfg(target_os = "linux")]
fn locked_files(account: &Path) -> Vec<File> {
    use nix::fcntl::{FcntlArg, fcntl};
    use nix::libc::{F_RDLCK, SEEK_SET, flock};

    // Each file's ending, and the start and length of the bytes that SQLite's readers lock in it.
    // In the database they keep the log from being deleted, and in the log's index from being reset.
    let ranges = [("", 0x4000_0002, 510), ("-shm", 128, 1)];
    let mut files = Vec::new();
    for (ending, l_start, l_len) in ranges {
        let Ok(file) = File::open(super::lock::beside(account, ending)) else { continue };
        let lock =
            flock { l_type: F_RDLCK as _, l_whence: SEEK_SET as _, l_start, l_len, l_pid: 0 };
        if let Err(error) = fcntl(&file, FcntlArg::F_OFD_SETLK(&lock)) {
            tracing::debug!(%error, ending, "the log is not guarded");
        }
        files.push(file);
    }
    files
}

/// On macOS and the BSDs, a lock on a whole file collides with SQLite's locks on its bytes. In
/// write-ahead mode only a connection that would delete the log asks for more than to share it.
#[cfg(all(unix, not(target_os = "linux")))]
fn locked_files(account: &Path) -> Vec<File> {
    let Ok(file) = File::open(account) else { return Vec::new() };
    if let Err(error) = file.try_lock_shared() {
        tracing::debug!(%error, "the log is not guarded");
    }
    vec![file]
}

#[cfg(not(unix))]
fn locked_files(_: &Path) -> Vec<File> {
    Vec::new()
}
