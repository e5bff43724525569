//! The bars that a spread has lacked since its last one, and whether its prices have stopped.

use crate::Date;

/// Prices have stopped once a leg has had a price on this many dates without the others.
const DATES_OF_ONE_LEG: usize = 5;
/// They have also stopped after this many dates of the calendar, which is longer than any holiday.
const DATES_OF_CALENDAR: usize = 20;
/// The limit of [`StopRule::Bars`].
const BARS: usize = 5;

/// When a spread's prices count as stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum StopRule {
    /// Once, after the date of its last bar, one of its legs has had a price on five dates, or the
    /// calendar has had twenty.
    #[default]
    Dates,
    /// On its fifth bar in a row without prices, with no event to say so. Paper accounts of earlier
    /// releases were traded by this rule, and their bars must be replayed by it.
    Bars,
}

/// A run of the calendar's bars on which some leg of a spread has no price.
#[derive(Debug)]
pub(super) struct Gap {
    bars: usize,
    calendar: DateCount,
    /// The dates on which each leg has had a price.
    legs: Vec<DateCount>,
}

#[derive(Debug, Clone, Copy)]
struct DateCount {
    count: usize,
    latest: Option<Date>,
}

impl DateCount {
    fn add(&mut self, date: Date) {
        if Some(date) > self.latest {
            self.latest = Some(date);
            self.count += 1;
        }
    }
}

impl Gap {
    /// The gap of a spread of so many `legs`, after the date of its last bar in this round.
    pub fn after(date: Option<Date>, legs: usize) -> Self {
        let none_yet = DateCount { count: 0, latest: date };
        Self { bars: 0, calendar: none_yet, legs: vec![none_yet; legs] }
    }

    /// Adds a bar of `date`. `is_priced` says of each leg whether it has a price there.
    pub fn add_bar(&mut self, date: Date, is_priced: impl Iterator<Item = bool>) {
        self.bars += 1;
        self.calendar.add(date);
        for (leg, is_priced) in self.legs.iter_mut().zip(is_priced) {
            if is_priced {
                leg.add(date);
            }
        }
    }

    pub fn is_stop(&self, rule: StopRule) -> bool {
        match rule {
            StopRule::Dates => {
                self.calendar.count >= DATES_OF_CALENDAR
                    || self.legs.iter().any(|leg| leg.count >= DATES_OF_ONE_LEG)
            }
            StopRule::Bars => self.bars >= BARS,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::day;

    /// The place of the first of `bars` on which prices have stopped. Each has its day's number, and
    /// whether Y and X have prices. The spread's last bar was on day 1.
    fn stop(rule: StopRule, bars: impl IntoIterator<Item = (u32, [bool; 2])>) -> Option<usize> {
        let mut gap = Gap::after(Some(day(1).date), 2);
        bars.into_iter().position(|(number, is_priced)| {
            gap.add_bar(day(number).date, is_priced.into_iter());
            gap.is_stop(rule)
        })
    }

    #[test]
    fn a_leg_must_trade_alone_on_five_later_dates() {
        let three_bars_a_day = (1..=9).flat_map(|number| [(number, [false, true]); 3]);
        assert_eq!(stop(StopRule::Dates, three_bars_a_day.clone()), Some(15));
        assert_eq!(stop(StopRule::Bars, three_bars_a_day), Some(4));
    }

    #[test]
    fn each_leg_counts_its_own_dates() {
        let in_turn = (2..=31).map(|number| (number, [number % 2 == 0, number % 2 == 1]));
        assert_eq!(stop(StopRule::Dates, in_turn), Some(8));
    }

    #[test]
    fn with_no_leg_trading_it_takes_twenty_dates() {
        assert_eq!(stop(StopRule::Dates, (2..=31).map(|number| (number, [false; 2]))), Some(19));
    }
}
