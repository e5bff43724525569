//! Turns two legs' rows into bars, and decides what to do with a day that one of them lacks.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use chrono::NaiveTime;
use spreadline_engine::{Bar, Date, Legs};

use super::clock::{after, minute};
use super::{LiveBar, Plan, Time, Update};
use crate::PriceSeries;

/// One leg's prices on one day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quote {
    /// The adjusted close.
    pub close: f64,
    /// The open, on the same scale.
    pub open: Option<f64>,
    /// The close as the exchange printed it.
    pub quoted: f64,
}

impl Quote {
    /// A quote, if `close` is a price. An open that is not one is dropped.
    pub fn new(close: f64, open: Option<f64>) -> Option<Self> {
        let is_price = |price: &f64| price.is_finite() && *price > 0.0;
        is_price(&close).then(|| Self { close, open: open.filter(is_price), quoted: close })
    }
}

/// A leg's finished days. `None` is a day that the source lists without a price.
pub(crate) type Rows = BTreeMap<Date, Option<Quote>>;

pub(super) fn rows_of(series: &PriceSeries) -> Rows {
    let quotes = (0..series.dates.len()).map(|at| Quote::new(series.closes[at], series.open(at)));
    series.dates.iter().copied().zip(quotes).collect()
}

pub(super) fn bar_of(date: Date, y: Quote, x: Quote) -> LiveBar {
    let mut bar = Bar::new(date, y.close, x.close);
    bar.open = y.open.zip(x.open).map(|(y, x)| Legs::new(y, x));
    LiveBar::new(bar, Legs::new(y.quoted, x.quoted), Legs::new(1.0, 1.0))
}

fn skipped(date: Date, lacking: &str) -> String {
    format!("{date} was skipped: no price came for {lacking}")
}

/// A day that still lacks a price.
#[derive(Debug)]
pub(crate) struct Late {
    pub message: String,
    /// When later days stop waiting for it, unless that has passed.
    pub deadline: Option<Time>,
}

/// Queues the overlap and every new bar that need not wait.
///
/// A day is skipped only when its time is up and a later day is complete. Both conditions follow
/// from the rows and the clock alone, so a restart changes nothing.
pub(crate) fn release(
    [y, x]: &[Rows; 2],
    plan: &Plan,
    queue: &mut VecDeque<Update>,
) -> Option<Late> {
    let now = plan.clock.now();
    let from = plan.first_wanted().unwrap_or(Date::MIN);
    let dates: BTreeSet<Date> = y.range(from..).chain(x.range(from..)).map(|row| *row.0).collect();
    let mut begun = plan.overlap.is_some();
    let mut gaps: Vec<(Date, String)> = Vec::new();
    for date in dates {
        let quotes = [y, x].map(|rows| rows.get(&date).copied().flatten());
        if let [Some(y), Some(x)] = quotes {
            let mut day = bar_of(date, y, x);
            day.notes = gaps.drain(..).map(|(date, lacking)| skipped(date, &lacking)).collect();
            queue.push_back(Update::Bar(day));
            begun = true;
        } else if begun && plan.is_new(date) {
            let lacking = plan.pair.iter().zip(quotes).filter(|(_, quote)| quote.is_none());
            let lacking: Vec<&str> = lacking.map(|(symbol, _)| symbol.as_str()).collect();
            let lacking = lacking.join(" or ");
            if let Some(deadline) = deadline(date, plan, now) {
                let message = format!(
                    "{date} has no price yet for {lacking}; later days wait for it until {}",
                    minute(deadline)
                );
                return Some(Late { message, deadline: Some(deadline) });
            }
            gaps.push((date, lacking));
        }
    }
    let (date, lacking) = gaps.first()?;
    let message = format!(
        "{date} has no price for {lacking}, and will be skipped when a later day has both legs"
    );
    Some(Late { message, deadline: None })
}

/// The end of the wait for `date`, if it is still running. Made-up future days are not awaited.
fn deadline(date: Date, plan: &Plan, now: Time) -> Option<Time> {
    let midnight = date.succ_opt()?.and_time(NaiveTime::MIN).and_utc();
    let deadline = after(midnight, plan.patience);
    (now < deadline && date <= now.date_naive().succ_opt()?).then_some(deadline)
}
