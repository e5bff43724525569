//! Takes one date cell apart. What a cell cannot settle alone is left to its column.

use std::fmt;
use std::ops::Range;

use chrono::{Datelike, FixedOffset};
use spreadline_engine::Date;

use super::letters::{among, fold, narrowed};
use super::time::{self, WrittenTime};
use crate::timetable::Zone;

/// The order of a date's three numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
    /// Only ever taken on the user's word.
    YearThenDay,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DateCell {
    Written(WrittenDate),
    /// An epoch, a spreadsheet's serial, or a date with no separators.
    Number(f64),
}

/// A date of three parts, perhaps with a time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WrittenDate {
    pub parts: [u16; 3],
    /// The order, where a four-digit year in front or a month's name shows it.
    pub order: Option<DateOrder>,
    /// Milliseconds since midnight.
    pub time: u32,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
    /// The zone that the cell names in place of an offset.
    pub zone: Option<Zone>,
    /// Whether the middle part is a month's name, so that month-first is no reading.
    pub named_month: bool,
}

/// Each month's names. Three letters or more of one, if they fit no other month, stand for it.
const MONTHS: [&str; 12] = [
    "january januar janner janvier enero gennaio janeiro januari stycznia styczen января январь",
    "february februar fevrier febrero febbraio fevereiro februari lutego luty февраля февраль",
    "march marz maerz mrz mars marzo marco maart mrt marts marca marzec марта",
    "april avril abril aprile kwietnia kwiecien апреля апрель",
    "may mai mayo maggio maio mei maja мая май",
    "june juni juin junio giugno junho czerwca czerwiec июня июнь",
    "july juli juillet julio luglio julho lipca lipiec июля июль",
    "august aout agosto augustus augusti sierpnia sierpien августа",
    "september septembre septiembre settembre setembro wrzesnia wrzesien сентября сентябрь",
    "october oktober octobre octubre ottobre outubro pazdziernika октября октябрь",
    "november novembre noviembre novembro listopada ноября ноябрь",
    "december dezember decembre diciembre dicembre dezembro desember grudnia grudzien декабря декабрь",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato domenica segunda terca quarta quinta sexta feira maandag dinsdag woensdag donderdag vrijdag zaterdag zondag";
/// The years of three digits in Taiwan's calendar, whose year 1 is 1912.
pub const TAIWAN_YEARS: Range<u16> = 100..150;
/// Those of Thailand's, which is 543 years ahead.
pub const THAI_YEARS: Range<u16> = 2500..2620;

/// Words inside dates that carry nothing: "1st", "1 de mayo", "2024年1月2日".
const LINKS: &str = "st nd rd th er de del of at um t d г r 年 月 日 년 월 일";

#[inline]
pub fn parse(cell: &str) -> Option<DateCell> {
    if let Some(parts) = cell.as_bytes().get(..10).and_then(iso) {
        let date = WrittenDate::new(parts, Some(DateOrder::YearFirst));
        let timed = match cell.as_bytes()[10..] {
            [] => Some(date),
            [b' ' | b'T', _, _, b':', ..] => {
                time::clock(&cell[11..]).filter(|it| it.year.is_empty()).map(|it| date.with(it))
            }
            _ => None,
        };
        if let Some(written) = timed {
            return Some(DateCell::Written(written));
        }
    }
    parse_any(cell)
}

fn parse_any(cell: &str) -> Option<DateCell> {
    if cell.len() > 80 || cell.is_empty() {
        return None;
    }
    if let Some(cell) = narrowed(cell) {
        return parse(&cell);
    }
    let number = cell
        .parse()
        .ok()
        .or_else(|| cell.contains(',').then(|| cell.replacen(',', ".", 1))?.parse().ok());
    match number {
        Some(number) => f64::is_finite(number).then_some(DateCell::Number(number)),
        None => written(cell).map(DateCell::Written),
    }
}

pub fn is_written_date(cell: &str) -> bool {
    matches!(parse(cell), Some(DateCell::Written(_)))
}

/// Whether the cell is a written date, or a number that may stand for one.
pub fn may_be_date(cell: &str) -> bool {
    match parse(cell) {
        Some(DateCell::Number(number)) => could_be_date(number),
        written => written.is_some(),
    }
}

/// Whether a bare number is of a size that dates have: a serial from 1927 on, `YYMMDD`,
/// `YYYYMMDD` or an epoch.
fn could_be_date(number: f64) -> bool {
    (10_000.0..80_000.0).contains(&number)
        || number.abs() >= 1e5 && number.fract() == 0.0
        || number.abs() >= 1e8
}

/// Whether a bare number is what no price or volume would be row after row: a date as `YYYYMMDD`,
/// or an epoch since 1989 on a whole minute.
pub fn is_surely_date(cell: &str) -> bool {
    let Some(DateCell::Number(number)) = parse(cell) else { return false };
    // `HHMM`, `HHMMSS` or those and milliseconds may follow.
    let time = [1e9, 1e6, 1e4].into_iter().find(|it| (1.9e7..2.1e7).contains(&(number / it)));
    let whole = (number / time.unwrap_or(1.0)) as u32;
    let is_day = (19_000_101..21_000_101).contains(&whole)
        && Date::from_ymd_opt((whole / 10_000) as i32, whole / 100 % 100, whole % 100).is_some();
    let is_epoch = |seconds: f64| (6e8..2.5e9).contains(&seconds) && seconds.round() % 60.0 == 0.0;
    number.fract() == 0.0 && (is_day || [1.0, 1e3, 1e6, 1e9].iter().any(|t| is_epoch(number / t)))
}

/// `YYYY-MM-DD`, which most files have.
#[inline]
fn iso(cell: &[u8]) -> Option<[u16; 3]> {
    let &[a, b, c, d, b'-', e, f, b'-', g, h] = cell else { return None };
    let [a, b, c, d, e, f, g, h] =
        [a, b, c, d, e, f, g, h].map(|x| u16::from(x.wrapping_sub(b'0')));
    let digits = [a, b, c, d, e, f, g, h].iter().all(|digit| *digit < 10) && a > 0;
    digits.then(|| [a * 1000 + b * 100 + c * 10 + d, e * 10 + f, g * 10 + h])
}

fn written(cell: &str) -> Option<WrittenDate> {
    let digit = cell.find(|c: char| c.is_ascii_digit())?;
    // `20240102 16:00`, `20240102T160000Z`
    if let Some((date, rest)) = cell.split_at_checked(8).filter(|_| digit == 0)
        && let Ok(date) = date.parse::<u32>()
    {
        let rest = rest.trim_start_matches([' ', 'T', '-', ',']);
        let clock = time::clock(rest).filter(|clock| rest.len() > 2 && clock.year.is_empty())?;
        let parts = [date / 10_000, date / 100 % 100, date % 100].map(|part| part as u16);
        return Some(WrittenDate::new(parts, Some(DateOrder::YearFirst)).with(clock));
    }
    let Some(colon) = cell.find(':') else {
        // Times without colons: `2.1.2024 16.00.00`, `2024-01-02 16-00-00`, `2024-01-02 04-PM`.
        return calendar_part(cell).or_else(|| {
            let (date, time) =
                cell.rsplit_once([' ', 'T']).filter(|(_, time)| time.contains(['.', '-', 'h']))?;
            let time =
                time.replace("-AM", " AM").replace("-PM", " PM").replace(['.', '-', 'h'], ":");
            let date = calendar_part(date)?;
            Some(date.with(time::of_day(&time)?))
        });
    };
    let hour_digits = cell[..colon].bytes().rev().take_while(u8::is_ascii_digit).count();
    // `02JAN2024:16:00:00` has a colon after its year.
    let (date, rest) =
        cell.split_at(if hour_digits == 4 { colon + 1 } else { colon - hour_digits });
    let date = date.trim_end_matches([':', '+', '_']);
    let clock = time::clock(rest)?;
    // `Tue Jan 2 16:00:00 EST 2024` has its year last.
    let written = match clock.year {
        "" => calendar_part(date),
        year => calendar_part(&format!("{date} {year}")),
    };
    Some(written?.with(clock))
}

fn calendar_part(text: &str) -> Option<WrittenDate> {
    let mut numbers = [0; 3];
    let (mut count, mut month) = (0, None);
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let mut length = first.len_utf8();
        if first.is_ascii_digit() {
            length = run(|c| c.is_ascii_digit());
            let number: u16 = rest[..length].parse().ok()?;
            *numbers.get_mut(count)? = (length <= 2
                || length == 4 && number >= 1000
                || count == 0 && TAIWAN_YEARS.contains(&number))
            .then_some(number)?;
            count += 1;
        } else if first.is_alphabetic() {
            length = run(char::is_alphabetic);
            let word = fold(&rest[..length]);
            let is_weekday = || word.len() > 1 && WEEKDAYS.split(' ').any(|d| d.starts_with(&word));
            if !among(LINKS, &word) {
                // Spanish "mar" is Tuesday too, and then the month comes later.
                match month_named(&word) {
                    Some(number) => month = Some((number, count)),
                    None if is_weekday() || word == "z" => {}
                    None => return None,
                }
            }
        } else if !first.is_whitespace() && !"-/.,'–‑".contains(first) {
            return None;
        }
        rest = &rest[length..];
    }
    let [a, b, _] = numbers;
    let year_first = (a >= 100).then_some(DateOrder::YearFirst);
    match (count, month) {
        (3, None) if b < 100 && (b <= 12 || !TAIWAN_YEARS.contains(&a)) => {
            Some(WrittenDate::new(numbers, year_first))
        }
        (2, Some((month, numbers_before))) if !TAIWAN_YEARS.contains(&a) => {
            let day_first = (b >= 1000 || numbers_before == 0).then_some(DateOrder::DayFirst);
            let order = year_first.or(day_first);
            Some(WrittenDate { named_month: true, ..WrittenDate::new([a, month, b], order) })
        }
        _ => None,
    }
}

