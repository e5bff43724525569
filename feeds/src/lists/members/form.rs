//! Tells which form a list of members has, and which columns hold what.

use std::collections::{BTreeSet, HashMap};

use super::days::{Content, DayColumns, SAMPLE, content};
use super::words::{self, Change};
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, number};
use crate::files::{ReadError, ReadResult};
use crate::lists::table::ListTable;

pub enum Form {
    /// A row has a symbol, and its first day, its last day or both.
    Spells { first: Option<usize>, last: Option<usize> },
    /// A row has a day, and the symbols that joined and left on it in columns of their own.
    Swaps(Vec<SwapColumns>),
    /// A row has a day and some symbols. They are the members on that day, or those that joined or
    /// left on it, as the column of `changes` or the next day's rows show.
    Dated { day: usize, symbols: Vec<usize>, changes: Option<usize> },
    /// A row has a day, and a cell for each symbol of the header that says whether it is a member.
    Grid { day: usize },
}

pub struct SwapColumns {
    pub change: Change,
    pub day: usize,
    pub symbols: usize,
}

impl Form {
    pub fn find(list: &ListTable<'_>) -> ReadResult<Self> {
        if list.is_headed_by_symbols {
            let has_dates = |column: &usize| list.filled(*column).take(1).any(date::may_be_date);
            return Ok(Self::Grid { day: list.columns().find(has_dates).unwrap_or(0) });
        }
        let days = DayColumns::find(list);
        if let Some(swaps) = swap_columns(list, &days) {
            return Ok(Self::Swaps(swaps));
        }
        let changes = change_column(list, &days);
        let has_change =
            |wanted: fn(&str) -> bool| changes.is_some_and(|it| list.filled(it).any(wanted));
        let dated = |day, changes| {
            Ok(Self::Dated { day, symbols: symbol_columns(list, day, changes)?, changes })
        };
        // The rows of snapshots and of changes show what they are, however their day is headed.
        if let [day] = days.all[..]
            && days.first.and(days.last).is_none()
        {
            if are_snapshots(list, day) {
                return dated(day, changes.or_else(|| weight_column(list)));
            } else if has_change(|cell| words::named_change(cell) == Some(Change::Joins)) {
                return dated(day, changes);
            }
        }

        let unclear = |cause: &str| {
            ReadError::new(format!(
                "it is unclear which columns hold a spell's first and last day{cause}; head them `start` and `end`, or write lines such as `{},2010-01-04,2015-06-30`",
                list.known.example()
            ))
        };
        let also_dated = |column: usize| {
            unclear(&format!(", since column {} holds dates too", list.heading(column)))
        };
        if let Some(rival) = days.rival {
            return Err(also_dated(rival));
        }
        let spells = |first, last| Ok(Self::Spells { first, last });
        match (days.first, days.last, &days.neutral[..]) {
            (Some(_), None, [])
                if has_change(|cell| words::change(cell) == Some(Change::Leaves)) =>
            {
                Err(unclear(", since some rows are removals, and no column says when"))
            }
            (Some(_), Some(_), _) | (Some(_), None, []) | (None, Some(_), []) => {
                spells(days.first, days.last)
            }
            (Some(_), None, &[last])
                if list.heading(last).is_empty() || may_be_open(list, last) =>
            {
                spells(days.first, Some(last))
            }
            (Some(_), None, &[other, ..]) => Err(also_dated(other)),
            (None, Some(_), &[first]) => spells(Some(first), days.last),
            (None, None, &[first, last]) if changes.is_none() => spells(Some(first), Some(last)),
            (None, None, &[day]) if !follows_blank_column(list, day) => {
                dated(day, changes.or_else(|| two_valued_column(list, day)))
            }
            (None, None, &[last]) if list.headings.is_empty() => spells(None, Some(last)),
            _ => match days.all[..] {
                [first, last]
                    if words::head_one_period(list.heading(first), list.heading(last)) =>
                {
                    spells(Some(first), Some(last))
                }
                _ => Err(unclear("")),
            },
        }
    }

    pub fn day_columns(&self) -> Vec<usize> {
        match self {
            Self::Spells { first, last } => first.iter().chain(last).copied().collect(),
            Self::Swaps(swaps) => swaps.iter().map(|it| it.day).collect(),
            Self::Dated { day, .. } | Self::Grid { day } => vec![*day],
        }
    }
}

/// Whether most symbols are named on several days.
fn are_snapshots(list: &ListTable<'_>, day: usize) -> bool {
    // Each name's first day, and whether it has another.
    let mut names: HashMap<&str, (&str, bool)> = HashMap::new();
    for row in list.rows.clone().filter(|row| !list.cell(*row, day).is_empty()) {
        let (cell, day) = (list.cell(row, list.symbol_column), list.cell(row, day));
        for name in cell.split([',', ';', '|']).map(str::trim) {
            let (first, comes_again) = names.entry(name).or_insert((day, false));
            *comes_again |= *first != day;
        }
    }
    names.values().filter(|(_, comes_again)| *comes_again).count() * 2 > names.len()
}

