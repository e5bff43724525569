//! Finds a policy's next entry in one step, from any bar on.

use super::indicators::WindowIndicators;

/// Where the next entry is decided under one entry threshold. It serves one window's indicators.
pub(crate) struct EntryIndex {
    threshold: f64,
    /// For each bar, the first from there on with a possible entry beyond the threshold.
    next_outside: Vec<usize>,
    /// For each bar, the first from there on whose z is within the threshold. It is filled when a
    /// guard first stops a trade.
    next_inside: Vec<usize>,
}

impl EntryIndex {
    pub fn new() -> Self {
        Self { threshold: f64::NAN, next_outside: Vec::new(), next_inside: Vec::new() }
    }

    /// Takes another `threshold`, and returns whether it differs from the last.
    #[inline]
    pub fn set_threshold(&mut self, indicators: &WindowIndicators, threshold: f64) -> bool {
        let differs = threshold != self.threshold;
        if differs {
            self.threshold = threshold;
            index_next(&mut self.next_outside, &indicators.entry_abs_z, |z| z > threshold);
            self.next_inside.clear();
        }
        differs
    }

    /// The first bar from `place` on that decides an entry, or the number of bars if none does. If
    /// the last trade was `stopped`, z must first come back within the threshold.
    #[inline]
    pub(super) fn next(
        &mut self,
        indicators: &WindowIndicators,
        place: usize,
        stopped: bool,
    ) -> usize {
        if !stopped {
            return self.next_outside[place];
        }
        if self.next_inside.is_empty() {
            index_next(&mut self.next_inside, &indicators.abs_z, |z| z <= self.threshold);
        }
        self.next_outside[self.next_inside[place]]
    }
}

/// Writes for each place, and for the end, the first place from there on whose value `matches`.
fn index_next(index: &mut Vec<usize>, values: &[f64], matches: impl Fn(f64) -> bool) {
    let mut next = values.len();
    index.resize(next + 1, next);
    for (place, (slot, value)) in index.iter_mut().zip(values).enumerate().rev() {
        if matches(*value) {
            next = place;
        }
        *slot = next;
    }
}
