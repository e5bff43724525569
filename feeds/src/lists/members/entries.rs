//! Turns the rows of any form of list into each name's entries.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use spreadline_engine::Date;

use super::form::{Form, SwapColumns};
use super::spells::Entry;
use super::words::{self, Change};
use crate::files::spelling::date::DateOrder;
use crate::files::spelling::number;
use crate::files::spelling::symbol::is_currency;
use crate::files::{ReadError, ReadResult, scattered_dates};
use crate::lists::table::ListTable;
use crate::wording::{option, printable};

/// A name in the list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Name<'a> {
    /// A symbol of the prices, as they spell it. A fault in its rows is an error.
    Priced(&'a str),
    /// Anything else. Its faulty rows are passed over, as titles and footers are.
    Unpriced(&'a str),
}

/// What the list says of each name.
pub struct Entries<'a> {
    pub by_name: BTreeMap<Name<'a>, Vec<Entry>>,
    /// Whether it has only changes, and so nothing on those who were members throughout.
    pub are_changes: bool,
}

/// One name on one day of a list with a single column of days.
struct Mention<'a> {
    name: Name<'a>,
    day: Date,
    change: Change,
    line: usize,
}

pub fn read<'a>(
    list: &'a ListTable<'a>,
    form: &Form,
    order: Option<DateOrder>,
) -> ReadResult<Entries<'a>> {
    let days = read_days(list, &form.day_columns(), order)?;
    let mut rows = RowReader { list, days, names: HashMap::new() };
    match form {
        Form::Spells { first, last } => rows.spells(*first, *last),
        Form::Grid { day } => Ok(as_snapshots(&snapshots(&rows.grid(*day)?))),
        Form::Swaps(swaps) => {
            let mut mentions = Vec::new();
            for SwapColumns { change, day, symbols } in swaps {
                mentions.extend(rows.mentions(*day, &[*symbols], |_| Ok(*change))?);
            }
            // Where nobody was added, some vendors repeat the removed symbol in that column.
            let removals = mentions.iter().filter(|it| it.change == Change::Leaves);
            let removals: BTreeSet<_> = removals.map(|it| (it.name, it.line)).collect();
            let is_unheaded =
                |it: &SwapColumns| words::change_of_heading(list.heading(it.symbols)).is_none();
            if swaps.iter().any(is_unheaded) {
                mentions.retain(|it| {
                    it.change == Change::Leaves || !removals.contains(&(it.name, it.line))
                });
            }
            Ok(as_changes(&mentions))
        }
        Form::Dated { day, symbols, changes } => {
            let change =
                |row: usize| changes.map_or(Ok(Change::Joins), |it| change_in(list, row, it));
            let mentions = rows.mentions(*day, symbols, change)?;
            let snapshots = snapshots(&mentions);
            let lines = mentions.chunk_by(|a, b| a.line == b.line);
            let lists = lines.clone().filter(|line| line.len() > 1).count();
            let has_lists = changes.is_none() && lists * 2 > lines.count();
            Ok(if has_lists || most_stay(&snapshots) {
                as_snapshots(&snapshots)
            } else {
                as_changes(&mentions)
            })
        }
    }
}

/// The day that each cell of `columns` stands for. Every line helps to tell day from month,
/// whatever its symbol.
fn read_days<'a>(
    list: &'a ListTable<'a>,
    columns: &[usize],
    order: Option<DateOrder>,
) -> ReadResult<HashMap<&'a str, Date>> {
    let mut lines = HashMap::new();
    let mut cells = Vec::new();
    for (row, column) in list.rows.clone().flat_map(|row| columns.iter().map(move |it| (row, *it)))
    {
        lines.entry(list.cell(row, column)).or_insert_with(|| {
            cells.push(list.cell(row, column));
            list.line(row)
        });
    }
    let days = scattered_dates(&cells, order).map_err(|at| {
        let problem = format!(
            "no date tells whether \"{}\" has its day or its month first; write the dates as YYYY-MM-DD, or set {}",
            printable(cells[at]),
            option("date_format")
        );
        ReadError::at(lines[cells[at]], problem)
    })?;
    Ok(cells.into_iter().zip(days).filter_map(|(cell, day)| Some((cell, day?))).collect())
}

