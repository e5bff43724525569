//! How far apart the rows of an intraday series are.

use super::zone::seconds;
use crate::series::PriceSeries;

/// Minutes. Rows further apart than this, on two dates, have a night between them.
const NIGHT: usize = 12 * 60;

/// The minutes from row to row, nights aside. Ticks are 0 minutes apart.
pub(crate) struct Spacing {
    /// The commonest gap. `None` if there is at most one row a day.
    pub commonest: Option<u32>,
    /// The commonest gap, if most are that long.
    pub usual: Option<u32>,
    /// The prices' own step: a gap of which 19 in 20 are multiples.
    pub step: Option<u32>,
}

impl Spacing {
    pub fn of(series: &PriceSeries) -> Self {
        let mut counts = [0_usize; 26 * 60];
        let mut rows = series.stamps().map(|stamp| (stamp.date, seconds(stamp)));
        let mut before = rows.next().unwrap_or_default();
        for row in rows {
            // Rounded, since prices that are polled come a second early or late.
            let minutes = ((row.1 - before.1 + 30) / 60) as usize;
            if let Some(count) = counts.get_mut(minutes) {
                *count += usize::from(row.0 == before.0 || minutes <= NIGHT);
            }
            before = row;
        }
        let gaps = || (0..counts.len() as u32).zip(counts).filter(|(_, count)| *count > 0);
        let total: usize = counts.iter().sum();
        let commonest = gaps().rev().max_by_key(|(_, count)| *count).map(|(gap, _)| gap);
        let is_step = |step: &u32| {
            let multiples = gaps().filter(|(gap, _)| *gap > 0 && gap.is_multiple_of(*step));
            multiples.map(|(_, count)| count).sum::<usize>() * 20 >= total * 19
        };
        let shortest = gaps().next().map(|(gap, _)| gap);
        Self {
            commonest,
            usual: commonest.filter(|gap| counts[*gap as usize] * 2 > total),
            step: commonest.into_iter().chain(shortest).find(is_step),
        }
    }

    /// The minutes that a row lasts. They are 0 where the rows show no length, as ticks and a
    /// lone row don't.
    pub fn row_minutes(&self) -> u32 {
        self.usual.or(self.step).or(self.commonest).unwrap_or(0)
    }
}