fn month_named(word: &str) -> Option<u16> {
    let names = |names: &str| names.split(' ').any(|name| name.starts_with(word));
    let mut months = (1..).zip(MONTHS).filter(|(_, all)| word.chars().count() >= 3 && names(all));
    months.next().filter(|_| months.next().is_none()).map(|(number, _)| number)
}

impl WrittenDate {
    #[inline]
    pub fn new(parts: [u16; 3], order: Option<DateOrder>) -> Self {
        Self { parts, order, time: 0, offset: None, zone: None, named_month: false }
    }

    /// The date at a time of day.
    #[inline]
    pub fn with(self, clock: WrittenTime<'_>) -> Self {
        Self {
            time: clock.millis,
            offset: clock.offset.or(self.offset),
            zone: clock.zone.or(self.zone),
            ..self
        }
    }

    /// What a clock shows `millis` after 1970 began: that of `zone`, or one with no offset.
    #[inline]
    pub fn at(millis: i64, zone: Option<Zone>) -> Option<Self> {
        const DAY: i64 = 86_400_000;
        let offset = zone.map(|zone| zone.offset_at(millis.div_euclid(1000)));
        let clock = millis.checked_add(offset.unwrap_or(0) * 1000)?;
        let date = Date::from_epoch_days(clock.div_euclid(DAY).try_into().ok()?)?;
        let year = u16::try_from(date.year()).ok().filter(|year| (1000..10_000).contains(year))?;
        let date =
            Self::new([year, date.month() as u16, date.day() as u16], Some(DateOrder::YearFirst));
        Some(Self {
            time: clock.rem_euclid(DAY) as u32,
            offset: offset.map(|it| it as i32),
            ..date
        })
    }

