//! Joins two legs on the bars that both have.

use spreadline_engine::{Bar, Date, Quote, Stamp, Window};

use crate::checks::Shift;
use crate::series::PriceSeries;
use crate::wording::counted;

/// Two legs joined on equal stamps.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Aligned {
    /// A bar for each stamp at which both legs have a price. No price is carried forward.
    pub bars: Vec<Bar>,
    /// The date of each bar that only Y has.
    pub only_y: Vec<Date>,
    /// The date of each bar that only X has.
    pub only_x: Vec<Date>,
    /// The stamps of the bars that only Y has, and that only X has.
    unmatched: [Vec<Stamp>; 2],
    /// The stamps that Y has more than once, and that X has.
    repeated: [Vec<Stamp>; 2],
    shift: Option<Shift>,
}

/// Joins two legs on the stamps that both have. Intraday legs must be on one zone's clock, as
/// one [`Timetable`](crate::Timetable) leaves them.
///
/// A series that was made by hand may break the rules of a [`PriceSeries`]. Its bars are then put
/// in order, a close of NaN counts as no price, and of bars that share a stamp the last is taken,
/// with a [warning](Aligned::warnings).
pub fn align(y: &PriceSeries, x: &PriceSeries) -> Aligned {
    let (repeated, shift) = ([y.repeated_stamps(), x.repeated_stamps()], Shift::between(y, x));
    let (y, x) = (y.in_order(), x.in_order());
    let mut bars = Vec::with_capacity(y.dates.len().min(x.dates.len()));
    let (mut only_y, mut only_x) = (Vec::new(), Vec::new());
    let (mut next_y, mut next_x) = (0, 0);
    for (i, j) in y.own_stamps().shared_with(x.own_stamps()) {
        if i > next_y || j > next_x {
            only_y.extend((next_y..i).map(|index| y.stamp(index)));
            only_x.extend((next_x..j).map(|index| x.stamp(index)));
        }
        let quotes = (Quote::new(y.closes[i], y.open(i)), Quote::new(x.closes[j], x.open(j)));
        bars.push(Quote::join(y.stamp(i), quotes.0, quotes.1));
        (next_y, next_x) = (i + 1, j + 1);
    }
    only_y.extend((next_y..y.dates.len()).map(|index| y.stamp(index)));
    only_x.extend((next_x..x.dates.len()).map(|index| x.stamp(index)));
    Aligned {
        bars,
        only_y: only_y.iter().map(|stamp| stamp.date).collect(),
        only_x: only_x.iter().map(|stamp| stamp.date).collect(),
        unmatched: [only_y, only_x],
        repeated,
        shift,
    }
}

impl Aligned {
    /// Says which bars inside `window` were left out because one leg lacks them, and whether the
    /// clocks of intraday legs seem to be apart.
    pub fn warnings(&self, y: &str, x: &str, window: Window) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.shift.map(|shift| shift.warning(y, x)));
        for (symbol, stamps) in [y, x].into_iter().zip(&self.repeated) {
            let stamps = stamps.iter().filter(|stamp| window.contains(stamp.date));
            warnings.extend(repeat_warning(symbol, &Vec::from_iter(stamps.copied())));
        }
        let (Some(first), Some(last)) = (self.bars.first(), self.bars.last()) else {
            return warnings;
        };
        let (first, last) = (first.stamp(), last.stamp());
        let noun = if last.time.is_some() { "bar" } else { "day" };
        for ((has, lacks), stamps) in [(y, x), (x, y)].into_iter().zip(&self.unmatched) {
            let stamps = stamps.iter().filter(|at| window.contains(at.date) && **at > first);
            let (inside, after): (Vec<Stamp>, Vec<Stamp>) = stamps.partition(|at| **at < last);
            if !inside.is_empty() {
                warnings.push(format!(
                    "{lacks} has no price on {} that {has} has, left out of both: {}",
                    counted(inside.len(), noun),
                    first_few(&inside)
                ));
            }
            if !after.is_empty() {
                warnings.push(format!(
                    "{lacks}'s prices stop while {has} has {} more, so the replay ends on {last}, the last {noun} that both have",
                    counted(after.len(), noun),
                ));
            }
        }
        warnings
    }
}

/// The warning for a series that has each of `stamps` more than once, unless there are none.
pub(crate) fn repeat_warning(symbol: &str, stamps: &[Stamp]) -> Option<String> {
    if stamps.is_empty() {
        return None;
    }
    Some(format!("{symbol} has more than one price on {}; the last was taken", first_few(stamps)))
}

fn first_few(stamps: &[Stamp]) -> String {
    const SHOWN: usize = 5;
    let shown: Vec<String> = stamps.iter().take(SHOWN).map(Stamp::to_string).collect();
    format!("{}{}", shown.join(", "), if stamps.len() > SHOWN { ", …" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn july(day: u32) -> Date {
        Date::from_ymd_opt(2024, 7, day).unwrap()
    }

    fn series(days: &[u32]) -> PriceSeries {
        let mut series = PriceSeries::new("S", "test", "close");
        days.iter().for_each(|day| series.push(july(*day), f64::from(*day), None));
        series
    }

    #[test]
    fn a_day_that_one_leg_lacks_is_left_out_and_reported() {
        let aligned = align(&series(&[2, 3, 5]), &series(&[2, 3, 4, 5]));
        assert_eq!(aligned.bars, [2, 3, 5].map(|day| Bar::new(july(day), day.into(), day.into())));
        assert_eq!(
            aligned.warnings("Y", "X", Window::new(july(1), july(31))),
            ["Y has no price on 1 day that X has, left out of both: 2024-07-04"]
        );
        assert!(aligned.warnings("Y", "X", Window::new(july(5), july(31))).is_empty());
    }

    #[test]
    fn bars_out_of_order_keep_their_own_prices() {
        let aligned = align(&series(&[5, 2, 4, 3]), &series(&[3, 2, 1, 5]));
        assert_eq!(aligned.bars, [2, 3, 5].map(|day| Bar::new(july(day), day.into(), day.into())));
        assert_eq!((aligned.only_y, aligned.only_x), (vec![july(4)], vec![july(1)]));
    }

    #[test]
    fn a_close_that_is_nan_or_absent_is_no_price() {
        let mut y = series(&[1, 2, 3, 4]);
        y.closes[1] = f64::NAN;
        y.closes.pop();
        let aligned = align(&y, &series(&[1, 2, 3, 4]));
        assert_eq!(aligned.bars, [1, 3].map(|day| Bar::new(july(day), day.into(), day.into())));
        assert_eq!(aligned.only_x, [july(2), july(4)]);
    }

    #[test]
    fn a_stamp_that_comes_twice_is_reported() {
        let mut y = series(&[1, 2]);
        y.push(july(1), 7.0, None);
        let aligned = align(&y, &series(&[1, 2]));
        assert_eq!(aligned.bars, [Bar::new(july(1), 7.0, 1.0), Bar::new(july(2), 2.0, 2.0)]);
        assert_eq!(
            aligned.warnings("Y", "X", Window::new(july(1), july(31))),
            ["Y has more than one price on 2024-07-01; the last was taken"]
        );
    }

    #[test]
    fn a_leg_that_stops_ends_the_bars_and_says_so() {
        let aligned = align(&series(&[1, 2, 3, 4]), &series(&[1, 2]));
        assert_eq!(aligned.bars.len(), 2);
        let warnings = aligned.warnings("Y", "X", Window::new(july(1), july(31)));
        assert!(warnings[0].starts_with("X's prices stop") && warnings[0].contains("2024-07-02"));
    }
}
