//! Keeps a second process off an account.
//!
//! The lock is the system's, so it ends with the process however that ends. It is held on a file
//! beside the account, since on some systems a lock on the account would collide with SQLite's.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::paper::error::PaperError;

#[derive(Debug)]
pub struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    pub fn take(account: &Path) -> Result<Self, PaperError> {
        let path = beside(account, "-lock");
        let failed = |error| {
            let path = path.display();
            PaperError::Storage(format!(
                "can't lock {path} ({error}); check that its folder can be written"
            ))
        };
        // `is_held` takes the lock for an instant, which must not turn a real run away.
        for _ in 0..10 {
            let file = File::options().create(true).append(true).open(&path).map_err(failed)?;
            match file.try_lock() {
                Ok(()) if is_still_at(&file, &path) => return Ok(Self { path, _file: file }),
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                Err(TryLockError::Error(error)) => return Err(failed(error)),
            }
        }
        Err(PaperError::InUse)
    }

    pub fn is_held(account: &Path) -> bool {
        let file = File::open(beside(account, "-lock"));
        file.is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if cfg!(unix) {
            fs::remove_file(&self.path).ok();
        }
    }
}

/// Whether the last holder did not remove the file between our opening and our locking it.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), path.metadata()), (Ok(ours), Ok(there)) if ours.ino() == there.ino())
}

#[cfg(not(unix))]
fn is_still_at(_: &File, _: &Path) -> bool {
    true
}

pub fn beside(account: &Path, ending: &str) -> PathBuf {
    let mut name = account.as_os_str().to_owned();
    name.push(ending);
    name.into()
}