    /// The year, month and day, in a column of the given order.
    #[inline]
    pub fn fields(&self, column: DateOrder) -> [u16; 3] {
        let [a, b, c] = self.parts;
        match (self.order.unwrap_or(column), self.named_month) {
            (DateOrder::YearFirst, false) if column == DateOrder::YearThenDay => [a, c, b],
            (DateOrder::YearFirst, _) | (DateOrder::YearThenDay, true) => [a, b, c],
            (DateOrder::DayFirst, _) | (DateOrder::MonthFirst, true) => [c, b, a],
            (DateOrder::MonthFirst, false) => [c, a, b],
            (DateOrder::YearThenDay, false) => [a, c, b],
        }
    }

    /// The date, with two-digit years from `pivot` on in the 1900s.
    #[inline]
    pub fn date(&self, column: DateOrder, pivot: u16) -> Option<Date> {
        let [year, month, day] = self.fields(column);
        let century = match year {
            100.. => 0,
            _ if year >= pivot => 1900,
            _ => 2000,
        };
        Date::from_ymd_opt(i32::from(year + century), month.into(), day.into())
    }
}

/// In the manner of ISO 8601, for a date whose year is first.
impl fmt::Display for WrittenDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([year, month, day], seconds) = (self.parts, self.time / 1000);
        write!(f, "{year}-{month:02}-{day:02}")?;
        if self.time > 0 || self.offset.is_some() {
            write!(f, " {:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
        }
        self.offset.and_then(FixedOffset::east_opt).map_or(Ok(()), |offset| offset.fmt(f))
    }
}
