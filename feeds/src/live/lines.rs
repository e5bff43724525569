//! Reads bars from lines of text, each as soon as it is complete.

use std::io::{BufRead, BufReader, Read};

use chrono::Datelike;
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde_json::{Map, Value};
use spreadline_engine::{Bar, Date};

use super::pairing::{bar_of, rows_of};
use super::pushed::{Pushed, Sender};
use super::{LiveBar, LiveError, OVERLAP};
use crate::files::{ReadOptions, decode_text, is_missing, read_bytes};

const LONGEST_LINE: usize = 1 << 20;
const NAME: &str = "stdin";
const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// Reads on a thread of its own, since a read of standard input cannot be cancelled.
pub(super) fn source(
    input: impl Read + Send + 'static,
    pair: [String; 2],
    options: ReadOptions,
) -> Pushed {
    let (header, unpriced) = Default::default();
    let mut reader =
        Reader { pair, options, header, in_rows: false, unpriced, last: None, line: 1 };
    Pushed::new(move |sender| {
        std::thread::spawn(move || {
            // A byte-order mark may announce UTF-16, as Windows' pipes and Excel's text do.
            let input = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(input);
            let ended = reader.send_all(BufReader::new(input), &sender);
            reader.skips().for_each(|note| tracing::warn!(target: "spreadline", "{note}"));
            if let Err(problem) = ended {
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
    header: String,
    in_rows: bool,
    /// The first few lines without a price since the last bar.
    unpriced: Vec<String>,
    last: Option<Date>,
    line: usize,
}

/// Why a line gave no bar.
enum Fault {
    /// A leg's price is missing, which costs only that day.
    Unpriced,
    /// The line is not what its form calls for.
    Malformed,
    /// One of its values is wrong, in this way.
    Value(String),
}

impl Reader {
    fn send_all(&mut self, mut input: impl BufRead, sender: &Sender) -> Result<(), String> {
        let mut bytes = Vec::new();
        loop {
            bytes.clear();
            let read = input.by_ref().take(LONGEST_LINE as u64).read_until(b'\n', &mut bytes);
            match read.map_err(|error| format!("it cannot be read: {error}"))? {
                0 => return Ok(()),
                LONGEST_LINE => return Err("the line is over 1 MiB long; send a day a line".into()),
                _ if bytes.contains(&0) => return Err("this is not text; send UTF-8".into()),
                _ => {}
            }
            for line in decode_text(&bytes).split('\r') {
                if let Some(mut day) = self.read(line.trim_matches([' ', '\n']))? {
                    // A day that was sent empty and then again in full was not skipped.
                    self.unpriced.retain(|line| !line.contains(&day.bar.date.to_string()));
                    day.notes = self.skips().collect();
                    self.last = Some(day.bar.date);
                    if sender.blocking_send(Ok(day)).is_err() {
                        return Ok(());
                    }
                }
            }
            self.line += 1;
        }
    }

    fn skips(&mut self) -> impl Iterator<Item = String> {
        self.unpriced
            .drain(..)
            .map(|line| format!("a day was skipped, since a leg has no price: {line}"))
    }

    fn read(&mut self, line: &str) -> Result<Option<LiveBar>, String> {
        let is_header = || self.header.lines().any(|above| above == line);
        if !line.contains(char::is_alphanumeric) || line.starts_with('#') || is_header() {
            return Ok(None);
        }
        let is_json = line.trim_start().starts_with('{');
        let day = if is_json {
            self.read_json(line)
        } else if self.header.is_empty() || !self.in_rows && !line.contains(char::is_numeric) {
            self.header += &format!("{line}\n");
            return Ok(None);
        } else {
            self.in_rows = true;
            self.read_row(&self.header, line, &self.options)
        };
        let [y, x] = &self.pair;
        match day {
            Ok(day) => Ok(Some(day)),
            Err(Fault::Unpriced) => {
                self.unpriced.push(excerpt(line));
                self.unpriced.truncate(OVERLAP);
                Ok(None)
            }
            Err(Fault::Malformed) => {
                let form = match is_json {
                    true => format!(
                        r#"write JSON lines such as {{"date": "2024-07-01", "{y}": 101.5, "{x}": 60.2}}"#
                    ),
                    false => format!(
                        "correct it, and check that the first line is a header such as date,{y},{x}"
                    ),
                };
                Err(format!(
                    "`{}` does not give a date and prices of {y} and {x}; {form}",
                    excerpt(line)
                ))
            }
            Err(Fault::Value(problem)) => Err(problem),
        }
    }

    /// Reads a row as the reader of price files would. That takes a far-off year for a slip unless
    /// the next row has it too, so a year that follows on from the last bar's gets such a row.
    fn read_row(&self, header: &str, row: &str, options: &ReadOptions) -> Result<LiveBar, Fault> {
        let read = |times| {
            self.read_table(&(header.to_owned() + &format!("{row}\n").repeat(times)), options)
        };
        let follows_on = |day: &LiveBar| {
            self.last.is_none_or(|last| last.year().abs_diff(day.bar.date.year()) <= 1)
        };
        read(1).or_else(|fault| match (fault, read(2)) {
            (_, Ok(day)) if follows_on(&day) => Ok(day),
            (_, Err(Fault::Unpriced)) => Err(Fault::Unpriced),
            (fault, _) => Err(fault),
        })
    }

    fn read_table(&self, table: &str, options: &ReadOptions) -> Result<LiveBar, Fault> {
        let prices = read_bytes(NAME, table.as_bytes(), Some(&self.pair), options);
        let prices = prices.map_err(|error| match error.line() {
            _ if error.problem().contains("has no day with a price") => Fault::Unpriced,
            Some(_) => Fault::Value(error.problem().to_owned()),
            None if table.lines().last().is_some_and(is_bare_date) => Fault::Unpriced,
            None => Fault::Malformed,
        })?;
        let mut legs = prices.series.iter().filter_map(|leg| rows_of(leg).pop_first());
        match (legs.next(), legs.next()) {
            (Some((date, Some(y))), Some((_, Some(x)))) => Ok(bar_of(date, y, x)),
            _ => Err(Fault::Malformed),
        }
    }

    /// Reads `{"date": …, "PEP": …, "KO": …}`, the same with `y` and `x`, or a serialised [`Bar`].
    fn read_json(&self, line: &str) -> Result<LiveBar, Fault> {
        // Python writes a missing number as NaN, which JSON does not allow.
        let fields: Map<String, Value> = serde_json::from_str(line)
            .or_else(|_| serde_json::from_str(&line.replace("NaN", "null")))
            .or(Err(Fault::Malformed))?;
        if fields.get("close").is_some_and(|close| close.get("y").is_some()) {
            let bar: Bar = serde_json::from_value(fields.into()).or(Err(Fault::Malformed))?;
            return Ok(LiveBar::plain(bar));
        }
        let field = |names: [&str; 2]| {
            let named = |name: &&str| fields.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
            let text = match names.iter().find_map(named).ok_or(Fault::Malformed)?.1 {
                Value::Null => String::new(),
                Value::String(text) => text.clone(),
                other => other.to_string(),
            };
            Ok(cell(&text))
        };
        let [y, x] = &self.pair;
        let row = [field(["date", "timestamp"])?, field([y, "y"])?, field([x, "x"])?].join(",");
        let options = ReadOptions { decimal: Some("point".into()), ..self.options.clone() };
        self.read_row(&format!("date,{},{}\n", cell(y), cell(x)), &row, &options)
    }
}

/// Whether a row has one value and then only empty cells, as a holiday's has.
fn is_bare_date(row: &str) -> bool {
    row.split_once(DELIMITERS).is_some_and(|(date, rest)| {
        let mut cells = rest.split(DELIMITERS).map(|cell| cell.trim().trim_matches('"'));
        date.contains(char::is_numeric) && cells.all(is_missing)
    })
}

fn cell(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// The start of a line, fit for a message.
fn excerpt(line: &str) -> String {
    line.chars().map(|c| if c.is_control() { ' ' } else { c }).take(100).collect()
}
