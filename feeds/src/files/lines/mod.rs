//! Reads a table that arrives a line at a time, as a live feed's does.
//!
//! Each row takes the six steps of a file, as a table of the header and that one row. So a line
//! may be written in any way that a file's row may, and costs the same however many came before
//! it. What a file settles by looking down a column, such as the order of day and month, a line
//! must show by itself or get from an option.

mod header;
mod json;

use std::collections::HashSet;

use chrono::Datelike;
use spreadline_engine::market::Symbol;
use spreadline_engine::{Quote, Stamp};

use super::cells::{self, SEPARATORS};
use super::error::ReadError;
use super::inputs;
use super::options::ReadOptions;
use super::spelling::number::is_missing;
use super::symbols::{self, Prices};
use crate::{PriceSeries, WallClock, Zone};
use header::LineHeader;
use json::JsonLine;

/// What messages and logs call the input.
const NAME: &str = "stdin";

/// What one line holds.
pub(crate) enum LineContent {
    Row(LineRow),
    /// A row that lacks a price which it needs. That costs only its own bar. It holds what a pair's
    /// line says of the other leg, if that has a price.
    Unpriced(Option<LineRow>),
    /// A header, a title, a comment or nothing.
    NoRow,
}

/// The prices of one line.
pub(crate) struct LineRow {
    pub stamp: Stamp,
    /// Each symbol is spelled as it was asked for.
    pub quotes: Vec<(Symbol, Quote)>,
}

/// Why a line gave no row.
enum LineFault {
    Unpriced,
    /// The line is not what its form calls for.
    Malformed,
    /// One of its values is wrong, in this way.
    Value(String),
}

/// Reads the lines of a CSV table with a column for each symbol, or JSON lines.
pub(crate) struct LineReader {
    /// With none, every column is a symbol's.
    symbols: Vec<Symbol>,
    /// The same, for looking up a column's symbol.
    symbol_set: HashSet<Symbol>,
    /// The symbols that each line needs, if its rows are the whole bars of a pair or a basket.
    pair: Option<Vec<String>>,
    is_daily: bool,
    zone: Zone,
    options: ReadOptions,
    header: LineHeader,
    /// Whether a row has come below the header, which is then complete.
    is_in_rows: bool,
    last: Option<Stamp>,
}

impl LineReader {
    /// A reader of daily rows, in which any symbol may lack a price. `zone` is the exchange's.
    pub fn new(symbols: Vec<Symbol>, options: ReadOptions, zone: Zone) -> Self {
        Self {
            symbol_set: symbols.iter().cloned().collect(),
            symbols,
            pair: None,
            is_daily: true,
            zone,
            options: ReadOptions { keeps_rows: true, ..options },
            header: LineHeader::default(),
            is_in_rows: false,
            last: None,
        }
    }

    /// Makes each row need a price of every symbol.
    pub fn of_whole_pairs(self) -> Self {
        let names = Vec::from_iter(self.symbols.iter().map(Symbol::to_string));
        Self { pair: Some(names).filter(|names| !names.is_empty()), ..self }
    }

    /// Says that the rows' times of day decide the bars.
    pub fn of_intraday_rows(self) -> Self {
        Self { is_daily: false, ..self }
    }

    /// Reads the next line, which `has_end` unless the input stopped inside it. The error says what
    /// is wrong with it.
    pub fn read(&mut self, line: &str, has_end: bool) -> Result<LineContent, String> {
        let is_blank = !line.contains(char::is_alphanumeric);
        if is_blank || line.starts_with('#') || self.header.has_line(line) {
            return Ok(LineContent::NoRow);
        }
        let is_json = line.trim_start().starts_with('{');
        let row = if is_json {
            self.read_json(line)
        } else if self.header.is_empty() || !self.is_in_rows && !line.contains(char::is_numeric) {
            self.header.push_line(line);
            return Ok(LineContent::NoRow);
        } else if !has_end && self.header.is_wider_than(line) {
            return Err(format!(
                "`{}` is cut off: it has fewer cells than the header, and no line end; send it again whole",
                excerpt(line)
            ));
        } else {
            self.is_in_rows = true;
            self.read_row(&self.header, line, &self.options)
        };
        match row {
            Ok(mut row) => {
                row.stamp = self.in_second_pass(row.stamp);
                self.last = Some(row.stamp);
                Ok(LineContent::Row(row))
            }
            Err(LineFault::Unpriced) => Ok(LineContent::Unpriced(self.lone_leg(line, is_json))),
            Err(LineFault::Malformed) => Err(self.malformed(line, is_json)),
            Err(LineFault::Value(problem)) => Err(problem),
        }
    }

