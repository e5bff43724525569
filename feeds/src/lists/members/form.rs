//! Tells which form a list of members has, and which columns hold what.

use super::words::{self, Change, DayHeading};
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, number};
use crate::files::{ReadError, ReadResult, scattered_dates};
use crate::lists::table::ListTable;

/// How many of a column's cells show what it holds.
const SAMPLE: usize = 64;

pub enum Form {
    /// A row has a symbol, and its first day, its last day or both.
    Spells { first: Option<usize>, last: Option<usize> },
    /// A row has a day, and the symbols that joined and left on it in columns of their own.
    Swaps(Vec<SwapColumns>),
    /// A row has a day and some symbols. They are the members on that day, or those that joined or
    /// left on it, as the column of `changes` or the next day's rows show.
    Dated { day: usize, symbols: Vec<usize>, changes: Option<usize> },
}

pub struct SwapColumns {
    pub change: Change,
    pub day: usize,
    pub symbols: usize,
}

impl Form {
    pub fn find(list: &ListTable<'_>) -> ReadResult<Self> {
        let days = DayColumns::find(list);
        if let Some(swaps) = swap_columns(list, &days) {
            return Ok(Self::Swaps(swaps));
        }
        let changes = change_column(list, &days);
        let unclear = |cause: &str| {
            ReadError::new(format!(
                "it is unclear which columns hold a spell's first and last day{cause}; head them `start` and `end`, or write lines such as `{},2010-01-04,2015-06-30`",
                list.known.example()
            ))
        };
        let has_removals = |column: usize| {
            list.filled(column).any(|cell| words::change(cell) == Some(Change::Leaves))
        };
        match (days.first, days.last, &days.neutral[..]) {
            (Some(_), Some(_), _) => Ok(Self::Spells { first: days.first, last: days.last }),
            (Some(_), None, []) if changes.is_some_and(has_removals) => {
                Err(unclear(", since some rows are removals, and no column says when"))
            }
            (Some(_), None, []) | (None, Some(_), []) => {
                Ok(Self::Spells { first: days.first, last: days.last })
            }
            (Some(_), None, &[other, ..]) if !list.heading(other).is_empty() => {
                Err(unclear(&format!(", since column {} holds dates too", list.heading(other))))
            }
            (Some(_), None, &[last]) => Ok(Self::Spells { first: days.first, last: Some(last) }),
            (None, Some(_), &[first]) => Ok(Self::Spells { first: Some(first), last: days.last }),
            (None, None, &[first, last]) if changes.is_none() => {
                Ok(Self::Spells { first: Some(first), last: Some(last) })
            }
            (None, None, &[day]) if !follows_blank_column(list, day) => {
                Ok(Self::Dated { day, symbols: symbol_columns(list, day, changes)?, changes })
            }
            (None, None, &[last]) if list.headings.is_empty() => {
                Ok(Self::Spells { first: None, last: Some(last) })
            }
            _ => Err(unclear("")),
        }
    }

    pub fn day_columns(&self) -> Vec<usize> {
        match self {
            Self::Spells { first, last } => first.iter().chain(last).copied().collect(),
            Self::Swaps(swaps) => swaps.iter().map(|it| it.day).collect(),
            Self::Dated { day, .. } => vec![*day],
        }
    }
}

/// The columns of days that are about membership.
struct DayColumns {
    first: Option<usize>,
    last: Option<usize>,
    /// Those whose heading, if they have one, does not say which they are.
    neutral: Vec<usize>,
}

/// What a column's cells are, from the best evidence of days to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    Dates,
    /// Whole numbers that may be a spreadsheet's days, or a company's number.
    Serials,
    Blank,
    /// Text or whole numbers, which a heading may still call days.
    Unreadable,
    /// Symbols or fractions.
    NoDays,
}

impl DayColumns {
    fn find(list: &ListTable<'_>) -> Self {
        let columns: Vec<(usize, Content, DayHeading)> = (list.columns().take(SAMPLE))
            .map(|it| (it, content(list, it), words::day_heading(list.heading(it))))
            .collect();
        let headed = |wanted: Change| {
            let claims = columns.iter().filter_map(|(column, content, heading)| {
                let DayHeading::Of { change, is_weak, rank } = *heading else { return None };
                let worst = if is_weak { Content::Blank } else { Content::Unreadable };
                (change == wanted && *content <= worst).then_some((*content, rank, *column))
            });
            claims.min().map(|(.., column)| column)
        };
        let has_dates = columns.iter().any(|(_, content, _)| *content == Content::Dates);
        let is_neutral = |(column, content, heading): &&(usize, Content, DayHeading)| {
            let text = list.heading(*column);
            let may_be_days = match content {
                Content::Dates => true,
                Content::Serials if text.is_empty() => !has_dates,
                Content::Serials => heading::mentions(text, Role::Date),
                _ => false,
            };
            *heading == DayHeading::Neutral && may_be_days
        };
        Self {
            first: headed(Change::Joins),
            last: headed(Change::Leaves),
            neutral: columns.iter().filter(is_neutral).map(|(column, ..)| *column).collect(),
        }
    }
}

