//! What is the same for every (entry, exit) policy over one window.

use spreadline_engine::{Bar, FillTiming, Hedge, Legs, Window};

use super::rules::Rules;

pub(crate) struct Tape<'a> {
    pub bars: &'a [Bar],
    pub(super) rules: &'a Rules,
    pub(super) logs: Vec<Legs>,
    /// The entry that each bar offers, to any policy whose band its z is outside.
    pub(super) offers: Vec<Option<Offer>>,
    pub(super) barred: Vec<Barred>,
    /// Each bar's |z|, or NaN for none.
    sizes: Vec<f64>,
    /// The same for the bars with an offer: apart, since every entry threshold scans them all.
    reaches: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub z: f64,
    pub hedge: Hedge,
    pub exposure: f64,
}

/// Why a bar may hold no position.
#[derive(Clone, Copy)]
pub(super) struct Barred {
    /// A gate is shut.
    pub shut: bool,
    /// The curfew has begun.
    pub late: bool,
}

impl<'a> Tape<'a> {
    /// Runs the actors that no policy affects. Whatever a replay might refuse gives no tape.
    pub fn record(rules: &'a Rules, history: &'a [Bar], window: Window) -> Option<Self> {
        let days = window.locate(history);
        let played = &history[days.start.checked_sub(rules.warm_up)?..days.end];
        let bars = &history[days];
        let fill = rules.broker.fill;
        let sound = rules.formation.and_then(|it| it.through) < Some(bars.first()?.date)
            && played.iter().all(Bar::is_valid)
            && played.is_sorted_by(|one, next| one.stamp() < next.stamp())
            && (fill != FillTiming::NextOpen || bars.iter().all(|bar| bar.open.is_some()));
        if !sound {
            return None;
        }
        let mut tape = Self {
            bars,
            rules,
            logs: Vec::with_capacity(bars.len()),
            offers: Vec::with_capacity(bars.len()),
            barred: Vec::with_capacity(bars.len()),
            sizes: Vec::with_capacity(bars.len()),
            reaches: Vec::new(),
        };
        tape.run_actors(played)?;
        // An entry must be filled before the last close.
        let lead = if fill == FillTiming::NextClose { 2 } else { 1 };
        tape.offers[bars.len().saturating_sub(lead)..].fill(None);
        tape.reaches = tape.offers.iter().map(|it| it.map_or(f64::NAN, |it| it.z.abs())).collect();
        Some(tape)
    }

    fn run_actors(&mut self, played: &[Bar]) -> Option<()> {
        let Rules { warm_up, mut estimator, mut gates, stops, curfew, mut sizer, .. } =
            self.rules.clone();
        for (at, bar) in played.iter().enumerate() {
            let (logs, trading) = (bar.logs(), at >= warm_up);
            let hedge = estimator.observe(logs).ok()?;
            if hedge.is_some_and(|it| !is_sound(it)) {
                return None;
            }
            let z = hedge.and_then(|hedge| hedge.z(logs));
            let offer = |(z, hedge)| Some(Offer { z, hedge, exposure: sizer.observe(z, hedge)? });
            let offer = z.zip(hedge).and_then(offer);
            let mut shut = false;
            gates.iter_mut().for_each(|gate| shut |= gate.observe(logs, trading));
            let late = match curfew {
                Some(curfew) => bar.time?.clock() >= curfew.from,
                None => false,
            };
            if trading {
                self.offers.push(offer.filter(|offer| !shut && !late && offer.z.abs() < stops.z));
                self.sizes.push(z.map_or(f64::NAN, f64::abs));
                self.logs.push(logs);
                self.barred.push(Barred { shut, late });
            }
        }
        Some(())
    }

    /// The prices at which an order due on `day` meets the market.
    pub(super) fn market(&self, day: usize) -> Legs {
        let bar = &self.bars[day];
        bar.open.filter(|_| self.rules.broker.fill == FillTiming::NextOpen).unwrap_or(bar.close)
    }

    /// The bars from a decision to its fill.
    pub(super) fn lag(&self) -> usize {
        usize::from(self.rules.broker.fill != FillTiming::SameClose)
    }
}

fn is_sound(Hedge { alpha, beta, mean, sigma, .. }: Hedge) -> bool {
    (alpha + beta + mean + sigma).is_finite() && sigma >= 0.0
}

/// Where the next entry is decided, from any bar of a tape on, under one entry threshold.
pub(crate) struct Entries {
    threshold: f64,
    outside: Vec<usize>,
    /// The next bar on which z is inside the band. It is found when a guard first stops a trade.
    inside: Vec<usize>,
}

impl Entries {
    pub fn new() -> Self {
        Self { threshold: f64::NAN, outside: Vec::new(), inside: Vec::new() }
    }

    /// Takes another `threshold`, and returns whether it differs from the last.
    #[inline]
    pub fn set(&mut self, tape: &Tape, threshold: f64) -> bool {
        let differs = threshold != self.threshold;
        if differs {
            self.threshold = threshold;
            index_next(&mut self.outside, &tape.reaches, |reach| reach > threshold);
            self.inside.clear();
        }
        differs
    }

    /// The first bar from `day` on that decides an entry. If the last trade was `stopped`, z must
    /// first come back inside the band.
    #[inline]
    pub(super) fn next(&mut self, tape: &Tape, day: usize, stopped: bool) -> usize {
        if !stopped {
            return self.outside[day];
        }
        if self.inside.is_empty() {
            index_next(&mut self.inside, &tape.sizes, |size| size <= self.threshold);
        }
        self.outside[self.inside[day]]
    }
}

/// Notes for each position, and for the end, the first from there on whose value `counts`.
fn index_next(index: &mut Vec<usize>, values: &[f64], counts: impl Fn(f64) -> bool) {
    let mut next = values.len();
    index.resize(next + 1, next);
    for (at, (slot, value)) in index.iter_mut().zip(values).enumerate().rev() {
        next = if counts(*value) { at } else { next };
        *slot = next;
    }
}
