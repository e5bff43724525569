//! What an owner may do to an account, besides running it.

use std::path::{Path, PathBuf};

use spreadline_engine::{Control, Date, Pair};

use crate::paper::error::{PaperError, PaperResult};
use crate::paper::journal::keys::{FORMED, HELD};
use crate::paper::journal::{Journal, Lock, beside, real_path};
use crate::paper::status::Status;

/// Asks the account at `path` to close, pause or resume one `pair` or all, before the next bar that
/// it takes. It may be running or not. Returns a sentence that says what will happen.
///
/// # Errors
/// If the file is not an account that can be written, or the account does not trade that pair.
pub fn control(
    path: impl AsRef<Path>,
    control: Control,
    pair: Option<&Pair>,
) -> PaperResult<String> {
    let path = real_path(path.as_ref())?;
    let status = Status::read(&path)?;
    let mut journal = Journal::open(&path)?.ok_or(PaperError::Missing)?;
    let states = status.pair_states();
    let mut known: Vec<Pair> = states.iter().map(|it| it.pair.clone()).collect();
    if control == Control::Resume {
        // A pause outlasts its pair's round.
        known.extend(journal.controls()?.into_iter().filter_map(|it| it.pair));
    }
    let pair = pair.map(|pair| find_pair(pair, &known)).transpose()?;
    // An earlier release that is running the account would not hear of it, and can't be migrated.
    let _lock = if journal.is_old() { Some(Lock::take(&path)?) } else { None };
    journal.start_writing()?;
    // The rows of a lone pair's account never name it.
    let stored_pair = if status.portfolio.is_some() { pair.as_ref() } else { None };
    journal.add_control(control, stored_pair)?;
    drop(journal);

    let concerned = states.iter().filter(|it| pair.as_ref().is_none_or(|pair| *pair == it.pair));
    let open = concerned.filter(|it| it.position.is_some()).count();
    let of = pair.as_ref().map(|pair| format!(" of {pair}")).unwrap_or_default();
    let when = if status.running {
        "on the next bar"
    } else {
        "on the next bar that it takes, once it runs again"
    };
    Ok(match (control, open) {
        (Control::Close, 0) => {
            format!("no position{of} is open; any entry that is waiting is cancelled")
        }
        (Control::Close, 1) => format!("the account closes the position{of} {when}"),
        (Control::Close, _) => format!("the account closes its {open} positions {when}"),
        (Control::Pause, _) => format!("entries{of} are paused; exits go on"),
        _ => format!("entries{of} are resumed"),
    })
}

/// The `known` pair that `asked` means, in any case and either way round.
fn find_pair(asked: &Pair, known: &[Pair]) -> PaperResult<Pair> {
    let exact = known.iter().find(|pair| pair.has_legs_of(asked));
    if let Some(found) = exact.or_else(|| known.iter().find(|pair| asked.names_legs_of(pair))) {
        return Ok(found.clone());
    }
    let names: Vec<String> = known.iter().map(Pair::to_string).collect();
    let names = if names.is_empty() { "none yet".to_owned() } else { names.join(", ") };
    Err(PaperError::Control(format!("the account does not trade {asked}; its pairs are: {names}")))
}

/// Undoes every bar after the day `to`, and the controls since, in a stopped account. Returns the
/// path of the backup that it makes first.
///
/// # Errors
/// If the account is running, or has no bar on one side of that day.
pub fn rewind(path: impl AsRef<Path>, to: Date) -> PaperResult<PathBuf> {
    let path = real_path(path.as_ref())?;
    if !path.exists() {
        return Err(PaperError::Missing);
    }
    let _lock = Lock::take(&path)?;
    let mut journal = Journal::open(&path)?.ok_or(PaperError::Missing)?;
    let kept = journal.last_up_to(to)?.ok_or_else(|| {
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