fn content(list: &ListTable<'_>, column: usize) -> Content {
    let cells: Vec<&str> =
        list.filled(column).filter(|cell| !words::is_no_day(cell)).take(SAMPLE).collect();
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

/// Whether an empty column stands before `column`, as one of unknown first days would.
fn follows_blank_column(list: &ListTable<'_>, column: usize) -> bool {
    column == list.symbol_column + 2 && content(list, column - 1) == Content::Blank
}

/// The columns of the symbols that joined and left, if the column of symbols is one of them.
fn swap_columns(list: &ListTable<'_>, days: &DayColumns) -> Option<Vec<SwapColumns>> {
    words::change_of_heading(list.heading(list.symbol_column))?;
    let mut swaps = Vec::new();
    for (change, own_day) in [(Change::Joins, days.first), (Change::Leaves, days.last)] {
        let fit = |column: &usize| {
            let tickers = list.filled(*column).take(SAMPLE).filter(|it| is_ticker(it)).count();
            let heads_symbols = heading::mentions(list.heading(*column), Role::Symbol);
            (*column == list.symbol_column, heads_symbols, list.symbols_in(*column), tickers)
        };
        let headed = list.columns().filter(|column| {
            words::change_of_heading(list.heading(*column)) == Some(change)
                && content(list, *column) > Content::Serials
        });
        let Some(symbols) = headed.rev().max_by_key(fit) else { continue };
        let own_day = own_day.filter(|day| content(list, *day) <= Content::Serials);
        let day = match (own_day, &days.neutral[..]) {
            (Some(day), _) | (None, &[day]) => day,
            _ => return None,
        };
        swaps.push(SwapColumns { change, day, symbols });
    }
    Some(swaps)
}

/// The column that says whether each row's symbol joined or left. One that is headed as such counts
/// even if its words are unknown, so that they are refused and not passed over.
fn change_column(list: &ListTable<'_>, days: &DayColumns) -> Option<usize> {
    let claim = |column: usize| {
        let cells: Vec<&str> = list.filled(column).take(SAMPLE).collect();
        let changes = cells.iter().filter(|cell| words::change(cell).is_some());
        let are_known = changes.clone().count() * 2 > cells.len();
        // A column of 0 and 1, or of single letters, may mean anything.
        let are_words = changes.clone().any(|cell| cell.len() > 1 && !number::is_number(cell))
            || changes.clone().any(|cell| *cell == "+");
        let is_headed = words::heads_changes(list.heading(column));
        let is_text = !cells.is_empty() && !cells.iter().any(|cell| number::is_number(cell));
        let is_only_other = list.columns().len() == 3;
        let counts = are_known && (are_words || is_headed || is_only_other) || is_headed && is_text;
        counts.then_some((are_known, is_headed, column))
    };
    let others = list.columns().take(SAMPLE).filter(|column| {
        *column != list.symbol_column
            && !days.neutral.contains(column)
            && ![days.first, days.last].contains(&Some(*column))
    });
    others.filter_map(claim).rev().max_by_key(|(known, headed, _)| (*known, *headed)).map(|it| it.2)
}

/// The column of symbols, or all but the `day`'s where a row lists its members side by side.
fn symbol_columns(
    list: &ListTable<'_>,
    day: usize,
    changes: Option<usize>,
) -> ReadResult<Vec<usize>> {
    let has_other_symbols = |column: &usize| {
        let differs = |row: usize| {
            let own = list.known.find(list.cell(row, *column));
            own.is_some() && own != list.known.find(list.cell(row, list.symbol_column))
        };
        let is_symbol = |cell: &str| is_ticker(cell) || list.known.find(cell).is_some();
        Some(*column) != changes
            && list.symbols_in(*column) > 0
            && list.filled(*column).take(SAMPLE).all(is_symbol)
            && list.rows.clone().any(differs)
    };
    let others: Vec<usize> = list.columns().filter(has_other_symbols).collect();
    let overflows = !list.headings.is_empty() && list.columns().len() > list.headings.len();
    match others[..] {
        [] => Ok(vec![list.symbol_column]),
        [other] if !overflows => Err(ReadError::new(format!(
            "columns {} and {} both hold symbols; if they are those that joined and left, head them `added` and `removed`, or else remove one",
            other.min(list.symbol_column) + 1,
            other.max(list.symbol_column) + 1
        ))),
        _ => Ok(list.columns().skip(day + 1).collect()),
    }
}
