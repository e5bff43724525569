//! Cuts text whose cells are parted by spaces.

use super::lines::lines;
use super::price_rows::{RowShape, has_date, has_row_of, is_day_without_price};
use super::reach::head;
use super::table::CellTable;
use crate::files::error::ReadResult;
use crate::files::limits;
use crate::files::spelling::{date, heading, number};

/// A date of several words is sought in this many columns.
const DATE_COLUMNS: usize = 3;
/// In this many lines any words may form one cell. They show where to look in the others.
const FIRST_LINES: usize = 1_000;
/// So many rows show whether a long text goes on as a table.
const SAMPLE: usize = 100;

/// The text as a table, if spaces cut it into rows of `shape`.
pub fn split(text: &str, shape: RowShape<'_>) -> ReadResult<Option<CellTable>> {
    let head = head(text);
    let first = cut(head)?;
    if head.len() == text.len() {
        return Ok(Some(first).filter(|table| has_row_of(table, shape)));
    }
    if !ends_as_table(&first) {
        return Ok(None);
    }
    let last = first.len() - 1;
    if !is_day_without_price(&first, last) && !has_row_of(&first, shape) {
        return Ok(None);
    }
    Ok(Some(cut(text)?).filter(|table| has_row_of(table, shape)))
}

/// Whether most of the last rows have a date, or else one width. Any long text has a few lines that
/// happen to look like rows.
fn ends_as_table(table: &CellTable) -> bool {
    let rows = table.len().saturating_sub(SAMPLE)..table.len();
    let mut widths = Vec::from_iter(rows.clone().map(|row| table.width(row)));
    widths.sort_unstable();
    let alike = widths.chunk_by(|a, b| a == b).map(<[usize]>::len).max().unwrap_or(0);
    alike * 2 > rows.len()
        || rows.clone().filter(|row| has_date(table, *row)).count() * 2 > rows.len()
}

/// Cuts at runs of spaces, keeping together what is quoted and what forms one date or heading.
fn cut(text: &str) -> ReadResult<CellTable> {
    let mut table = CellTable::default();
    let mut had_several_words = [false; DATE_COLUMNS];
    let mut cells = Vec::new();
    for (index, line) in lines(text).enumerate() {
        limits::check_line(index + 1, line.len())?;
        let mut rest = line.trim();
        let has_digits = rest.contains(|c: char| c.is_ascii_digit());
        // NumPy and gnuplot put their headings in a comment.
        if !has_digits {
            rest = rest.trim_start_matches(['#', ' ']);
        }
        let is_early = index < FIRST_LINES;
        while !rest.is_empty() && cells.len() <= limits::COLUMNS {
            let may_be_date = had_several_words.get(cells.len()).is_some_and(|several| {
                // A day's first row may have no time, and its next one a time.
                let has_time = || rest.split_whitespace().nth(1).is_some_and(|it| it.contains(':'));
                has_digits && (is_early || *several || has_time())
            });
            let length = cell_length(rest, may_be_date, is_early || !has_digits);
            let (cell, after) = rest.split_at(length);
            if may_be_date && is_early {
                had_several_words[cells.len()] |= cell.contains(char::is_whitespace);
            }
            cells.push(cell);
            rest = after.trim_start();
        }
        table.push_row(index + 1, cells.drain(..))?;
    }
    Ok(table)
}

fn cell_length(text: &str, may_be_date: bool, may_be_heading: bool) -> usize {
    if let Some(close) = text.strip_prefix('"').and_then(|inner| inner.find('"')) {
        return close + 2;
    }
    if !may_be_date && !may_be_heading {
        return text.find(char::is_whitespace).unwrap_or(text.len());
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
        let is_price = || {
            let (before, last) = words.rsplit_once(char::is_whitespace).unwrap_or_default();
            number::is_number(last)
                && !last.starts_with(['+', '-'])
                && date::parse(before.trim_end()).is_some()
        };
        may_be_date && date::is_written_date(words) && !is_price()
            || may_be_heading && heading::is_phrase(words, second)
    };
    ends.iter().skip(1).rev().find(is_one).or(ends.first()).map_or(text.len(), |end| *end)
}