    /// Reads a pair's line again, as one in which any symbol may lack a price.
    fn lone_leg(&mut self, line: &str, is_json: bool) -> Option<LineRow> {
        let pair = self.pair.take()?;
        let row = if is_json {
            self.read_json(line)
        } else {
            self.read_row(&self.header, line, &self.options)
        };
        self.pair = Some(pair);
        row.ok().filter(|row| row.quotes.len() < self.symbols.len())
    }

    /// The symbols asked for that neither `row` nor the header has.
    pub fn symbols_without_column(&self, row: &LineRow) -> Vec<&Symbol> {
        let priced: HashSet<&Symbol> = row.quotes.iter().map(|(symbol, _)| symbol).collect();
        let is_absent = |it: &&Symbol| !priced.contains(it) && !mentions(self.header.text(), it);
        self.symbols.iter().filter(is_absent).collect()
    }

    fn read_json(&self, line: &str) -> Result<LineRow, LineFault> {
        match json::parse(line, &self.symbols).ok_or(LineFault::Malformed)? {
            JsonLine::Bar(bar) => {
                let quotes = self
                    .symbols
                    .iter()
                    .cloned()
                    .zip([0, 1].map(|leg| Quote::of_leg(&bar, leg)))
                    .collect();
                Ok(LineRow { stamp: bar.stamp(), quotes })
            }
            JsonLine::Table { header, row } => {
                let options = ReadOptions { decimal: Some("point".into()), ..self.options.clone() };
                self.read_row(&header, &row, &options)
            }
        }
    }

    /// A file's far-off year is taken for a slip unless the next row has it too. So a row whose
    /// year follows on from the last row's is read with itself for a neighbour.
    fn read_row(
        &self,
        header: &LineHeader,
        row: &str,
        options: &ReadOptions,
    ) -> Result<LineRow, LineFault> {
        let row = self.with_time_as_price(header, row).unwrap_or_else(|| row.to_owned());
        let alone = format!("{}{row}\n", header.text());
        let fault = match self.read_table(&alone, options) {
            Ok(row) => return Ok(row),
            Err(fault) => fault,
        };
        match self.read_table(&format!("{alone}{row}\n"), options) {
            Ok(row) if self.follows_last_year(row.stamp) => Ok(row),
            Err(LineFault::Unpriced) => Err(LineFault::Unpriced),
            _ => Err(fault),
        }
    }

    fn follows_last_year(&self, stamp: Stamp) -> bool {
        self.last.is_none_or(|last| last.date.year().abs_diff(stamp.date.year()) <= 1)
    }

    /// TIME is a ticker too, and in a row alone its price of 15 would pass for three o'clock. This
    /// gives such a price a decimal, if the symbol is wanted or is headed as tickers are.
    fn with_time_as_price(&self, header: &LineHeader, row: &str) -> Option<String> {
        let is_wanted = self.symbol_set.contains(&Symbol::new("TIME"));
        let stands_out =
            header.text().contains(char::is_lowercase) && (self.is_daily || row.contains(':'));
        if !is_wanted && !stands_out {
            return None;
        }
        let is_ticker = |heading: &String| heading == "TIME" || is_wanted && heading == "time";
        let column = header.headings().iter().position(is_ticker).filter(|column| *column > 0)?;
        let separator = header.separator();
        let cells = cells::cut_line(row, separator)?;
        let whole: u32 = cells.cell(0, column).parse().ok()?;
        let has_commas = match &self.options.decimal {
            Some(mark) => mark == "comma" || mark == ",",
            None => separator != b',' && row.contains(',') && !row.contains('.'),
        };
        let price = json::quoted(&format!("{whole}{}0", if has_commas { ',' } else { '.' }));
        let mut cells = Vec::from_iter((0..cells.width(0)).map(|column| cells.raw(0, column)));
        cells[column] = &price;
        Some(cells.join(&char::from(separator).to_string()))
    }

    /// Reads the text of a header and its row, as a file.
    fn read_table(&self, table: &str, options: &ReadOptions) -> Result<LineRow, LineFault> {
        let prices = self.read_as_file(table, options).map_err(|error| fault_of(&error, table))?;
        let stamp = prices.series.iter().find_map(|series| series.stamps().next());
        let stamp = stamp.ok_or(LineFault::Unpriced)?;
        let quotes = prices.series.iter().enumerate().filter_map(|(place, series)| {
            let open = series.open(0).filter(|open| Quote::new(*open, None).is_valid());
            let quote = Some(Quote::new(*series.closes.first()?, open)).filter(Quote::is_valid)?;
            Some((self.symbol_of(place, series, table)?, quote))
        });
        let row = LineRow { stamp, quotes: quotes.collect() };

        if self.pair.is_some() {
            return if row.quotes.len() < self.symbols.len() {
                Err(LineFault::Malformed)
            } else {
                Ok(row)
            };
        }
        let is_headed = |symbol: &Symbol| mentions(table, symbol);
        let is_first_of_pair = self.last.is_none() && self.symbols.len() == 2;
        if is_first_of_pair && !self.symbols.iter().all(is_headed) {
            Err(LineFault::Malformed)
        } else if !row.quotes.is_empty() {
            Ok(row)
        } else if self.symbols.iter().any(is_headed) {
            Err(LineFault::Unpriced)
        } else {
            Err(LineFault::Malformed)
        }
    }