fn change_in(list: &ListTable<'_>, row: usize, column: usize) -> ReadResult<Change> {
    let cell = list.cell(row, column);
    if words::heads_weights(list.heading(column)) {
        return Ok(by_weight(cell));
    }
    words::change(cell).ok_or_else(|| {
        let problem = format!(
            "\"{}\" in column {} is neither an addition nor a removal; write `added` or `removed`. If every row is an addition, head the dates `added`",
            printable(cell),
            column + 1
        );
        ReadError::at(list.line(row), problem)
    })
}

/// A symbol with no weight is no member.
fn by_weight(cell: &str) -> Change {
    let is_nothing =
        number::is_missing(cell) || number::either(cell.trim_end_matches('%')) == Some(0.0);
    if is_nothing { Change::Leaves } else { Change::Joins }
}

struct RowReader<'a> {
    list: &'a ListTable<'a>,
    days: HashMap<&'a str, Date>,
    /// The names in each cell that has been met.
    names: HashMap<&'a str, Vec<Name<'a>>>,
}

impl<'a> RowReader<'a> {
    fn names(&mut self, row: usize, columns: &[usize]) -> Vec<Name<'a>> {
        let (list, known) = (self.list, self.list.known);
        let name = |name| known.find(name).map_or(Name::Unpriced(name), Name::Priced);
        let mut names = Vec::new();
        for cell in columns.iter().map(|column| list.cell(row, *column)) {
            let in_cell = || known.names_in(cell).into_iter().map(name).collect();
            names.extend_from_slice(self.names.entry(cell).or_insert_with(in_cell));
        }
        // A fund's holdings have lines for cash and futures.
        if let [Name::Unpriced(name)] = names[..]
            && (is_currency(name)
                || list.columns().any(|it| words::is_no_share(list.cell(row, it))))
        {
            names.clear();
        }
        names
    }

    fn grid(&mut self, day: usize) -> ReadResult<Vec<Mention<'a>>> {
        let (list, mut mentions) = (self.list, Vec::new());
        for column in list.columns().filter(|it| *it != day && !list.heading(*it).is_empty()) {
            let heading = list.heading(column);
            let name = list.known.find(heading).map_or(Name::Unpriced(heading), Name::Priced);
            for row in list.rows.clone().filter(|row| {
                !list.cell(*row, column).is_empty() || self.days.contains_key(list.cell(*row, day))
            }) {
                let cell = list.cell(row, column);
                let change = words::change(cell).unwrap_or_else(|| by_weight(cell));
                if let Some(day) = unless_unpriced(self.day(row, day, &[name], "day"), &[name])? {
                    mentions.push(Mention { name, day, change, line: list.line(row) });
                }
            }
        }
        Ok(mentions)
    }

    /// The day in a cell. `which` is what the message calls it.
    fn day(&self, row: usize, column: usize, names: &[Name<'_>], which: &str) -> ReadResult<Date> {
        let cell = self.list.cell(row, column);
        self.days.get(cell).copied().ok_or_else(|| {
            let problem = format!(
                "{}'s {which} \"{}\" is no date; write it as YYYY-MM-DD",
                first_priced(names).unwrap_or_default(),
                printable(cell)
            );
            ReadError::at(self.list.line(row), problem)
        })
    }

    fn spells(&mut self, first: Option<usize>, last: Option<usize>) -> ReadResult<Entries<'a>> {
        let list = self.list;
        let mut by_name: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for row in list.rows.clone() {
            let names = self.names(row, &[list.symbol_column]);
            let day = |column: Option<usize>, which| {
                let column = column.filter(|it| !words::is_no_day(list.cell(row, *it)));
                column.map(|it| self.day(row, it, &names, which)).transpose()
            };
            let entry = list.check_width(row).and_then(|()| {
                let (first, last) = (day(first, "first day")?, day(last, "last day")?);
                Ok(Entry { first, last, line: list.line(row) })
            });
            if let Some(entry) = unless_unpriced(entry, &names)? {
                names.iter().for_each(|name| by_name.entry(*name).or_default().push(entry));
            }
        }
        Ok(Entries { by_name, are_changes: false })
    }

    fn mentions(
        &mut self,
        day: usize,
        symbols: &[usize],
        change: impl Fn(usize) -> ReadResult<Change>,
    ) -> ReadResult<Vec<Mention<'a>>> {
        let mut mentions = Vec::new();
        for row in self.list.rows.clone() {
            let names = self.names(row, symbols);
            let width = if symbols.len() > 1 { Ok(()) } else { self.list.check_width(row) };
            let read = width.and_then(|()| Ok((self.day(row, day, &names, "day")?, change(row)?)));
            if let Some((day, change)) = unless_unpriced(read, &names)? {
                let line = self.list.line(row);
                mentions.extend(names.into_iter().map(|name| Mention { name, day, change, line }));
            }
        }
        Ok(mentions)
    }
}

