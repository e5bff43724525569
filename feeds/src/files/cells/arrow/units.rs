//! What a column's stored numbers count.

use crate::files::cells::column::{Column, DAY_MILLIS, NO_TIME};
use crate::files::spelling::heading;
use crate::files::spelling::vocabulary::Role;
use crate::timetable::Zone;

/// Milliseconds in a tick, as a fraction.
#[derive(Clone, Copy)]
pub struct Tick(i64, i64);

impl Tick {
    pub const DAY: Self = Self(DAY_MILLIS, 1);
    pub const SECOND: Self = Self(1000, 1);
    pub const MILLI: Self = Self(1, 1);
    pub const MICRO: Self = Self(1, 1000);
    pub const NANO: Self = Self(1, 1_000_000);

    /// Saturates, so that a time out of range is refused and not taken for a missing one.
    fn millis(self, ticks: i64) -> i64 {
        ticks.saturating_mul(self.0).div_euclid(self.1).max(-i64::MAX)
    }
}

/// What a column of whole numbers stands for.
#[derive(Clone, Copy)]
pub enum IntegerUnit {
    /// Numbers with this many decimals.
    Decimals(i32),
    /// Time since 1970: instants if there is a zone.
    Times(Tick, Option<Zone>),
    /// Mondays to Fridays since 1970.
    Weekdays,
    TimeOfDay(Tick),
    /// A length of time, which is read only as a time of day.
    Duration(Tick),
    /// Nothing that a table of prices needs.
    Unknown,
}

impl IntegerUnit {
    /// That of pandas' periods of `frequency`.
    pub fn of_periods(frequency: &str) -> Self {
        match frequency {
            "D" => Self::Times(Tick::DAY, None),
            "B" => Self::Weekdays,
            "h" | "H" => Self::Times(Tick(3_600_000, 1), None),
            "min" | "T" => Self::Times(Tick(60_000, 1), None),
            "s" | "S" => Self::Times(Tick::SECOND, None),
            _ => Self::Unknown,
        }
    }

    /// The name of the type, if a column of it under `name` is left out.
    pub fn unread(self, name: &str) -> Option<&'static str> {
        match self {
            Self::Duration(_) if heading::role(name) != Some(Role::Time) => Some("duration"),
            Self::Unknown => Some("period"),
            _ => None,
        }
    }

    /// [`NO_TIME`] stands for a missing number of any kind.
    pub fn column(self, name: &str, numbers: Vec<i64>) -> Column {
        let numbers = numbers.into_iter().map(|it| (it != NO_TIME).then_some(it));
        match self {
            Self::Decimals(decimals) => {
                let scale = 10_f64.powi(decimals);
                Column::numbers(
                    name,
                    numbers.map(|it| it.map_or(f64::NAN, |it| it as f64 / scale)).collect(),
                )
            }
            Self::Times(tick, zone) => {
                Column::times(name, numbers.map(|it| Some(tick.millis(it?))), zone)
            }
            Self::Weekdays => {
                // 1970 began on a Thursday.
                let day =
                    |count: i64| count.saturating_add(count.saturating_add(3).div_euclid(5) * 2);
                Column::times(name, numbers.map(|it| Some(Tick::DAY.millis(day(it?)))), None)
            }
            Self::TimeOfDay(tick) | Self::Duration(tick) => {
                let clock = |seconds: i64| {
                    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
                };
                Column::text(
                    name,
                    numbers.map(|it| it.map_or(String::new(), |it| clock(tick.millis(it) / 1000))),
                )
            }
            Self::Unknown => Column::text(name, numbers.map(|_| "")),
        }
    }
}
