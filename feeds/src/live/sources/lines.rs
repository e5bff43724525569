//! Follows lines of text, and sends each row as soon as its line is complete.

use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use spreadline_engine::market::Symbol;
use spreadline_engine::{WarningChannel, WarningKind};

use super::BarSource;
use super::gatherer::needs_gathering;
use super::pushed::{self, RowSender};
use crate::files::lines::{LineContent, LineReader, LineRow, excerpt};
use crate::files::{ReadOptions, decode_text};
use crate::live::error::LiveError;
use crate::live::plan::{FeedPlan, OVERLAP, PlanUpdates};
use crate::live::references::References;
use crate::live::slice::{LiveQuote, Slice};
use crate::wording::list;

const LONGEST_LINE: usize = 1 << 20;

/// Reads on a thread of its own, since a read of standard input cannot be cancelled.
pub(in crate::live) fn source(
    input: impl Read + Send + 'static,
    options: ReadOptions,
    plans: PlanUpdates,
) -> BarSource {
    let start = move |sender, plan: &FeedPlan| {
        let mut symbols = Vec::from_iter(plan.symbols.iter().map(|name| Symbol::new(&**name)));
        if !symbols.is_empty() {
            symbols.extend(plan.references.names());
        }
        let reader = LineReader::new(symbols, options, plan.timetable.zone());
        let reader = if needs_gathering(plan) {
            reader.of_intraday_rows()
        } else if plan.is_one_spread && plan.references.is_empty() {
            reader.of_whole_pairs()
        } else {
            reader
        };
        let follower = LineFollower {
            reader,
            sender,
            warnings: plan.monitor.warnings.clone(),
            references: plan.references.clone(),
            unpriced: Vec::new(),
            has_sent: false,
            line: 1,
        };
        let span = tracing::Span::current();
        std::thread::spawn(move || span.in_scope(|| follower.follow(input)));
    };
    pushed::source(start, plans)
}

struct LineFollower {
    reader: LineReader,
    sender: RowSender,
    warnings: WarningChannel,
    references: References,
    /// The first few lines without a price since the last row.
    unpriced: Vec<String>,
    has_sent: bool,
    /// The number of the line being read, counted from 1.
    line: usize,
}

impl LineFollower {
    fn follow(mut self, input: impl Read) {
        // A byte-order mark may announce UTF-16, as Windows' pipes and Excel's text do.
        let input = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(input);
        let ended = self.send_rows(BufReader::new(input));
        for warning in self.take_skip_warnings() {
            self.warnings.warn(WarningKind::Feed, warning);
        }
        if let Err(problem) = ended {
            let error = LiveError::Line { line: self.line, problem };
            self.sender.blocking_send(Err(error.into())).ok();
        }
    }

    /// Sends rows until the input ends, or the feed is dropped.
    fn send_rows(&mut self, mut input: impl BufRead) -> Result<(), String> {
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
            let _span = tracing::debug_span!("line", number = self.line).entered();
            for line in decode_text(&bytes).split_inclusive('\r') {
                let has_end = line.ends_with(['\r', '\n']);
                let line = line.trim_matches([' ', '\r', '\n']);
                match self.reader.read(line, has_end)? {
                    LineContent::Row(row) => {
                        let slice = self.slice_of(row);
                        if self.sender.blocking_send(Ok(slice)).is_err() {
                            return Ok(());
                        }
                    }
                    LineContent::Unpriced(lone_leg) => {
                        if self.unpriced.len() < OVERLAP {
                            self.unpriced.push(excerpt(line));
                        }
                        // It is no bar, but it shows for how long the other leg has been silent.
                        if let Some(row) = lone_leg
                            && self.sender.blocking_send(Ok(prices_of(&row))).is_err()
                        {
                            return Ok(());
                        }
                    }
                    LineContent::NoRow => {}
                }
            }
            self.line += 1;
        }
    }

    /// The row, with the warnings about the lines before it.
    fn slice_of(&mut self, row: LineRow) -> Slice {
        if !self.has_sent {
            self.has_sent = true;
            // A misspelled symbol would otherwise pass for one that is not listed yet.
            let mut absent = self.reader.symbols_without_column(&row);
            absent.retain(|symbol| !self.references.is_exchange_rate(symbol.as_str()));
            if !absent.is_empty() {
                let text = format!("standard input starts with no column for {}", list(absent, 10));
                self.warnings.warn(WarningKind::Feed, text);
            }
        }
        // A day that was sent empty and then again in full was not skipped.
        self.unpriced.retain(|line| !line.contains(&row.stamp.date.to_string()));
        let mut slice = prices_of(&row);
        slice.notes = self.take_skip_warnings();
        slice
    }

    fn take_skip_warnings(&mut self) -> Vec<String> {
        let warning = |line| format!("a line was skipped, since it lacks a price: {line}");
        self.unpriced.drain(..).map(warning).collect()
    }
}

fn prices_of(row: &LineRow) -> Slice {
    let quotes = row.quotes.iter();
    let quotes =
        quotes.map(|(symbol, prices)| (symbol.as_str().into(), LiveQuote::unscaled(*prices)));
    Slice::new(row.stamp, quotes)
}
