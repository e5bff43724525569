//! Holds a close against its day's high, low and open, to catch a mislabelled column.

/// How closes lie against their days' ranges.
#[derive(Debug, Default)]
pub(super) struct Ranges {
    days: usize,
    outside: usize,
    /// The first row outside its range.
    pub first_outside: Option<usize>,
    /// The rows so far outside that rounding or a late settlement cannot be the cause.
    pub far_outside: Vec<usize>,
}

impl Ranges {
    /// Prices that were adjusted and then rounded may miss by this much.
    const ROUNDING: f64 = 1.0001;
    const FAR: f64 = 1.05;

    #[inline]
    pub fn add(&mut self, row: usize, close: f64, low: f64, high: f64) {
        let beyond = |slack: f64| close > high * slack || close * slack < low;
        self.days += 1;
        if beyond(Self::ROUNDING) {
            self.outside += 1;
            self.first_outside.get_or_insert(row);
            if beyond(Self::FAR) {
                self.far_outside.push(row);
            }
        }
    }

    /// Whether so many closes are outside that the column cannot be the close of these ranges.
    pub fn mostly_outside(&self) -> bool {
        self.outside * 2 > self.days && self.outside > 1
    }

    /// Whether the closes are surely on the ranges' scale.
    pub fn inside(&self) -> bool {
        self.days > 0 && self.outside * 50 <= self.days
    }

    pub fn share(&self) -> String {
        format!("{} of {} days", self.outside, self.days)
    }
}

/// Whether each open lies near the close before it (true), or each close near the open before it
/// (false: the two are swapped). `None` if the prices, oldest first, do not clearly say.
pub(super) fn open_follows_close(opens: &[f64], closes: &[f64]) -> Option<bool> {
    let (mut kept, mut swapped) = (0.0, 0.0);
    for (opens, closes) in opens.windows(2).zip(closes.windows(2)) {
        let (overnight, reversed) = ((opens[1] - closes[0]).abs(), (closes[1] - opens[0]).abs());
        kept += f64::from(u8::from(overnight < reversed));
        swapped += f64::from(u8::from(reversed < overnight));
    }
    // A sign test, at three standard deviations.
    let clear = f64::abs(kept - swapped) > 3.0 * f64::sqrt(kept + swapped);
    clear.then_some(kept > swapped)
}
