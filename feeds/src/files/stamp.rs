//! Takes one date cell apart. What a cell cannot settle alone is left to its column.

use std::borrow::Cow;

use spreadline_engine::Date;

use super::words::{among, fold};

/// The order of a date's three numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
    YearFirst,
    /// Only ever taken on the user's word.
    YearThenDay,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stamp {
    Written(Written),
    /// An epoch, a spreadsheet's serial, or a date with no separators.
    Number(f64),
}

/// A date of three parts, perhaps with a time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Written {
    pub parts: [u16; 3],
    /// The order, where a four-digit year in front or a month's name shows it.
    pub order: Option<Order>,
    /// Milliseconds since midnight.
    pub time: u32,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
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
/// Words inside dates that carry nothing: "1st", "1 de mayo", "2024年1月2日".
const LINKS: &str = "st nd rd th er de del of at um t d г r 年 月 日 년 월 일";

#[inline]
pub(super) fn parse(cell: &str) -> Option<Stamp> {
    if let Some(parts) = iso(cell.as_bytes()) {
        return Some(Stamp::Written(Written::new(parts, Some(Order::YearFirst))));
    }
    if cell.len() > 80 || cell.is_empty() {
        return None;
    }
    let number = cell
        .parse()
        .ok()
        .or_else(|| cell.contains(',').then(|| cell.replacen(',', ".", 1))?.parse().ok());
    match number {
        Some(number) => f64::is_finite(number).then_some(Stamp::Number(number)),
        None => written(cell).map(Stamp::Written),
    }
}

pub(super) fn is_written_date(cell: &str) -> bool {
    matches!(parse(cell), Some(Stamp::Written(_)))
}

/// Whether a bare number is of a size that dates have: a serial from 1927 on, `YYMMDD`,
/// `YYYYMMDD` or an epoch.
pub(super) fn could_be_date(number: f64) -> bool {
    (10_000.0..80_000.0).contains(&number)
        || number.abs() >= 1e5 && number.fract() == 0.0
        || number.abs() >= 1e8
}

