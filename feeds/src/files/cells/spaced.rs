//! Cuts text whose cells are parted by spaces.

use super::lines::lines;
use super::table::CellTable;
use crate::files::error::ReadResult;
use crate::files::limits;
use crate::files::spelling::{date, heading, number};

/// Cuts at runs of spaces, keeping together what is quoted and what forms one date or heading.
pub fn split(text: &str) -> ReadResult<CellTable> {
    let mut table = CellTable::default();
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
            && date::parse(before.trim_end()).is_some();
        may_be_date && !is_price && date::is_written_date(words)
            || heading::is_phrase(words, second)
    };
    ends.iter().skip(1).rev().find(is_one).or(ends.first()).map_or(text.len(), |end| *end)
}
