use std::fmt;
use std::str::FromStr;

use chrono::{Days, Months};
use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, Window};

/// A length of calendar time, written as in "6 months", "30 days" or "2 years".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Span {
    /// Calendar days. A week is seven.
    Days(u32),
    /// Calendar months. A year is twelve.
    Months(u32),
}

impl Span {
    /// Its count, and the unit in the plural.
    #[doc(hidden)]
    pub const fn in_units(self) -> (u32, &'static str) {
        match self {
            Self::Days(days) => (days, "days"),
            Self::Months(months) => (months, "months"),
        }
    }

    /// `times` of this after `date`. A day past a month's end becomes its last.
    fn after(self, date: Date, times: u32) -> Option<Date> {
        match self {
            Self::Days(days) => {
                date.checked_add_days(Days::new(u64::from(days) * u64::from(times)))
            }
            Self::Months(months) => {
                date.checked_add_months(Months::new(months.checked_mul(times)?))
            }
        }
    }

    fn before(self, date: Date) -> Option<Date> {
        match self {
            Self::Days(days) => date.checked_sub_days(Days::new(days.into())),
            Self::Months(months) => date.checked_sub_months(Months::new(months)),
        }
    }
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const MOST: u32 = 100_000;
        let plain = text.trim().to_lowercase();
        let (count, unit) =
            plain.split_at(plain.find(|it: char| !it.is_ascii_digit()).unwrap_or(0));
        let span =
            count.parse().ok().filter(|count| (1..=MOST).contains(count)).and_then(|count| {
                match unit.trim().trim_end_matches('s') {
                    "d" | "day" => Some(Self::Days(count)),
                    "w" | "week" => Some(Self::Days(7 * count)),
                    "mo" | "month" => Some(Self::Months(count)),
                    "y" | "year" => Some(Self::Months(12 * count)),
                    _ => None,
                }
            });
        // It is written back in days or months, and must read again.
        span.filter(|span| span.in_units().0 <= MOST).ok_or_else(|| {
            format!("\"{text}\" is not a length; write whole days, weeks, months or years, as in \"6 months\", from 1 to {MOST} days or months")
        })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, units) = self.in_units();
        write!(f, "{count} {}", if count == 1 { units.trim_end_matches('s') } else { units })
    }
}

impl TryFrom<String> for Span {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Span> for String {
    fn from(span: Span) -> Self {
        span.to_string()
    }
}

/// When a portfolio's rounds start, and how far back each looks.
///
/// ```
/// # use spreadline_research::portfolio::Schedule;
/// let monthly = Schedule::new("2020-01-31".parse()?, "1 year".parse()?, Some("1 month".parse()?));
/// assert_eq!(monthly.start(1).unwrap().to_string(), "2020-02-29");
/// assert_eq!(monthly.start(2).unwrap().to_string(), "2020-03-31");
/// assert_eq!(monthly.round_on("2020-03-30".parse()?), Some(1));
/// assert_eq!(monthly.formation(monthly.start(1).unwrap()).to_string(), "2019-02-28 to 2020-02-28");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The start of round 0.
    pub from: Date,
    /// The length of each formation.
    pub lookback: Span,
    /// The length of each round. Without it there is one.
    pub every: Option<Span>,
}

impl Schedule {
    /// Rounds from `from` on.
    pub const fn new(from: Date, lookback: Span, every: Option<Span>) -> Self {
        Self { from, lookback, every }
    }

    /// The date on which round `number` starts, whether or not it has a bar.
    #[doc(hidden)]
    pub fn start(&self, number: usize) -> Option<Date> {
        match number {
            0 => Some(self.from),
            _ => self.every?.after(self.from, number.try_into().ok()?),
        }
    }

    /// The round that `date` lies in, unless it precedes the first.
    #[doc(hidden)]
    pub fn round_on(&self, date: Date) -> Option<usize> {
        let days = usize::try_from((date - self.from).num_days()).ok()?;
        let at_least = match self.every {
            None => 0,
            Some(Span::Days(length)) => days / length.max(1) as usize,
            Some(Span::Months(length)) => days / (31 * length.max(1) as usize),
        };
        (at_least..=days).find(|number| self.start(number + 1).is_none_or(|next| next > date))
    }

    /// The days from which the round that starts on `start` is chosen.
    #[doc(hidden)]
    pub fn formation(&self, start: Date) -> Window {
        let from = self.lookback.before(start).unwrap_or(Date::MIN);
        Window::new(from, start.pred_opt().unwrap_or(start))
    }
}
