//! How long an account may go without a bar.

use chrono::TimeDelta;
use spreadline_engine::Stamp;
use spreadline_feeds::live::{Clock, SystemClock};

use crate::paper::error::PaperResult;
use crate::paper::journal::{Journal, bar_key};
use crate::paper::settings::AccountSettings;

/// A long weekend passes in this many calendar days without a bar.
const FRESH_DAYS: i64 = 4;
/// How far back an intraday account looks for its longest gap, in seconds.
const RECENT: i64 = 15 * 86_400;
/// How late a provider may be with a bar, in seconds.
const DELAY: i64 = 30 * 60;

/// An intraday account may wait as long as its recent nights and weekends.
pub fn longest_wait(
    journal: &Journal,
    last: Stamp,
    settings: &AccountSettings,
) -> PaperResult<TimeDelta> {
    if last.time.is_none() {
        return Ok(TimeDelta::days(FRESH_DAYS));
    }
    let bar = 60 * i64::from(settings.interval.minutes());
    Ok(TimeDelta::seconds(journal.longest_gap(bar_key(last) - RECENT)? + 2 * bar + DELAY))
}

/// Whether the bar after `last` is overdue.
pub fn is_stale(journal: &Journal, last: Stamp, settings: &AccountSettings) -> PaperResult<bool> {
    let (now, longest) = (SystemClock.now(), longest_wait(journal, last, settings)?);
    Ok(match last.time {
        None => now.date_naive() - last.date > longest,
        Some(_) => now.timestamp() - bar_key(last) > longest.num_seconds(),
    })
}
