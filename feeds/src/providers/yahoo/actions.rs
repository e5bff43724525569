//! The splits and dividends that Yahoo lists, and has not put into its prices.

use std::collections::BTreeMap;

use spreadline_engine::{Date, Stamp};

use crate::live::LiveQuote;
use crate::live::sources::QuotesByStamp;

/// A 6-for-5 split. A smaller one can't be told from a day's move.
const SMALLEST_SPLIT: f64 = 1.2;

#[derive(Default)]
pub(super) struct Actions {
    /// The new shares for each old one, by the first day of trading in them.
    pub splits: BTreeMap<Date, f64>,
    /// The amount for each share, by ex-date.
    pub dividends: BTreeMap<Date, f64>,
}

impl Actions {
    /// Adjusts the rows before each. Yahoo may list a split a day before it restates the past, so
    /// a split counts only where the prices still show its step.
    pub fn apply(&self, rows: &mut QuotesByStamp) {
        for (&date, ratio) in &self.splits {
            let Some((before, after)) = around(rows, date) else { continue };
            let step = after.close / before.close;
            let is_large = ratio.max(ratio.recip()) >= SMALLEST_SPLIT;
            if is_large && (step * ratio).ln().abs() < step.ln().abs() / 2.0 {
                adjust(rows, date, |price| price / ratio, true);
            }
        }
        for (&date, amount) in &self.dividends {
            let factor = around(rows, date).map(|(before, _)| 1.0 - amount / before.quoted);
            if let Some(factor) = factor.filter(|factor| *factor > 0.0 && *factor < 1.0) {
                adjust(rows, date, |price| price * factor, false);
            }
        }
    }
}

/// The last quote before `date`, and the first from then on.
fn around(rows: &QuotesByStamp, date: Date) -> Option<(LiveQuote, LiveQuote)> {
    let date = Stamp::from(date);
    let before = rows.range(..date).rev().find_map(|(_, quote)| *quote)?;
    Some((before, rows.range(date..).find_map(|(_, quote)| *quote)?))
}

fn adjust(rows: &mut QuotesByStamp, before: Date, change: impl Fn(f64) -> f64, quoted_too: bool) {
    for quote in rows.range_mut(..Stamp::from(before)).filter_map(|(_, quote)| quote.as_mut()) {
        (quote.close, quote.open) = (change(quote.close), quote.open.map(&change));
        if quoted_too {
            quote.quoted = change(quote.quoted);
        }
    }
}
