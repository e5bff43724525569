//! Turns rows in any order into one price a day, and joins the pieces of a symbol.

use std::collections::BTreeMap;

use spreadline_engine::Date;

use super::calendar::Moment;
use super::error::{ReadError, Result, counted, list};
use super::notes::{Note, Topic};
use crate::PriceSeries;

/// A symbol's rows in the file's order. Most files have one a day, oldest first, and then these
/// are the series already.
pub(super) struct Quotes {
    pub series: PriceSeries,
    /// Each row's time of day, and its line.
    places: Vec<(i32, u32)>,
}

impl Quotes {
    pub fn new(mut series: PriceSeries, rows: usize) -> Self {
        series.dates.reserve_exact(rows);
        series.closes.reserve_exact(rows);
        Self { series, places: Vec::with_capacity(rows) }
    }

    #[inline]
    pub fn push(&mut self, moment: Moment, line: usize, price: f64, open: Option<f64>) {
        self.series.push(moment.date, price, open);
        self.places.push((moment.time, line as u32));
    }
}

/// A series, and what reading it gave cause to say.
pub(super) struct Found {
    pub series: PriceSeries,
    pub notes: Vec<Note>,
}

/// Makes a series of `quotes`. `blank` holds the dates of the rows that had no price.
pub(super) fn settle(quotes: Quotes, mut blank: Vec<Date>) -> Result<Found> {
    let Found { mut series, mut notes } = match quotes.series.dates.is_sorted_by(|a, b| a < b) {
        true => Found { series: quotes.series, notes: Vec::new() },
        false => one_a_day(&quotes)?,
    };
    series.dates.shrink_to_fit();
    series.closes.shrink_to_fit();
    blank.sort_unstable();
    blank.dedup();
    blank.retain(|date| series.dates.binary_search(date).is_err());
    if !blank.is_empty() {
        let text = format!("{} without a price: {}", counted(blank.len(), "day"), list(blank, 3));
        notes.push(Note::new(Topic::Blank, text));
    }
    Ok(Found { series, notes })
}

fn one_a_day(Quotes { series: rows, places }: &Quotes) -> Result<Found> {
    let moment = |row: usize| Moment { date: rows.dates[row], time: places[row].0 };
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by_key(|row| moment(*row));
    let mut series = PriceSeries::new(&rows.symbol, &rows.source, &rows.column);
    let (mut repeats, mut intraday) = (Vec::new(), 0);
    for day in order.chunk_by(|a, b| rows.dates[*a] == rows.dates[*b]) {
        let (first, last) = (day[0], day[day.len() - 1]);
        for pair in day.windows(2).filter(|pair| moment(pair[0]) == moment(pair[1])) {
            let [(a, a_line), (b, b_line)] =
                [pair[0], pair[1]].map(|row| (rows.closes[row], places[row].1));
            // Before the day's end, trades may share a second, and an hour may come twice.
            if a != b && moment(pair[0]) == moment(last) {
                let problem = format!(
                    "{} has two prices on {}: {a} on line {a_line} and {b} on line {b_line}; remove the wrong row",
                    rows.symbol, rows.dates[last]
                );
                return Err(ReadError::at(b_line as usize, problem));
            }
            repeats.extend((a == b).then_some(b_line));
        }
        intraday += usize::from(moment(first) != moment(last));
        series.push(rows.dates[last], rows.closes[last], rows.open(first));
    }
    let mut notes = Vec::new();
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
