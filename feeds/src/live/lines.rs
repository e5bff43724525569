//! Reads bars from lines of text, each as soon as it is complete.

use std::io::{BufRead, BufReader, Read};

use serde_json::{Map, Value};
use spreadline_engine::{Bar, Date};

use super::pairing::{Quote, bar_of, rows_of, skipped};
use super::pushed::{Pushed, Sender};
use super::{LiveBar, LiveError};
use crate::files::{ReadOptions, read_bytes};

const LONGEST_LINE: usize = 1 << 20;
const NAME: &str = "stdin";

/// Reads on a thread of its own, since a read of standard input cannot be cancelled.
pub(super) fn source(
    input: impl Read + Send + 'static,
    pair: [String; 2],
    options: ReadOptions,
) -> Pushed {
    let mut reader = Reader { pair, options, header: Vec::new(), in_rows: false, line: 1 };
    Pushed::new(move |sender| {
        std::thread::spawn(move || {
            if let Err(problem) = reader.send_all(BufReader::new(input), &sender) {
                let error = LiveError::Line { line: reader.line, problem };
                sender.blocking_send(Err(error.into())).ok();
            }
        });
    })
}

struct Reader {
    pair: [String; 2],
    options: ReadOptions,
    /// The lines above the first row of a table.
    header: Vec<u8>,
    in_rows: bool,
    line: usize,
}

impl Reader {
    fn send_all(&mut self, mut input: impl BufRead, sender: &Sender) -> Result<(), String> {
        let mut notes = Vec::new();
        let mut text = Vec::new();
        loop {
            text.clear();
            let read = input.by_ref().take(LONGEST_LINE as u64).read_until(b'\n', &mut text);
            match read.map_err(|error| format!("it cannot be read: {error}"))? {
                0 => return Ok(()),
                LONGEST_LINE => return Err("the line is over 1 MiB long; send a day a line".into()),
                _ if text.contains(&0) => return Err("this is not UTF-8 text; convert it".into()),
                _ => {}
            }
            let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
            for part in text.split(|byte| *byte == b'\r') {
                if let Some(mut day) = self.read(part.trim_ascii(), &mut notes)? {
                    day.notes = std::mem::take(&mut notes);
                    if sender.blocking_send(Ok(day)).is_err() {
                        return Ok(());
                    }
                }
            }
            self.line += 1;
        }
    }

    fn read(&mut self, line: &[u8], notes: &mut Vec<String>) -> Result<Option<LiveBar>, String> {
        let is_header = || self.header.split(|byte| *byte == b'\n').any(|above| above == line);
        if !line.iter().any(u8::is_ascii_alphanumeric) || line.starts_with(b"#") || is_header() {
            return Ok(None);
        }
        if line.starts_with(b"{") {
            return self.read_json(line, notes);
        }
        if self.header.is_empty() || !self.in_rows && !line.iter().any(u8::is_ascii_digit) {
            self.header.extend(line.iter().chain(b"\n"));
            return Ok(None);
        }
        self.in_rows = true;
        self.read_row(&[&self.header, line, b"\n"].concat(), notes)
    }

    /// Reads a table of one row, as the reader of price files would.
    fn read_row(&self, table: &[u8], notes: &mut Vec<String>) -> Result<Option<LiveBar>, String> {
        match read_bytes(NAME, table, Some(&self.pair), &self.options) {
            Ok(prices) => {
                let mut legs = prices.series.iter().filter_map(|leg| rows_of(leg).pop_first());
                let (Some((date, Some(y))), Some((_, Some(x)))) = (legs.next(), legs.next()) else {
                    return Err("it does not hold a date and two prices".into());
                };
                Ok(Some(bar_of(date, y, x)))
            }
            Err(error) if error.problem().contains("has no day with a price") => {
                let row = table.trim_ascii().rsplit(|byte| *byte == b'\n').next();
                let row = String::from_utf8_lossy(row.unwrap_or_default());
                let row: String = row.chars().filter(|c| !c.is_control()).take(60).collect();
                notes.push(format!("a day was skipped, since a leg has no price: {row}"));
                Ok(None)
            }
            Err(error) if error.line().is_none() => {
                let [y, x] = &self.pair;
                let problem = error.problem().split(". Check").next().unwrap_or_default();
                Err(format!("{problem}; the first line must be a header such as date,{y},{x}"))
            }
            Err(error) => Err(error.problem().to_owned()),
        }
    }

    /// Reads `{"date": …, "PEP": …, "KO": …}`, the same with `y` and `x`, or a serialised [`Bar`].
    fn read_json(&self, line: &[u8], notes: &mut Vec<String>) -> Result<Option<LiveBar>, String> {
        let [y, x] = &self.pair;
        let advice = format!(r#"write {{"date": "2024-07-01", "{y}": 101.5, "{x}": 60.2}}"#);
        let fields: Map<String, Value> = serde_json::from_slice(line)
            .map_err(|error| format!("it is not JSON (at column {}); {advice}", error.column()))?;
        if fields.get("close").is_some_and(|close| close.get("y").is_some()) {
            let bar: Bar = serde_json::from_value(fields.into()).map_err(|it| it.to_string())?;
            return Ok(Some(LiveBar::plain(bar)));
        }
        let field = |name: &str| fields.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        let date = field("date").and_then(|(_, date)| date.as_str()?.get(..10)?.parse().ok());
        let date: Date = date.ok_or_else(|| format!("it has no date as YYYY-MM-DD; {advice}"))?;
        let price = |symbol: &str, letter| {
            let found = field(symbol).or_else(|| field(letter));
            let (_, value) = found.ok_or_else(|| format!("it has no {symbol}; {advice}"))?;
            let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
            let quote = number.and_then(|close| Quote::new(close, None));
            if quote.is_none() && !value.is_null() {
                return Err(format!("{symbol}'s price, {value}, is not a positive number"));
            }
            Ok(quote)
        };
        match (price(y, "y")?, price(x, "x")?) {
            (Some(y), Some(x)) => return Ok(Some(bar_of(date, y, x))),
            (None, _) => notes.push(skipped(date, y)),
            (_, None) => notes.push(skipped(date, x)),
        }
        Ok(None)
    }
}