/// Whether some symbols have no day in `column`, as those that are still members have no last day.
fn may_be_open(list: &ListTable<'_>, column: usize) -> bool {
    let mut rows = list
        .rows
        .clone()
        .filter(|row| list.known.find(list.cell(*row, list.symbol_column)).is_some());
    rows.any(|row| words::is_no_day(list.cell(row, column)))
}

/// Whether an empty column stands before `column`, as one of unknown first days would.
fn follows_blank_column(list: &ListTable<'_>, column: usize) -> bool {
    column == list.symbol_column + 2 && content(list, column - 1) == Content::Blank
}

/// The columns of the symbols that joined and left. One heading is enough to tell both.
fn swap_columns(list: &ListTable<'_>, days: &DayColumns) -> Option<Vec<SwapColumns>> {
    let headed = |change: Change| {
        let fit = |column: &usize| {
            let heads_symbols = heading::mentions(list.heading(*column), Role::Symbol);
            (*column == list.symbol_column, heads_symbols, list.symbols_in(*column))
        };
        let columns = list.columns().filter(|column| {
            words::change_of_heading(list.heading(*column)) == Some(change)
                && holds_symbols(list, *column)
        });
        columns.rev().max_by_key(fit)
    };
    let beside = |column: usize| {
        let is_other =
            |it: &usize| *it != column && holds_symbols(list, *it) && list.symbols_in(*it) > 0;
        let is_unheaded = |it: &usize| words::change_of_heading(list.heading(*it)).is_none();
        list.columns().filter(is_other).find(is_unheaded)
    };
    let columns = match [Change::Joins, Change::Leaves].map(headed) {
        [None, None] => return None,
        [Some(added), None] => [Some(added), beside(added)],
        [None, Some(removed)] => [beside(removed), Some(removed)],
        both => both,
    };
    let mut swaps = Vec::new();
    let sides = [(Change::Joins, days.first), (Change::Leaves, days.last)];
    for ((change, own_day), symbols) in sides.into_iter().zip(columns) {
        let Some(symbols) = symbols else { continue };
        let day = match (
            own_day.filter(|day| days.all.contains(day)),
            &days.neutral[..],
            &days.all[..],
        ) {
            (Some(day), ..) | (None, &[day], _) | (None, _, &[day]) => day,
            _ => return None,
        };
        swaps.push(SwapColumns { change, day, symbols });
    }
    swaps.iter().any(|it| it.symbols == list.symbol_column).then_some(swaps)
}

/// Whether most of a column's cells hold symbols, with prices or without.
fn holds_symbols(list: &ListTable<'_>, column: usize) -> bool {
    let is_symbol = |name: &&str| {
        list.known.find(name).is_some() || is_ticker(name) && name.contains(char::is_alphabetic)
    };
    let names = list.filled(column).take(SAMPLE).flat_map(|cell| list.known.names_in(cell));
    column == list.symbol_column || names.clone().filter(is_symbol).count() * 2 > names.count()
}

/// The column that says whether each row's symbol joined or left. One that is headed as such counts
/// even if its words are unknown, so that they are refused and not passed over.
fn change_column(list: &ListTable<'_>, days: &DayColumns) -> Option<usize> {
    let claim = |column: usize| {
        let cells: Vec<&str> = list.filled(column).take(SAMPLE).collect();
        let known = cells.iter().filter(|cell| words::change(cell).is_some());
        let are_known = known.clone().count() * 2 > cells.len();
        // A column of 0 and 1, or of single letters, may mean anything.
        let are_words =
            known.clone().any(|it| it.len() > 1 && !number::is_number(it) || *it == "+");
        let is_only_other = list.columns().len() == 3 && known.count() == cells.len() && column > 0;
        let is_headed = words::heads_changes(list.heading(column));
        let is_text = !cells.is_empty() && !cells.iter().any(|cell| number::is_number(cell));
        let counts = are_known && (are_words || is_headed || is_only_other) || is_headed && is_text;
        counts.then_some(((are_known, is_headed), column))
    };
    let is_other = |column: &usize| *column != list.symbol_column && !days.all.contains(column);
    let claims = list.columns().take(SAMPLE).filter(is_other).filter_map(claim);
    claims.rev().max_by_key(|(claim, _)| *claim).map(|(_, column)| column)
}

/// A column of two words that come again, which may be an unknown language's "added" and "removed".
fn two_valued_column(list: &ListTable<'_>, day: usize) -> Option<usize> {
    let values = |column: usize| BTreeSet::from_iter(list.filled(column));
    list.columns().take(SAMPLE).filter(|_| values(day).len() > 1).find(|column| {
        let is_word = |cell: &&str| !number::is_number(cell) && !is_ticker(cell);
        ![day, list.symbol_column].contains(column)
            && !words::heads_index(list.heading(*column))
            && values(*column).len() == 2
            && values(*column).iter().all(is_word)
            && list.filled(*column).count() > 2
    })
}

/// In snapshots, a weight of nothing marks a symbol that is not a member.
fn weight_column(list: &ListTable<'_>) -> Option<usize> {
    list.columns().find(|column| words::heads_weights(list.heading(*column)))
}

/// The column of symbols, or all after the `day`'s where a row lists its members side by side.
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
        ![changes, Some(list.symbol_column)].contains(&Some(*column))
            && list.symbols_in(*column) > 0
            && holds_symbols(list, *column)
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
