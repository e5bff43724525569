//! Cuts text into cells.
//!
//! A strict CSV parser would let one stray quote in a title swallow the rows below it, and counts
//! lines wrongly where they end in CR. Here a quote counts only if it closes where a cell ends.

use memchr::{memchr, memchr_iter, memchr2};

use super::error::Result;
use super::table::{Table, tidy};
use super::{frame, limits, number, stamp, words};

/// In order of preference: a comma may also be a decimal mark.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// The separator is sought in this many lines, and settled by this many rows of prices.
const SEARCHED_LINES: usize = 20_000;
const DECIDING_ROWS: usize = 8;
/// The longest quoted cell, in bytes.
const QUOTED_BYTES: usize = 4096;

pub(super) fn split(text: String) -> Result<Table> {
    match separator(&text)? {
        Some(separator) => delimited(text, separator),
        None => {
            let spaced = spaced(&text)?;
            // Whole lines in quotes, padded with semicolons, are unwrapped later.
            let padded = lines(&text).next().is_some_and(|line| line.ends_with(';'));
            let separator = if padded { b';' } else { b',' };
            if frame::has_prices(&spaced) { Ok(spaced) } else { delimited(text, separator) }
        }
    }
}

/// The separator that gives the most rows with a date and a number.
fn separator(text: &str) -> Result<Option<u8>> {
    let mut votes = [0; SEPARATORS.len()];
    for (index, line) in lines(text).take(SEARCHED_LINES).enumerate() {
        limits::check_line(index + 1, line.len())?;
        for (votes, separator) in votes.iter_mut().zip(SEPARATORS) {
            *votes += usize::from(parts_prices(line, separator));
        }
        if votes.contains(&DECIDING_ROWS) {
            break;
        }
    }
    let best = votes.into_iter().zip(SEPARATORS).rev().max_by_key(|(votes, _)| *votes);
    Ok(best.filter(|(votes, _)| *votes > 0).map(|(_, separator)| separator))
}

/// Whether some separator cuts `line` into a date and a number.
pub(super) fn holds_prices(line: &str) -> bool {
    SEPARATORS.into_iter().any(|separator| parts_prices(line, separator))
}

fn parts_prices(line: &str, separator: u8) -> bool {
    let mut ends = Vec::new();
    cut(line, line.len(), separator, &mut ends);
    let starts = std::iter::once(0).chain(ends.iter().map(|end| *end as usize + 1));
    let cells = starts.zip(&ends).map(|(start, end)| tidy(&line[start..*end as usize]));
    ends.len() > 1 && frame::is_price_row(cells)
}

fn delimited(text: String, separator: u8) -> Result<Table> {
    let mut table = Table::over(text, separator);
    let (mut start, mut line) = (0, 1);
    let mut ends = Vec::new();
    while start < table.text.len() {
        let rest = &table.text[start..];
        let first_line = line_length(rest);
        limits::check_line(line, first_line)?;
        ends.clear();
        let length = cut(rest, first_line, separator, &mut ends);
        let inner_lines = lines(&rest[first_line..length]).count().saturating_sub(1);
        let next = start + length + line_end(&rest[length..]);
        limits::check_line(line, length)?;
        table.mark_row(line, start, &ends)?;
        (start, line) = (next, line + 1 + inner_lines);
    }
    Ok(table)
}

/// Finds where the cells of the first row of `text` end, and returns the row's length. That is
/// `length`, the first line's, unless a quoted cell runs on.
fn cut(text: &str, mut length: usize, separator: u8, ends: &mut Vec<u32>) -> usize {
    let bytes = text.as_bytes();
    if memchr(b'"', &bytes[..length]).is_none() {
        ends.extend(memchr_iter(separator, &bytes[..length]).map(|end| end as u32));
    } else {
        let mut at = 0;
        while ends.len() <= limits::COLUMNS {
            at += quoted_length(&text[at..], separator).unwrap_or(0);
            if at > length {
                length = at + line_length(&text[at..]);
            }
            let Some(end) = memchr(separator, &bytes[at..length]) else { break };
            ends.push((at + end) as u32);
            at += end + 1;
        }
    }
    // The comma of "Feb 9, 2024" parts nothing, even without quotes.
    if let [first, second, ..] = ends[..]
        && second - first == 6
        && bytes[first as usize..].starts_with(b", ")
        && bytes[0].is_ascii_alphabetic()
        && stamp::is_written_date(&text[..second as usize])
    {
        ends.remove(0);
    }
    ends.push(length as u32);
    length
}

