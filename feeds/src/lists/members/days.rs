//! Finds the columns of a list that hold the days on which its symbols joined and left.

use std::collections::HashSet;

use super::words::{self, Change, Claim, DayHeading};
use crate::files::scattered_dates;
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, number};
use crate::lists::table::ListTable;

/// How many of a column's different cells show what it holds, and how many columns are looked at.
pub const SAMPLE: usize = 64;

/// What a column's cells are, from the best evidence of days to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    Dates,
    /// Whole numbers that may be a spreadsheet's days, or a company's number.
    Serials,
    Blank,
    /// Text or whole numbers, which a heading may still call days.
    Unreadable,
    /// Symbols or fractions.
    NoDays,
}

/// The columns of days.
pub struct DayColumns {
    pub first: Option<usize>,
    pub last: Option<usize>,
    /// Those whose heading, if they have one, does not say which they are.
    pub neutral: Vec<usize>,
    /// All that hold dates, whatever their heading says.
    pub all: Vec<usize>,
    /// A column with as good a claim as `first` or `last` has, and other days.
    pub rival: Option<usize>,
}

impl DayColumns {
    pub fn find(list: &ListTable<'_>) -> Self {
        let contents: Vec<Content> =
            list.columns().take(SAMPLE).map(|it| content(list, it)).collect();
        let has_dates = contents.contains(&Content::Dates);
        let (mut claims, mut neutral, mut all) = (Vec::new(), Vec::new(), Vec::new());
        for (column, content) in contents.into_iter().enumerate() {
            let text = list.heading(column);
            let heading = words::day_heading(text);
            let is_of_members = matches!(heading, DayHeading::Of(_, Claim::Membership));
            let is_claimed = matches!(heading, DayHeading::Of(..));
            // Beside written dates, a price or a company's number is far likelier than a serial.
            let holds_days = match content {
                Content::Dates => true,
                Content::Serials if is_of_members || heading::mentions(text, Role::Date) => true,
                Content::Serials => !has_dates && (is_claimed || text.is_empty()),
                _ => false,
            };
            // A mistyped day must be refused, and not pass for no column.
            let may_be_mistyped = content == Content::Unreadable
                && (is_of_members || !list.filled(column).any(number::is_number));
            match heading {
                DayHeading::Of(change, claim)
                    if holds_days || content == Content::Blank || may_be_mistyped =>
                {
                    claims.push((change, (may_be_mistyped, claim), column));
                }
                DayHeading::Neutral if holds_days => neutral.push(column),
                _ => {}
            }
            all.extend(holds_days.then_some(column));
        }
        claims.sort_unstable();
        let best = |wanted: Change| claims.iter().find(|(change, ..)| *change == wanted);
        let rival_of = |(change, claim, column): &(Change, (bool, Claim), usize)| {
            let differs = |other: usize| {
                list.rows.clone().any(|row| list.cell(row, other) != list.cell(row, *column))
            };
            let alike = claims.iter().filter(|it| (it.0, it.1) == (*change, *claim));
            alike.map(|it| it.2).find(|other| all.contains(other) && differs(*other))
        };
        let [first, last] = [Change::Joins, Change::Leaves].map(best);
        let rival = first.and_then(rival_of).or_else(|| last.and_then(rival_of));
        Self { first: first.map(|it| it.2), last: last.map(|it| it.2), neutral, all, rival }
    }
}

pub fn content(list: &ListTable<'_>, column: usize) -> Content {
    let mut seen = HashSet::new();
    let days = list.filled(column).filter(|cell| seen.insert(*cell) && !words::is_no_day(cell));
    let cells: Vec<&str> = days.take(SAMPLE).collect();
    let most = |test: &dyn Fn(&str) -> bool| {
        cells.iter().filter(|cell| test(cell)).count() * 2 >= cells.len()
    };
    // A column whose only day is mistyped must not pass for no column.
    let is_date = |cell: &str| {
        date::is_written_date(cell)
            || date::is_surely_date(cell)
            || cell.starts_with(char::is_numeric) && cell.matches(['-', '/', '.']).count() == 2
    };
    let is_serial = |cell: &str| scattered_dates(&[cell], None).is_ok_and(|it| it[0].is_some());
    let is_fraction = |cell: &str| number::either(cell).is_some_and(|it| it.fract() != 0.0);
    if column == list.symbol_column {
        Content::NoDays
    } else if cells.is_empty() {
        Content::Blank
    } else if most(&is_date) {
        Content::Dates
    } else if list.symbols_in(column) > 0 || most(&is_fraction) {
        Content::NoDays
    } else if most(&is_serial) {
        Content::Serials
    } else if most(&|cell| is_ticker(cell) && cell.starts_with(char::is_alphabetic)) {
        Content::NoDays
    } else {
        Content::Unreadable
    }
}
