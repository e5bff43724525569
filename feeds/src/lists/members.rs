//! Reads each symbol's spells in an index: the symbol, its first day, and its last day or nothing.

use std::collections::BTreeMap;
use std::path::Path;

use spreadline_engine::{Date, Window};

use super::rows::{List, ListRow, Listed, folded};
use crate::files::{ReadError, is_missing, scattered_dates};
use crate::wording::printable;

/// The words in the headings of first and of last days, the likeliest first. The last of each is
/// weak: `removed_from` heads last days, and `added_to` first ones.
const FIRST_WORDS: &str = "start first begin added join entry since from";
const LAST_WORDS: &str =
    "end enddt last thru until remov left exit through delet delist drop leav stop expir to";
/// What people write for the last day of a spell that has not ended.
const STILL: [&str; 7] = ["present", "current", "now", "today", "ongoing", "active", "nat"];

/// The spells of each of `symbols` that the file names, earliest first. A spell includes both of
/// its ends, and runs from [`Date::MIN`] without a first day, and to [`Date::MAX`] without a last.
///
/// # Errors
/// If the file can't be read or names none of them, or if a spell of one has a bad date or ends
/// before it begins.
pub fn read_members(path: &Path, symbols: &[&str]) -> Result<Listed<Vec<Window>>, ReadError> {
    Listed::read(path, symbols, "membership", parse)
}

fn parse(text: &str, symbols: &[&str]) -> Result<BTreeMap<String, Vec<Window>>, String> {
    let example = format!("`{},2010-01-04,2015-06-30`", symbols.first().unwrap_or(&"PEP"));
    let list = List::find(text, symbols).ok_or_else(|| {
        format!(
            "no line has a symbol of the prices and its dates; write a line for each spell, such as {example}"
        )
    })?;
    let (first, last) = date_columns(&list).ok_or_else(|| {
        format!(
            "it is unclear which columns hold a spell's first and last day; head them `start` and `end`, or write lines such as {example}"
        )
    })?;
    // Every line helps to tell day from month, whatever its symbol.
    let cells: Vec<&str> = (list.rows.iter())
        .flat_map(|row| [first, last].map(|column| column.map_or("", |column| row.cell(column))))
        .collect();
    let dates = scattered_dates(&cells).map_err(|at| {
        let (line, cell) = (list.rows[at / 2].line, printable(cells[at]));
        format!(
            "line {line}: no date tells whether \"{cell}\" has its day or its month first; write the dates as YYYY-MM-DD"
        )
    })?;
    let mut members: BTreeMap<String, Vec<Window>> = BTreeMap::new();
    for ((row, cells), dates) in list.rows.iter().zip(cells.chunks(2)).zip(dates.chunks(2)) {
        let ListRow { line, symbol: Some(symbol), .. } = row else { continue };
        let bad = |which: &str, cell: &str| {
            let cell = printable(cell);
            format!(
                "line {line}: {symbol}'s {which} day \"{cell}\" is no date; write it as YYYY-MM-DD"
            )
        };
        let is_blank = is_missing(cells[0]) || folded(cells[0]) == "nat";
        let from = is_blank.then_some(Date::MIN).or(dates[0]);
        let from = from.ok_or_else(|| bad("first", cells[0]))?;
        let to = is_open(cells[1]).then_some(Date::MAX).or(dates[1]);
        let to = to.ok_or_else(|| bad("last", cells[1]))?;
        if to < from {
            return Err(format!(
                "line {line}: {symbol}'s spell ends on {to}, before it begins on {from}; correct one"
            ));
        }
        let spells = members.entry((*symbol).to_owned()).or_default();
        // A list of changes has a spell's two days on two lines, which would add up to all time.
        let clashes =
            |it: &Window| (it.from == Date::MIN) != is_blank && it.from.max(from) < it.to.min(to);
        if spells.iter().any(clashes) {
            return Err(format!(
                "line {line}: {symbol}'s spell without a first day overlaps another; write each spell's first and last day on one line"
            ));
        }
        spells.push(Window::new(from, to));
    }
    members.values_mut().for_each(|spells| spells.sort_by_key(|spell| spell.from));
    Ok(members)
}

