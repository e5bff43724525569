//! One bar's prices of a set of legs, and the bar of Y and X that each of its spreads makes of them.

use super::bar::{Bar, Legs};
use super::quote::Quote;
use super::spread_legs::{LegSet, SpreadKind, SpreadLegs};
use super::stamp::Stamp;

/// A factor spread has a bar only if the legs that have a price make up this much of its blend.
const LEAST_PRICED_WEIGHT: f64 = 0.9;

/// The prices of a [`LegSet`] on one bar. A leg that has none stands at its last close.
#[derive(Debug, Clone)]
pub struct LegQuotes {
    closes: Prices,
    opens: Option<Prices>,
    /// The places of the legs that have no price on this bar, in order.
    unpriced: Vec<usize>,
}

/// Each leg's close, or each leg's open.
#[derive(Debug, Clone, Default)]
struct Prices {
    of_legs: Vec<f64>,
    /// The log price of each of the set's portfolios.
    of_portfolios: Vec<f64>,
}

impl Prices {
    fn value_portfolios(&mut self, set: &LegSet) {
        self.of_portfolios.clear();
        self.of_portfolios.resize(set.portfolios().len(), 0.0);
        for (leg, price) in self.of_legs.iter().enumerate() {
            let log = price.ln();
            for (sum, weights) in self.of_portfolios.iter_mut().zip(set.portfolios()) {
                *sum += weights[leg] * log;
            }
        }
    }

    fn of_y_and_x(&self, legs: &SpreadLegs) -> Legs {
        let parts = legs.loadings().iter().zip(&self.of_portfolios);
        let log_of_x: f64 = parts.map(|(loading, log)| loading * log).sum();
        Legs::new(self.of_legs[legs.y()], log_of_x.exp())
    }
}

impl LegQuotes {
    /// The legs of `set` at their `last_closes`, before a bar is [taken](Self::take).
    pub fn standing_at(set: &LegSet, last_closes: Vec<f64>) -> Self {
        let unpriced = Vec::from_iter(0..last_closes.len());
        let mut closes = Prices { of_legs: last_closes, of_portfolios: Vec::new() };
        closes.value_portfolios(set);
        Self { closes, opens: None, unpriced }
    }

    /// Moves on to a bar on which each leg of `set` has one of `quotes`, or none.
    pub fn take(&mut self, set: &LegSet, quotes: impl Iterator<Item = Option<Quote>>) {
        self.unpriced.clear();
        let (mut opens, mut has_opens) = (self.opens.take().unwrap_or_default(), true);
        opens.of_legs.clear();
        for (place, (close, quote)) in self.closes.of_legs.iter_mut().zip(quotes).enumerate() {
            match quote {
                Some(quote) => *close = quote.close,
                None => self.unpriced.push(place),
            }
            match quote.map_or(Some(*close), |quote| quote.open) {
                Some(open) if has_opens => opens.of_legs.push(open),
                _ => has_opens = false,
            }
        }
        self.closes.value_portfolios(set);
        if has_opens {
            opens.value_portfolios(set);
            self.opens = Some(opens);
        }
    }

    /// Whether the spread of these `legs` has this bar.
    pub fn make_bar_of(&self, legs: &SpreadLegs) -> bool {
        if legs.kind() != SpreadKind::Factor {
            return self.unpriced.is_empty();
        }
        let lacking: f64 = self.unpriced.iter().map(|place| legs.weights()[*place].abs()).sum();
        self.is_priced(legs.y()) && 1.0 - lacking >= LEAST_PRICED_WEIGHT
    }

    /// What its actors see on the bar of `now`. If it lacks the bar, these are the last known closes.
    pub fn bar(&self, legs: &SpreadLegs, now: Stamp) -> Bar {
        let open = self.opens.as_ref().map(|opens| opens.of_y_and_x(legs));
        Bar { date: now.date, time: now.time, close: self.closes.of_y_and_x(legs), open }
    }

    pub(crate) fn is_priced(&self, place: usize) -> bool {
        self.unpriced.binary_search(&place).is_err()
    }

    pub(crate) fn unpriced(&self) -> &[usize] {
        &self.unpriced
    }

    /// Each leg's last known close.
    pub(crate) fn closes(&self) -> &[f64] {
        &self.closes.of_legs
    }

    /// Each leg's open, if all that have a price have one.
    pub(crate) fn opens(&self) -> Option<&[f64]> {
        self.opens.as_ref().map(|opens| &opens.of_legs[..])
    }
}
