//! Turns rows in any order into one price a day, and joins the pieces of a symbol.

use std::collections::BTreeMap;

use spreadline_engine::Date;

use super::calendar::Moment;
use super::error::{ReadError, Result, counted, list};
use super::notes::{Note, Topic};
use crate::PriceSeries;

/// One row's prices.
pub(super) struct Quote {
    pub moment: Moment,
    pub line: usize,
    pub price: f64,
    pub open: Option<f64>,
}

/// A series, and what reading it gave cause to say.
pub(super) struct Found {
    pub series: PriceSeries,
    pub notes: Vec<Note>,
}

/// Fills `series` from `quotes`. `blank` holds the dates of the rows that had no price.
pub(super) fn settle(
    mut series: PriceSeries,
    mut quotes: Vec<Quote>,
    mut blank: Vec<Date>,
) -> Result<Found> {
    if !quotes.is_sorted_by_key(|quote| quote.moment) {
        quotes.sort_by_key(|quote| quote.moment);
    }
    series.dates.reserve_exact(quotes.len());
    series.closes.reserve_exact(quotes.len());
    let (mut repeats, mut intraday) = (Vec::new(), 0);
    for day in quotes.chunk_by(|a, b| a.moment.date == b.moment.date) {
        let (first, last) = (&day[0], &day[day.len() - 1]);
        for pair in day.windows(2).filter(|pair| pair[0].moment == pair[1].moment) {
            let (a, b) = (&pair[0], &pair[1]);
            // Trades share a second, and an hour comes twice when the clocks go back.
            if a.price != b.price && a.moment == last.moment {
                let problem = format!(
                    "{} has two prices on {}: {} on line {} and {} on line {}; remove the wrong row",
                    series.symbol, a.moment.date, a.price, a.line, b.price, b.line
                );
                return Err(ReadError::at(b.line, problem));
            }
            repeats.extend((a.price == b.price).then_some(b.line));
        }
        intraday += usize::from(first.moment != last.moment);
        series.push(last.moment.date, last.price, first.open);
    }
    blank.sort_unstable();
    blank.dedup();
    blank.retain(|date| series.dates.binary_search(date).is_err());
    let mut notes = Vec::new();
    if !blank.is_empty() {
        let text = format!("{} without a price: {}", counted(blank.len(), "day"), list(blank, 3));
        notes.push(Note::new(Topic::Blank, text));
    }
    if !repeats.is_empty() {
        let count = counted(repeats.len(), "repeated row");
        notes.push(Note::new(
            Topic::Repeat,
            format!("{count} read once (line {})", list(repeats, 3)),
        ));
    }
    if intraday > 0 {
        let days = counted(intraday, "day");
        let text =
            format!("several rows a day on {days}; each day's last price was taken as its close");
        notes.push(Note::new(Topic::Intraday, text));
    }
    Ok(Found { series, notes })
}

/// Joins the pieces of one symbol, as from a file a year. Where they overlap they must agree.
pub(super) fn join(mut pieces: Vec<Found>) -> Result<Found> {
    if pieces.len() == 1 {
        return Ok(pieces.swap_remove(0));
    }
    let mut days: BTreeMap<Date, (&PriceSeries, usize)> = BTreeMap::new();
    for Found { series, .. } in &pieces {
        for (index, date) in series.dates.iter().enumerate() {
            let (other, at) = *days.entry(*date).or_insert((series, index));
            let (a, b) = (other.closes[at], series.closes[index]);
            // Two formats may keep different numbers of digits.
            if (a / b - 1.0).abs() > 1e-6 {
                return Err(ReadError::new(format!(
                    "{} has two prices on {date}: {a} in {} (column {}) and {b} in {} (column {}); keep only one of them",
                    series.symbol, other.source, other.column, series.source, series.column
                )));
            }
        }
    }
    let first = &pieces[0].series;
    let sources = list(pieces.iter().map(|piece| &piece.series.source), 2);
    let mut series = PriceSeries::new(&first.symbol, sources, &first.column);
    for (date, (piece, index)) in days {
        series.push(date, piece.closes[index], piece.open(index));
    }
    let text = format!("joined from {} pieces; check that all are adjusted alike", pieces.len());
    let mut notes: Vec<Note> = pieces.into_iter().flat_map(|piece| piece.notes).collect();
    notes.push(Note::new(Topic::Joined, text));
    Ok(Found { series, notes })
}