fn is_open(cell: &str) -> bool {
    is_missing(cell) || cell.starts_with("9999") || STILL.contains(&&*folded(cell))
}

/// Whether `heading` is that of last days and not of first ones, and how likely: the less, the more.
fn claim(heading: &str) -> Option<(bool, usize)> {
    let heading = heading.to_lowercase();
    // "calendar" and "sector" hold short words by chance.
    let has = |word: &str| match word.len() {
        0..=3 => (heading.split(|it: char| !it.is_alphabetic()))
            .any(|part| part.starts_with(word) || part.ends_with(word)),
        _ => heading.contains(word),
    };
    let claims =
        [(false, FIRST_WORDS), (true, LAST_WORDS)].into_iter().filter_map(|(is_last, words)| {
            let rank = words.split(' ').position(has)?;
            Some((rank + 1 == words.split(' ').count(), is_last, rank))
        });
    claims.min().map(|(_, is_last, rank)| (is_last, rank))
}

/// The columns of first and of last days: by their headings, or else in that order.
fn date_columns(list: &List<'_>) -> Option<(Option<usize>, Option<usize>)> {
    let holds_dates = |column: &usize| {
        let cells = list.rows.iter().map(|row| row.cell(*column)).filter(|cell| !is_open(cell));
        let cells: Vec<&str> = cells.take(64).collect();
        scattered_dates(&cells).ok().is_none_or(|dates| dates.iter().any(Option::is_some))
    };
    let others: Vec<usize> = list.other_columns().into_iter().take(32).collect();
    let mut dated: Vec<usize> = others.iter().copied().filter(holds_dates).collect();
    let headings = list.headings();
    let headed = |columns: &[usize], is_last: bool| {
        let rank = |column: &usize| {
            let (_, rank) = claim(headings.get(*column)?).filter(|it| it.0 == is_last)?;
            Some((rank, *column))
        };
        columns.iter().filter_map(rank).min().map(|(_, column)| column)
    };
    let cells = |column: usize| {
        let rows = list.rows.iter().filter(|row| row.symbol.is_some());
        rows.map(move |row| row.cell(column)).filter(|cell| !is_open(cell))
    };
    let all: Vec<usize> =
        (0..headings.len().min(64)).filter(|it| *it != list.symbol_column).collect();
    let blank: Vec<usize> = all.iter().copied().filter(|it| cells(*it).next().is_none()).collect();
    let [first, last] =
        [false, true].map(|is_last| headed(&dated, is_last).or(headed(&blank, is_last)));
    let has_first_days = first.is_some_and(|first| dated.contains(&first));
    dated.retain(|column| ![first, last].contains(&Some(*column)));
    // A column whose only day is mistyped must not pass for no column.
    let after = |first: usize| {
        let is_near = |row: &ListRow<'_>| row.cell(first + 1).starts_with(char::is_numeric);
        (others.contains(&(first + 1)) && list.rows.iter().any(is_near)).then_some(first + 1)
    };
    let before = |last: usize| {
        let is_near = |cell: &str| {
            cell.starts_with(char::is_numeric) && cell.matches(['-', '/', '.']).count() == 2
        };
        last.checked_sub(1).filter(|it| *it != list.symbol_column && cells(*it).all(is_near))
    };
    match (first, last, &dated[..]) {
        (Some(_), Some(_), _) => Some((first, last)),
        (Some(first), None, []) => Some((Some(first), after(first))),
        (Some(_), None, &[last]) if has_first_days => Some((first, Some(last))),
        (None, Some(last), []) => Some((headed(&all, false).or(before(last)), Some(last))),
        (None, Some(_), &[first]) => Some((Some(first), last)),
        (None, None, &[first, last]) => Some((Some(first), Some(last))),
        (None, None, &[only]) => match (before(only), after(only)) {
            (Some(first), None) => headings.is_empty().then_some((Some(first), Some(only))),
            (_, last) => Some((Some(only), last)),
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spells(text: &str) -> Result<String, String> {
        let members = parse(text, &["AA", "B-B", "CC"])?;
        let day = |day: Date, open: Date| if day == open { String::new() } else { day.to_string() };
        let spell = |it: &Window| format!("{}..{}", day(it.from, Date::MIN), day(it.to, Date::MAX));
        let entry = |(symbol, all): (&String, &Vec<Window>)| {
            format!("{symbol}={} ", all.iter().map(spell).collect::<Vec<_>>().join(","))
        };
        Ok(members.iter().map(entry).collect())
    }

    #[test]
    fn the_usual_layouts_give_the_same_spells() {
        for text in [
            "ticker,start_date,end_date\nAA,2001-02-03,2005-06-30\nAA,2010-01-04,\nB.B,1999-12-08,\n",
            "aa;04.01.2010\r\nb/b;08.12.1999;\r\nZZ;01.01.2001;x\r\naa;03.02.2001;30.06.2005\r\n",
            "Members\n\nLeft\tName\tJoined\tSymbol\n6/30/05\tA\t2/3/01\tAA\npresent\tA\t1/4/10\tAA\nNaT\tB\t12/8/99\tB-B",
            "AA 20010203  20050630\nAA 20100104 99991231\nB-B 19991208\n",
            "AA,36925,38533\nAA,40182,\nB-B,36502,\n",
            "AA,\"Feb 3, 2001\",30 June 2005\nAA,2010-01-04 00:00:00,-\nB-B,8-Dec-1999,#N/A\n",
        ] {
            let all = "AA=2001-02-03..2005-06-30,2010-01-04.. B-B=1999-12-08.. ";
            assert_eq!(spells(text).as_deref(), Ok(all), "{text}");
        }
    }

    #[test]
    fn a_last_day_is_never_taken_for_a_first() {
        for text in [
            "ticker,start_date,end_date\nAA,,2005-06-30\nCC,,",
            "ticker,end_date,start_date,as_of\nAA,2005-06-30,NaT,2024-01-02\nCC,,NaT,2024-01-02",
            "ticker,date_removed\nAA,2005-06-30\nCC,",
            "ticker,Removed from index\nAA,2005-06-30\nCC,",
            "ticker,ValidTo\nAA,2005-06-30\nCC,",
            "AA,,2005-06-30\nCC,,",
        ] {
            assert_eq!(spells(text).as_deref(), Ok("AA=..2005-06-30 CC=.. "), "{text}");
        }
        let some = "AA,,2005-06-30\nAA,2010-01-04,";
        assert_eq!(spells(some).as_deref(), Ok("AA=..2005-06-30,2010-01-04.. "));
        for heading in ["date", "added_to_index", "calendar_date", "stock_date"] {
            let text = format!("ticker,{heading}\nAA,2005-06-30");
            assert_eq!(spells(&text).as_deref(), Ok("AA=2005-06-30.. "), "{heading}");
        }
    }

    #[test]
    fn a_doubtful_file_is_refused() {
        for (text, phrase) in [
            ("AA,2005-06-30,2001-02-03", "line 1: AA's spell ends on 2001-02-03, before"),
            ("CC,2001-02-03,\nAA,2001-02-30,", "line 2: AA's first day \"2001-02-30\""),
            ("AA,2001-02-03,2005-06-31", "AA's last day \"2005-06-31\""),
            ("AA,03/02/2001,", "day or its month first"),
            ("AA,Oil", "which columns"),
            ("ticker,von,bis\nAA,,2005-06-30", "which columns"),
            ("AA,2001-02-30,2005-06-30", "AA's first day"),
            ("ticker,start,end\nAA,soon,2005-06-30", "AA's first day"),
            ("ticker,added,removed\nAA,2001-02-03,\nAA,,2005-06-30", "line 3: AA's spell without"),
            ("ZZ,2001-02-03,", "no line has a symbol"),
        ] {
            assert!(spells(text).unwrap_err().contains(phrase), "{text}: {:?}", spells(text));
        }
    }
}