/// Whether a bare number is what no price or volume would be row after row: a date as `YYYYMMDD`,
/// or an epoch since 1989 on a whole minute.
pub(super) fn is_surely_date(cell: &str) -> bool {
    let Some(Stamp::Number(number)) = parse(cell) else { return false };
    let whole = number as u32;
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

fn written(cell: &str) -> Option<Written> {
    let digit = cell.find(|c: char| c.is_ascii_digit())?;
    // `20240102 16:00`, `20240102T160000Z`
    if let Some((date, rest)) = cell.split_at_checked(8).filter(|_| digit == 0)
        && let Ok(date) = date.parse::<u32>()
    {
        let rest = rest.trim_start_matches([' ', 'T', '-', ',']);
        let (time, offset, "") = clock(rest).filter(|_| rest.len() > 2)? else { return None };
        let parts = [date / 10_000, date / 100 % 100, date % 100].map(|part| part as u16);
        return Some(Written { time, offset, ..Written::new(parts, Some(Order::YearFirst)) });
    }
    let Some(colon) = cell.find(':') else {
        // Times without colons: `2.1.2024 16.00.00`, `2024-01-02 16-00-00`, `2024-01-02 04-PM`.
        return calendar_part(cell).or_else(|| {
            let (date, time) =
                cell.rsplit_once([' ', 'T']).filter(|(_, time)| time.contains(['.', '-', 'h']))?;
            let time =
                time.replace("-AM", " AM").replace("-PM", " PM").replace(['.', '-', 'h'], ":");
            let date = calendar_part(date)?;
            Some(Written { time: time_of_day(&time)?, ..date })
        });
    };
    let hour_digits = cell[..colon].bytes().rev().take_while(u8::is_ascii_digit).count();
    // `02JAN2024:16:00:00` has a colon after its year.
    let (date, rest) =
        cell.split_at(if hour_digits == 4 { colon + 1 } else { colon - hour_digits });
    let date = date.trim_end_matches([':', '+', '_']);
    let (time, offset, year) = clock(rest)?;
    // `Tue Jan 2 16:00:00 EST 2024` has its year last.
    let written = match year {
        "" => calendar_part(date),
        _ => calendar_part(&format!("{date} {year}")),
    };
    Some(Written { time, offset, ..written? })
}

fn calendar_part(text: &str) -> Option<Written> {
    let mut numbers = [0; 3];
    let (mut count, mut month) = (0, None);
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let mut length = first.len_utf8();
        if first.is_ascii_digit() {
            length = run(|c| c.is_ascii_digit());
            let number: u16 = rest[..length].parse().ok()?;
            *numbers.get_mut(count)? =
                (length <= 2 || length == 4 && number >= 1000).then_some(number)?;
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
    let year_first = (a >= 1000).then_some(Order::YearFirst);
    match (count, month) {
        (3, None) if b < 100 => Some(Written::new(numbers, year_first)),
        (2, Some((month, numbers_before))) => {
            let day_first = (b >= 1000 || numbers_before == 0).then_some(Order::DayFirst);
            let order = year_first.or(day_first);
            Some(Written { named_month: true, ..Written::new([a, month, b], order) })
        }
        _ => None,
    }
}

fn month_named(word: &str) -> Option<u16> {
    let names = |names: &str| names.split(' ').any(|name| name.starts_with(word));
    let mut months = (1..).zip(MONTHS).filter(|(_, all)| word.chars().count() >= 3 && names(all));
    months.next().filter(|_| months.next().is_none()).map(|(number, _)| number)
}

/// The milliseconds since midnight of a cell that holds only a time: `16:00`, `4:00 PM`, `160000`.
pub(super) fn time_of_day(cell: &str) -> Option<u32> {
    let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
    let cell = match digits % 2 == 1 && !cell.contains(':') {
        true => Cow::Owned(format!("0{cell}")),
        false => Cow::Borrowed(cell),
    };
    clock(&cell).filter(|(_, _, rest)| rest.is_empty()).map(|(time, _, _)| time)
}

/// Reads a time and its zone, and returns them with any year that follows.
fn clock(text: &str) -> Option<(u32, Option<i32>, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ':').unwrap_or(text.len());
    let (digits, mut rest) = text.split_at(end);
    let mut fields = [0u32; 3];
    if digits.contains(':') {
        for (index, field) in digits.split(':').enumerate() {
            *fields.get_mut(index)? = field.parse().ok().filter(|_| field.len() <= 2)?;
        }
    } else if matches!(digits.len(), 2 | 4 | 6) {
        for (field, pair) in fields.iter_mut().zip(digits.as_bytes().chunks(2)) {
            *field = u32::from(pair[0] - b'0') * 10 + u32::from(pair[1] - b'0');
        }
    } else {
        return None;
    }
    let [mut hour, minute, second] = fields;
    let mut millis = 0;
    if let Some(fraction) = rest.strip_prefix(['.', ',']) {
        rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = fraction[..fraction.len() - rest.len()].bytes();
        millis =
            digits.zip([100, 10, 1]).map(|(digit, worth)| u32::from(digit - b'0') * worth).sum();
    }
    let (mut zone, mut year) = (None, "");
    // A zone's long name may follow in brackets.
    for word in rest.split(['(', '[']).next()?.split_whitespace() {
        let is = |name: &str| word.eq_ignore_ascii_case(name);
        if is("am") || is("a.m.") {
            hour %= 12;
        } else if is("pm") || is("p.m.") {
            hour = hour % 12 + 12;
        } else if let Some(east) = offset(word) {
            zone = Some(east);
        } else if word.len() == 4 && word.bytes().all(|byte| byte.is_ascii_digit()) {
            year = word;
        } else if !is("uhr") && !is_zone_name(word) {
            return None;
        }
    }
    let valid = hour <= 24 && minute < 60 && second <= 60;
    // 24:00 closes its own day.
    valid.then(|| {
        ((((hour * 60 + minute) * 60 + second) * 1000 + millis).min(86_399_999), zone, year)
    })
}

/// `EST`, `MESZ`, `US/Eastern`.
fn is_zone_name(word: &str) -> bool {
    let is_short = (2..=4).contains(&word.len()) && word.bytes().all(|c| c.is_ascii_uppercase());
    is_short || word.contains('/') && !word.contains(|c: char| c.is_ascii_digit())
}

/// The seconds east of UTC of `Z`, `UTC`, `+01:00`, `-0500` or `GMT+2`.
pub(super) fn offset(text: &str) -> Option<i32> {
    let bare = ["UTC", "GMT", "Z"].iter().find_map(|name| text.strip_prefix(name));
    if bare == Some("") {
        return Some(0);
    }
    let (sign, digits) = bare.unwrap_or(text).split_at_checked(1)?;
    let sign = ["-", "", "+"].iter().position(|known| *known == sign)? as i32 - 1;
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "0"),
    };
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
    (hours <= 14 && minutes < 60).then(|| sign * (i32::from(hours) * 60 + i32::from(minutes)) * 60)
}

impl Written {
    #[inline]
    pub fn new(parts: [u16; 3], order: Option<Order>) -> Self {
        Self { parts, order, time: 0, offset: None, named_month: false }
    }

    /// The year, month and day, in a column of the given order.
    #[inline]
    pub fn fields(&self, column: Order) -> [u16; 3] {
        let [a, b, c] = self.parts;
        match (self.order.unwrap_or(column), self.named_month) {
            (Order::YearFirst, false) if column == Order::YearThenDay => [a, c, b],
            (Order::YearFirst, _) | (Order::YearThenDay, true) => [a, b, c],
            (Order::DayFirst, _) | (Order::MonthFirst, true) => [c, b, a],
            (Order::MonthFirst, false) => [c, a, b],
            (Order::YearThenDay, false) => [a, c, b],
        }
    }

    /// The date, with two-digit years from `pivot` on in the 1900s.
    #[inline]
    pub fn date(&self, column: Order, pivot: u16) -> Option<Date> {
        let [year, month, day] = self.fields(column);
        let century = match year {
            100.. => 0,
            _ if year >= pivot => 1900,
            _ => 2000,
        };
        Date::from_ymd_opt(i32::from(year + century), month.into(), day.into())
    }
}
