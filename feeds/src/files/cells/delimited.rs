//! Cuts text into cells.
//!
//! A strict CSV parser would let one stray quote in a title swallow the rows below it, and counts
//! lines wrongly where they end in CR. Here a quote counts only if it closes where a cell ends.

use memchr::{memchr, memchr_iter};

use super::lines::{self, lines};
use super::padding::tidy;
use super::price_rows::RowShape;
use super::reach::head;
use super::spaced;
use super::table::CellTable;
use crate::files::error::ReadResult;
use crate::files::limits;
use crate::files::spelling::date;

/// In order of preference: a comma may also be a decimal mark.
pub const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// The separator is settled by this many rows of the table.
const DECIDING_ROWS: usize = 8;
/// No list of symbols is longer.
const LINES_WITHOUT_DIGITS: usize = 1 << 20;
/// The longest quoted cell that runs over several lines, in bytes.
const QUOTED_BYTES: usize = 4096;

/// Cuts `text` by whichever separator gives rows of `shape`.
pub fn split(mut text: String, shape: RowShape<'_>) -> ReadResult<CellTable> {
    if let Some(separator) = separator(head(&text), shape)? {
        return delimited(text, separator);
    }
    let is_wrapped = |line: &str| quoted_length(line, b',') == Some(line.len());
    if !lines(&text).take(DECIDING_ROWS).all(is_wrapped)
        && let Some(table) = spaced::split(&text, shape)?
    {
        return Ok(table);
    }
    // Millions of short lines would fill the memory before they were refused.
    let has_digits = |line: &str| line.bytes().filter(u8::is_ascii_digit).count() > 5;
    if !lines(head(&text)).any(has_digits) {
        let start_of = |line: &str| line.as_ptr() as usize - text.as_ptr() as usize;
        let end = lines(&text).nth(LINES_WITHOUT_DIGITS).map_or(text.len(), start_of);
        text.truncate(end);
    }
    // Whole lines in quotes, padded with semicolons, are unwrapped later.
    let padded = lines(&text).next().is_some_and(|line| line.ends_with(';'));
    delimited(text, if padded { b';' } else { b',' })
}

/// One line as a table of one row, unless it is blank or beyond the limits.
pub fn cut_line(line: &str, separator: u8) -> Option<CellTable> {
    delimited(line.to_owned(), separator).ok().filter(|table| table.len() > 0)
}

/// The separator that gives the most rows of `shape`.
fn separator(text: &str, shape: RowShape<'_>) -> ReadResult<Option<u8>> {
    let mut votes = [0; SEPARATORS.len()];
    for (index, line) in lines(text).enumerate() {
        limits::check_line(index + 1, line.len())?;
        for (votes, separator) in votes.iter_mut().zip(SEPARATORS) {
            *votes += usize::from(cuts_into(line, separator, shape));
        }
        if votes.contains(&DECIDING_ROWS) {
            break;
        }
    }
    let best = votes.into_iter().zip(SEPARATORS).rev().max_by_key(|(votes, _)| *votes);
    Ok(best.filter(|(votes, _)| *votes > 0).map(|(_, separator)| separator))
}

/// Whether some separator cuts `line` into a row of `shape`.
pub fn has_shape(line: &str, shape: RowShape<'_>) -> bool {
    SEPARATORS.into_iter().any(|separator| cuts_into(line, separator, shape))
}

fn cuts_into(line: &str, separator: u8, shape: RowShape<'_>) -> bool {
    let mut ends = Vec::new();
    cut(line, line.len(), separator, &mut ends);
    let starts = std::iter::once(0).chain(ends.iter().map(|end| *end as usize + 1));
    let cells = starts.zip(&ends).map(|(start, end)| tidy(&line[start..*end as usize]));
    ends.len() > 1 && shape(&Vec::from_iter(cells))
}

fn delimited(text: String, separator: u8) -> ReadResult<CellTable> {
    let mut table = CellTable::over(text, separator);
    let (mut start, mut line) = (0, 1);
    let mut ends = Vec::new();
    while start < table.text.len() {
        let rest = &table.text[start..];
        ends.clear();
        let (length, inner_lines) = match cut_plain(rest.as_bytes(), separator, &mut ends) {
            Some(length) => (length, 0),
            None => {
                let first_line = lines::line_length(rest);
                limits::check_line(line, first_line)?;
                ends.clear();
                let length = cut(rest, first_line, separator, &mut ends);
                (length, lines(&rest[first_line..length]).count().saturating_sub(1))
            }
        };
        let next = start + length + lines::line_end(&rest[length..]);
        limits::check_line(line, length)?;
        table.mark_row(line, start, &ends)?;
        (start, line) = (next, line + 1 + inner_lines);
    }
    Ok(table)
}

/// As [`cut`], eight bytes at a time, for a row that has no quotes and starts with no month.
#[inline]
fn cut_plain(text: &[u8], separator: u8, ends: &mut Vec<u32>) -> Option<usize> {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    // Each gives the top bit of every byte that fits.
    let below = |word: u64, limit: u8| {
        !(((word & (ONES * 0x7f)) + ONES * u64::from(0x80 - limit)) | word) & (ONES * 0x80)
    };
    let equal = |word: u64, byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
    for (bytes, start) in text.as_chunks::<8>().0.iter().zip((0..limits::LINE_BYTES).step_by(8)) {
        let word = u64::from_le_bytes(*bytes);
        let mut marks = equal(word, separator) | equal(word, b'"') | below(word, b'\r' + 1);
        while marks != 0 {
            let place = marks.trailing_zeros() as usize / 8;
            marks &= marks - 1;
            match bytes[place] {
                byte if byte == separator => ends.push((start + place) as u32),
                b'\n' | b'\r' => {
                    let is_spaced = ends.first().is_some_and(|end| text[*end as usize + 1] == b' ');
                    ends.push((start + place) as u32);
                    return (!is_spaced).then_some(start + place);
                }
                b'"' => return None,
                _ => {}
            }
        }
    }
    None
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
                length = at + lines::line_length(&text[at..]);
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
        && date::is_written_date(&text[..second as usize])
    {
        ends.remove(0);
    }
    ends.push(length as u32);
    length
}

/// The length of the quoted cell that starts `text`, if one does.
fn quoted_length(text: &str, separator: u8) -> Option<usize> {
    let inner = text.trim_start_matches([' ', '=', '\u{feff}']).strip_prefix('"')?;
    let bytes = inner.as_bytes();
    let mut close = memchr(b'"', bytes)?;
    while bytes.get(close + 1) == Some(&b'"') {
        close += 2 + memchr(b'"', &bytes[close + 2..])?;
    }
    if close > QUOTED_BYTES && lines::line_length(&inner[..close]) < close {
        return None;
    }
    let next = inner[close + 1..].trim_start_matches(' ').bytes().next();
    let ends_cell = next.is_none_or(|next| [separator, b'\r', b'\n'].contains(&next));
    let mut later_cells = lines(&inner[..close]).skip(1).flat_map(|l| l.split(separator as char));
    let swallows_row = later_cells.any(|cell| date::parse(tidy(cell)).is_some());
    (ends_cell && !swallows_row).then_some(text.len() - inner.len() + close + 1)
}
