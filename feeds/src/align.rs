use std::cmp::Ordering;

use spreadline_engine::{Bar, Date, Window};

use crate::PriceSeries;

/// Two legs joined by date.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Aligned {
    /// A bar for each day on which both legs have a price. No price is carried forward.
    pub bars: Vec<Bar>,
    /// The days that only Y has.
    pub only_y: Vec<Date>,
    /// The days that only X has.
    pub only_x: Vec<Date>,
}

/// Joins two legs on the days that both have.
pub fn align(y: &PriceSeries, x: &PriceSeries) -> Aligned {
    let mut aligned = Aligned { bars: Vec::new(), only_y: Vec::new(), only_x: Vec::new() };
    let (mut i, mut j) = (0, 0);
    while let (Some(&y_date), Some(&x_date)) = (y.dates.get(i), x.dates.get(j)) {
        let order = y_date.cmp(&x_date);
        match order {
            Ordering::Less => aligned.only_y.push(y_date),
            Ordering::Greater => aligned.only_x.push(x_date),
            Ordering::Equal => {
                let bar = Bar::new(y_date, y.closes[i], x.closes[j]);
                let opens = y.open(i).zip(x.open(j));
                aligned.bars.push(opens.map_or(bar, |(y, x)| bar.with_open(y, x)));
            }
        }
        i += usize::from(order.is_le());
        j += usize::from(order.is_ge());
    }
    aligned.only_y.extend(&y.dates[i..]);
    aligned.only_x.extend(&x.dates[j..]);
    aligned
}

impl Aligned {
    /// Says which days inside `window` were left out because one leg lacks them.
    pub fn warnings(&self, y: &str, x: &str, window: Window) -> Vec<String> {
        let Some(common) = Window::spanning(&self.bars) else { return Vec::new() };
        let mut warnings = Vec::new();
        for (has, lacks, days) in [(y, x, &self.only_y), (x, y, &self.only_x)] {
            let days = days.iter().filter(|day| window.contains(**day) && **day > common.from);
            let (inside, after): (Vec<Date>, Vec<Date>) = days.partition(|day| **day < common.to);
            if !inside.is_empty() {
                warnings.push(format!(
                    "{lacks} has no price on {} that {has} has, left out of both: {}",
                    count(inside.len()),
                    list(&inside)
                ));
            }
            if !after.is_empty() {
                warnings.push(format!(
                    "{lacks}'s prices stop while {has} has {} more, so the replay ends on {}, the last day that both have",
                    count(after.len()),
                    common.to
                ));
            }
        }
        warnings
    }
}

fn count(days: usize) -> String {
    format!("{days} day{}", if days == 1 { "" } else { "s" })
}

fn list(days: &[Date]) -> String {
    const SHOWN: usize = 5;
    let shown: Vec<String> = days.iter().take(SHOWN).map(Date::to_string).collect();
    format!("{}{}", shown.join(", "), if days.len() > SHOWN { ", …" } else { "" })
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
    fn a_leg_that_stops_ends_the_bars_and_says_so() {
        let aligned = align(&series(&[1, 2, 3, 4]), &series(&[1, 2]));
        assert_eq!(aligned.bars.len(), 2);
        let warnings = aligned.warnings("Y", "X", Window::new(july(1), july(31)));
        assert!(warnings[0].starts_with("X's prices stop") && warnings[0].contains("2024-07-02"));
    }
}