/// The length of the quoted cell that starts `text`, if one does.
fn quoted_length(text: &str, separator: u8) -> Option<usize> {
    let inner = text.trim_start_matches([' ', '=', '\u{feff}']).strip_prefix('"')?;
    let bytes = &inner.as_bytes()[..inner.len().min(QUOTED_BYTES)];
    let mut close = memchr(b'"', bytes)?;
    while bytes.get(close + 1) == Some(&b'"') {
        close += 2 + memchr(b'"', &bytes[close + 2..])?;
    }
    let next = inner[close + 1..].trim_start_matches(' ').bytes().next();
    let ends_cell = next.is_none_or(|next| [separator, b'\r', b'\n'].contains(&next));
    let mut later_cells = lines(&inner[..close]).skip(1).flat_map(|l| l.split(separator as char));
    let swallows_row = later_cells.any(|cell| stamp::parse(tidy(cell)).is_some());
    (ends_cell && !swallows_row).then_some(text.len() - inner.len() + close + 1)
}

/// Cuts at runs of spaces, keeping together what is quoted and what forms one date or heading.
fn spaced(text: &str) -> Result<Table> {
    let mut table = Table::default();
    for (index, line) in lines(text).enumerate() {
        limits::check_line(index + 1, line.len())?;
        let mut cells = Vec::new();
        let mut rest = line.trim();
        // NumPy and gnuplot put their headings in a comment.
        if !rest.contains(|c: char| c.is_ascii_digit()) {
            rest = rest.trim_start_matches(['#', ' ']);
        }
        while !rest.is_empty() && cells.len() <= limits::COLUMNS {
            let (cell, after) = rest.split_at(spaced_cell(rest, cells.len() < 3));
            cells.push(cell);
            rest = after.trim_start();
        }
        table.push_row(index + 1, cells)?;
    }
    Ok(table)
}

fn spaced_cell(text: &str, may_be_date: bool) -> usize {
    if let Some(close) = text.strip_prefix('"').and_then(|inner| inner.find('"')) {
        return close + 2;
    }
    let word_ends = text.split_whitespace().map(|word| {
        // `word` is a slice of `text`.
        word.as_ptr() as usize - text.as_ptr() as usize + word.len()
    });
    let ends: Vec<usize> = word_ends.take(if may_be_date { 5 } else { 2 }).collect();
    let is_one = |end: &&usize| {
        let words = &text[..**end];
        let second = &words[ends[0]..];
        // The 12.34 of "2024-01-02 12.34" is a price, and no time.
        let (before, last) = words.rsplit_once(char::is_whitespace).unwrap_or_default();
        let is_price = number::is_number(last)
            && !last.starts_with(['+', '-'])
            && stamp::parse(before.trim_end()).is_some();
        may_be_date && !is_price && stamp::is_written_date(words) || words::is_phrase(words, second)
    };
    ends.iter().skip(1).rev().find(is_one).or(ends.first()).map_or(text.len(), |end| *end)
}

fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (line, rest) = text.split_at(line_length(text));
        let more = !text.is_empty();
        text = &rest[line_end(rest)..];
        more.then_some(line)
    })
}

fn line_length(text: &str) -> usize {
    memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())
}

/// The length of the line end that starts `text`. Python's csv module writes CR CR LF on Windows.
fn line_end(text: &str) -> usize {
    match text.as_bytes() {
        [b'\r', b'\r', b'\n', ..] => 3,
        [b'\r', b'\n', ..] => 2,
        [] => 0,
        _ => 1,
    }
}