    fn read_as_file(&self, table: &str, options: &ReadOptions) -> Result<Prices, ReadError> {
        let inputs = inputs::of_bytes(NAME, table.as_bytes());
        symbols::gather(&inputs, self.pair.as_deref(), &options.settings()?)
    }

    /// The symbol of the series at `place` of `table`, unless that one is not wanted.
    fn symbol_of(&self, place: usize, series: &PriceSeries, table: &str) -> Option<Symbol> {
        if self.pair.is_some() {
            return self.symbols.get(place).cloned();
        }
        let found = Symbol::new(&series.symbol);
        if self.symbols.is_empty() {
            return Some(found);
        }
        let wanted = self.symbol_set.get(&found)?;
        if wanted.as_str() == found.as_str() {
            return Some(found);
        }
        // Where both spellings have a column, they are two symbols.
        let mut words = table.split(|c: char| c.is_whitespace() || ",;|\"".contains(c));
        match words.any(|word| word == wanted.as_str()) {
            true => self.symbols.iter().find(|it| it.as_str() == found.as_str()).cloned(),
            false => Some(wanted.clone()),
        }
    }

    /// A line alone can't show which pass of a repeated hour its wall clock means. It is the
    /// second, if the first would step back from a row of that hour.
    fn in_second_pass(&self, stamp: Stamp) -> Stamp {
        let second_pass = |stamp: Stamp| match self.zone.wall_clock(stamp.instant()?.naive_local())
        {
            WallClock::Repeated(_, second) => Some(second),
            _ => None,
        };
        if let Some(second) = second_pass(stamp)
            && let Some(last) = self.last
            && second_pass(last).is_some()
            && (stamp..=second).contains(&last)
        {
            return second;
        }
        stamp
    }

    fn malformed(&self, line: &str, is_json: bool) -> String {
        if let Some(legs) = self.pair.as_ref().filter(|legs| legs.len() > 2) {
            let (line, legs) = (excerpt(line), legs.join(","));
            return format!(
                "`{line}` does not give a date and a price of each leg; correct it, and check that the first line is a header such as date,{legs}"
            );
        }
        let y = self.symbols.first().map_or("PEP", Symbol::as_str);
        let x = self.symbols.get(1).map_or("KO", Symbol::as_str);
        let advice = if is_json {
            format!(
                r#"write JSON lines such as {{"date": "2024-07-01", "{y}": 101.5, "{x}": 60.2}}"#
            )
        } else {
            format!("correct it, and check that the first line is a header such as date,{y},{x}")
        };
        format!("`{}` does not give a date and prices of {y} and {x}; {advice}", excerpt(line))
    }
}

/// What the refusal of `table` as a file means for its one row.
fn fault_of(error: &ReadError, table: &str) -> LineFault {
    if error.no_price {
        LineFault::Unpriced
    } else if error.line().is_some() {
        LineFault::Value(error.problem().to_owned())
    } else if table.lines().last().is_some_and(is_bare_date) {
        LineFault::Unpriced
    } else {
        LineFault::Malformed
    }
}

/// Whether a row has one value and then only empty cells, as a holiday's has.
fn is_bare_date(row: &str) -> bool {
    // A spreadsheet may have put the whole row in quotes.
    let unquoted = row.replace('"', "");
    SEPARATORS.into_iter().any(|separator| {
        let Some(cells) = cells::cut_line(&unquoted, separator) else { return false };
        let date = cells.cell(0, 0);
        let is_one_value = !date.bytes().any(|byte| SEPARATORS.contains(&byte));
        cells.width(0) > 1
            && is_one_value
            && date.contains(char::is_numeric)
            && cells.row(0).skip(1).all(is_missing)
    })
}

/// Whether `text` has `symbol` anywhere in it, in any letter case.
fn mentions(text: &str, symbol: &Symbol) -> bool {
    Symbol::new(text).key().contains(symbol.key())
}

/// The start of a line, fit for a message.
pub(crate) fn excerpt(line: &str) -> String {
    line.chars().map(|c| if c.is_control() { ' ' } else { c }).take(100).collect()
}
