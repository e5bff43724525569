//! When a feed that gives no error and no bar deserves an alert.

use serde::{Deserialize, Serialize};
use spreadline_engine::Stamp;
use spreadline_feeds::live::{Clock, SystemClock, Time};

use crate::paper::error::PaperResult;
use crate::paper::journal::Journal;
use crate::paper::journal::keys::SILENCE;
use crate::paper::settings::AccountSettings;
use crate::paper::status::{is_stale, longest_wait};

/// The wait for the bar after `last`.
#[derive(Serialize, Deserialize)]
struct Silence {
    last: Stamp,
    since: Time,
    is_told: bool,
}

/// The last bar of a stale account, once for each silence. The wait counts from when that bar was
/// first seen here, so a feed that is sending old prices is not silent.
pub fn newly_silent(journal: &Journal, settings: &AccountSettings) -> PaperResult<Option<Stamp>> {
    let Some(last) = journal.last_stamp()? else { return Ok(None) };
    let now = SystemClock.now();
    let Some(silence) = journal.get::<Silence>(SILENCE)?.filter(|it| it.last == last) else {
        journal.set(SILENCE, &Silence { last, since: now, is_told: false })?;
        return Ok(None);
    };
    let needs_alert = !silence.is_told
        && now - silence.since > longest_wait(journal, last, settings)?
        && is_stale(journal, last, settings)?;
    if !needs_alert {
        return Ok(None);
    }
    journal.set(SILENCE, &Silence { is_told: true, ..silence })?;
    Ok(Some(last))
}