fn first_priced<'a>(names: &[Name<'a>]) -> Option<&'a str> {
    names.iter().find_map(|name| match name {
        Name::Priced(symbol) => Some(*symbol),
        Name::Unpriced(_) => None,
    })
}

/// What a row says, or nothing if it has a fault and is about no symbol of the prices.
fn unless_unpriced<T>(read: ReadResult<T>, names: &[Name<'_>]) -> ReadResult<Option<T>> {
    match read {
        Err(_) if first_priced(names).is_none() => Ok(None),
        read => read.map(Some),
    }
}

/// A change holds from its day on, so the last day of one that leaves is the day before.
fn as_changes<'a>(mentions: &[Mention<'a>]) -> Entries<'a> {
    let mut by_name: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for Mention { name, day, change, line } in mentions {
        by_name.entry(*name).or_default().push(match change {
            Change::Joins => Entry { first: Some(*day), last: None, line: *line },
            Change::Leaves => Entry { first: None, last: day.pred_opt(), line: *line },
        });
    }
    Entries { by_name, are_changes: mentions.iter().any(|it| it.change == Change::Leaves) }
}

/// The members on each day, if that is what the rows are.
type Snapshots<'a> = Vec<(Date, BTreeSet<Name<'a>>)>;

fn snapshots<'a>(mentions: &[Mention<'a>]) -> Snapshots<'a> {
    let mut by_day: BTreeMap<Date, BTreeSet<Name<'a>>> = BTreeMap::new();
    for mention in mentions {
        let members = by_day.entry(mention.day).or_default();
        if mention.change == Change::Joins {
            members.insert(mention.name);
        }
    }
    by_day.into_iter().collect()
}

/// Most members of one snapshot are in the next, whereas nobody joins on two days running.
fn most_stay(snapshots: &Snapshots<'_>) -> bool {
    let (mut members, mut staying) = (0, 0);
    for pair in snapshots.windows(2) {
        members += pair[0].1.len();
        staying += pair[0].1.intersection(&pair[1].1).count();
    }
    staying > 0 && staying * 2 >= members
}

/// A snapshot holds until the day before the next.
fn as_snapshots<'a>(snapshots: &Snapshots<'a>) -> Entries<'a> {
    let mut by_name: BTreeMap<_, Vec<Entry>> = BTreeMap::new();
    let mut before = &BTreeSet::new();
    for (day, members) in snapshots {
        for name in members.difference(before) {
            by_name.entry(*name).or_default().push(Entry {
                first: Some(*day),
                last: None,
                line: 0,
            });
        }
        for name in before.difference(members) {
            if let Some(open) = by_name.get_mut(name).and_then(|entries| entries.last_mut()) {
                open.last = day.pred_opt();
            }
        }
        before = members;
    }
    Entries { by_name, are_changes: false }
}
