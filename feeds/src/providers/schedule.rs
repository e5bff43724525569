//! When to ask a provider again.

use chrono::TimeDelta;
use spreadline_engine::Stamp;

use super::closing::Closing;
use super::download::Download;
use crate::Timetable;
use crate::live::Time;

/// An overdue day is asked for at half its lateness, within these bounds: soon at first, and
/// about ten times over a holiday.
const RECHECK: (TimeDelta, TimeDelta) = (TimeDelta::minutes(5), TimeDelta::hours(4));
/// The least wait for an overdue bar that is shorter than a day.
const SOON: TimeDelta = TimeDelta::seconds(15);
/// After this long without a bar, the exchange is taken to be closed.
const CLOSED: TimeDelta = TimeDelta::hours(1);

/// When the next bar is due, or sooner while the last one has not come.
pub(super) fn next_look(download: &Download, newest: Option<Stamp>, now: Time) -> Time {
    if download.table.is_daily() {
        next_day(&download.closing, newest, now)
    } else {
        next_bar(&download.table, download.closing.settle, newest, now)
    }
}

fn next_day(closing: &Closing, newest: Option<Stamp>, now: Time) -> Time {
    let last = closing.last_final(now);
    let next = last.succ_opt().map_or(Time::MAX_UTC, |next| closing.final_at(next));
    if newest >= Some(last.into()) {
        return next;
    }
    let overdue = now - closing.final_at(last);
    next.min(now + (overdue / 2).clamp(RECHECK.0, RECHECK.1))
}

fn next_bar(table: &Timetable, delay: TimeDelta, newest: Option<Stamp>, now: Time) -> Time {
    let due_after = |from: Time| {
        let mut minutes = (0..2 * 24 * 60).map(|minute| from + TimeDelta::minutes(minute));
        minutes
            .find_map(|at| table.bar_at(at))
            .map_or(now + RECHECK.1, |bar| table.end_of(bar) + delay)
    };
    let next = due_after(now - delay);
    let overdue = newest.map_or(CLOSED, |newest| now - due_after(table.end_of(newest)));
    if overdue < TimeDelta::zero() {
        return next;
    }
    let look = next.min(now + (overdue / 2).clamp(SOON, RECHECK.1));
    // With no session to say when it opens, a closed exchange is not asked every minute.
    if overdue >= CLOSED && table.session.is_none() { look.max(now + RECHECK.0) } else { look }
}
