//! Funding rates that come late, or not at all.

use std::collections::{BTreeMap, BTreeSet};

use spreadline_engine::book::Book;
use spreadline_engine::{Date, InstrumentKind, Stamp};

use super::terms::Terms;
use crate::paper::journal::RateSeen;
use crate::paper::settings::AccountSettings;
use crate::report::format::{counted, money};

/// What the late rates of one symbol came to.
#[derive(Default)]
struct LateRates<'a> {
    charged: Vec<&'a RateSeen>,
    paid: f64,
    of_closed_positions: f64,
    too_old: Vec<&'a RateSeen>,
}

/// Charges those of `rates` that belong to a bar up to `last_bar`, and adds `notes` of them. Returns the
/// part that closed positions owed, which is in no trade.
pub fn charge_late_rates(
    book: &mut Book,
    rates: &[RateSeen],
    last_bar: Option<Stamp>,
    settings: &AccountSettings,
    notes: &mut Vec<String>,
) -> f64 {
    let (timetable, mut by_symbol) = (settings.timetable(), BTreeMap::<&str, LateRates>::new());
    for seen in rates {
        let rate = timetable.funding_rate(seen.due, seen.rate);
        if Some(rate.bar) > last_bar {
            continue;
        }
        let late = by_symbol.entry(&seen.symbol).or_default();
        match book.charge_late_funding(&seen.symbol, &rate) {
            None => late.too_old.push(seen),
            Some(paid) if paid == Default::default() => {}
            Some(paid) => {
                late.charged.push(seen);
                late.paid += paid.of_open_positions + paid.of_closed_positions;
                late.of_closed_positions += paid.of_closed_positions;
            }
        }
    }
    for (symbol, late) in &by_symbol {
        if !late.charged.is_empty() {
            let (rates, paid) = (name_of(&late.charged), money(late.paid, settings.currency));
            let mut note = format!(
                "{symbol}'s {rates} came late; {paid} is charged now, on what was held then"
            );
            if late.of_closed_positions != 0.0 {
                let part = money(late.of_closed_positions, settings.currency);
                note += &format!(
                    ". Positions that have closed since owed {part}, which is in no trade"
                );
            }
            notes.push(note);
        }
        if !late.too_old.is_empty() {
            let rates = name_of(&late.too_old);
            notes.push(format!("{symbol}'s {rates} came too late to tell what was held then, and nothing is charged"));
        }
    }
    by_symbol.values().map(|late| late.of_closed_positions).sum()
}

fn name_of(rates: &[&RateSeen]) -> String {
    let first = rates[0].due.format("%F %R UTC");
    match rates.len() {
        1 => format!("funding rate of {first}"),
        count => format!("{} from {first} on", counted(count, "funding rate")),
    }
}

/// The held symbols that should have had a funding rate by now, so that each is noted once.
#[derive(Default)]
pub struct MissingRates {
    first_day: Option<Date>,
    noted: BTreeSet<String>,
}

impl MissingRates {
    /// Adds `notes` of the symbols that `book` holds `today`, and that have just gone a day without a rate.
    pub fn follow(
        &mut self,
        book: &Book,
        today: Date,
        terms: Terms,
        has_files: bool,
        notes: &mut Vec<String>,
    ) {
        let first_day = *self.first_day.get_or_insert(today);
        for (symbol, _) in book.holdings() {
            let symbol = symbol.as_str();
            let pays = terms
                .instrument(symbol)
                .kind
                .map_or(has_files, |it| it == InstrumentKind::Perpetual);
            let last = terms.known.perpetual(symbol).and_then(|it| it.funding.last());
            let since = last.map_or(first_day, |rate| rate.bar.date);
            if !pays || (today - since).num_days() <= 1 {
                self.noted.remove(symbol);
            } else if self.noted.insert(symbol.to_owned()) {
                notes.push(format!(
                    "{symbol} is held, and has had no funding rate since {since}; it pays none until its rates come"
                ));
            }
        }
    }
}
