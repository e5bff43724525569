//! Reads a time of day, and the zone after it.

use std::borrow::Cow;

use chrono_tz::Tz;

use super::letters::{among, narrowed};
use crate::timetable::Zone;

/// A time of day as a cell has it.
#[derive(Clone, Copy, Default)]
pub struct WrittenTime<'a> {
    /// Since midnight.
    pub millis: u32,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
    /// A zone that is given by its name, as in `US/Eastern`.
    pub zone: Option<Zone>,
    /// A year that follows the time.
    pub year: &'a str,
}

/// The zones of clocks that are named for their summer or winter time. Winter's name often stands
/// for the whole year, so neither is taken for a fixed offset.
const ZONE_NAMES: [(&str, Tz); 6] = [
    ("ET EST EDT", Tz::America__New_York),
    ("PT PST PDT", Tz::America__Los_Angeles),
    ("CET CEST MEZ MESZ", Tz::Europe__Berlin),
    ("EET EEST", Tz::Europe__Athens),
    ("HKT", Tz::Asia__Hong_Kong),
    ("JST", Tz::Asia__Tokyo),
];

/// The time in a cell that holds nothing else: `16:00`, `4:00 PM`, `160000`.
pub fn of_day(cell: &str) -> Option<WrittenTime<'static>> {
    if let Some(cell) = narrowed(cell) {
        return of_day(&cell);
    }
    let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
    let cell = match digits % 2 == 1 && !cell.contains(':') {
        true => Cow::Owned(format!("0{cell}")),
        false => Cow::Borrowed(cell),
    };
    let WrittenTime { millis, offset, zone, year: "" } = clock(&cell)? else { return None };
    Some(WrittenTime { millis, offset, zone, year: "" })
}

/// The time that a bare number stands for: a spreadsheet's share of a day, or hours and minutes
/// that have lost their zeros before `digits`.
pub fn of_bare(cell: &str, digits: usize) -> Option<WrittenTime<'static>> {
    if cell.starts_with("0.") || cell.starts_with("0,") {
        let seconds = (super::number::either(cell).filter(|it| *it < 1.0)? * 86_400.0).round();
        return Some(WrittenTime {
            millis: seconds.min(86_399.0) as u32 * 1000,
            ..WrittenTime::default()
        });
    }
    let is_bare = !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    of_day(&is_bare.then(|| format!("{cell:0>digits$}"))?)
}

/// Reads a time, its zone, and any year that follows.
#[inline]
pub fn clock(text: &str) -> Option<WrittenTime<'_>> {
    plain(text).or_else(|| any_clock(text))
}

/// `HH:MM:SS` and perhaps an offset, which most files have.
#[inline]
fn plain(text: &str) -> Option<WrittenTime<'_>> {
    let &[a, b, b':', c, d, b':', e, f, ..] = text.as_bytes() else { return None };
    let pair = |tens: u8, ones: u8, end: u32| {
        let [tens, ones] = [tens, ones].map(|digit| u32::from(digit.wrapping_sub(b'0')));
        Some(tens * 10 + ones).filter(|value| ones < 10 && *value < end)
    };
    let millis = ((pair(a, b, 24)? * 60 + pair(c, d, 60)?) * 60 + pair(e, f, 60)?) * 1000;
    let offset = match &text[8..] {
        "" => None,
        "Z" | "+00:00" => Some(0),
        rest => Some(crate::timetable::offset(rest)?),
    };
    Some(WrittenTime { millis, offset, ..WrittenTime::default() })
}

fn any_clock(text: &str) -> Option<WrittenTime<'_>> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ':').unwrap_or(text.len());
    let (digits, mut rest) = text.split_at(end);
    let mut fields = [0u32; 3];
    if digits.contains(':') {
        for (index, field) in digits.split(':').enumerate() {
            *fields.get_mut(index)? = field.parse().ok().filter(|_| field.len() <= 2)?;
        }
    } else if matches!(digits.len(), 2 | 4 | 6 | 9) {
        for (field, pair) in fields.iter_mut().zip(digits.as_bytes().chunks(2)) {
            *field = u32::from(pair[0] - b'0') * 10 + u32::from(pair[1] - b'0');
        }
    } else {
        return None;
    }
    let [mut hour, minute, second] = fields;
    // `HHMMSSmmm`
    let mut millis = digits
        .get(6..)
        .filter(|_| !digits.contains(':'))
        .and_then(|it| it.parse().ok())
        .unwrap_or(0);
    if let Some(fraction) = rest.strip_prefix(['.', ',']) {
        rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = fraction[..fraction.len() - rest.len()].bytes();
        millis =
            digits.zip([100, 10, 1]).map(|(digit, worth)| u32::from(digit - b'0') * worth).sum();
    }
    let mut clock = WrittenTime::default();
    // A zone's long name may follow in brackets.
    for word in rest.split(['(', '[']).next()?.split_whitespace() {
        let is = |name: &str| word.eq_ignore_ascii_case(name);
        if is("am") || is("a.m.") {
            hour %= 12;
        } else if is("pm") || is("p.m.") {
            hour = hour % 12 + 12;
        } else if let Some(east) = crate::timetable::offset(word) {
            clock.offset = Some(east);
        } else if word.len() == 4 && word.bytes().all(|byte| byte.is_ascii_digit()) {
            clock.year = word;
        } else if is_zone_name(word) {
            let short = ZONE_NAMES.iter().find(|(names, _)| among(names, word));
            clock.zone = short.map(|(_, zone)| *zone).or_else(|| word.parse().ok()).map(Zone::from);
        } else if !is("uhr") {
            return None;
        }
    }
    let valid = hour <= 24 && minute < 60 && second <= 60;
    // 24:00 closes its own day.
    clock.millis = (((hour * 60 + minute) * 60 + second) * 1000 + millis).min(86_399_999);
    valid.then_some(clock)
}

/// `EST`, `MESZ`, `US/Eastern`.
fn is_zone_name(word: &str) -> bool {
    let is_short = (2..=4).contains(&word.len()) && word.bytes().all(|c| c.is_ascii_uppercase());
    is_short || word.contains('/') && !word.contains(|c: char| c.is_ascii_digit())
}
