//! Puts one symbol's entries together into its spells.

use spreadline_engine::{Date, Window};

use crate::files::{ReadError, ReadResult};

/// What one line says of a symbol: a whole spell, or one end of it.
#[derive(Clone, Copy)]
pub struct Entry {
    pub first: Option<Date>,
    pub last: Option<Date>,
    pub line: usize,
}

/// The spells of `symbol`, earliest first. A first day goes with the next last day that lacks one.
pub fn spells(symbol: &str, entries: &[Entry]) -> ReadResult<Vec<Window>> {
    let mut spells = Vec::new();
    let mut ends = Vec::new();
    for entry in entries {
        match (entry.first, entry.last) {
            (Some(from), Some(to)) if to < from => {
                let problem = format!(
                    "{symbol}'s spell ends on {to}, before it begins on {from}; correct one"
                );
                return Err(ReadError::at(entry.line, problem));
            }
            (Some(from), Some(to)) => spells.push(Window::new(from, to)),
            _ => ends.push(entry),
        }
    }
    let order = |end: &&Entry| (end.first.or(end.last), end.last.is_some());
    ends.sort_by_key(order);
    ends.dedup_by_key(|end| order(&*end));

    let mut open: Option<&Entry> = None;
    for end in ends {
        match (open, end.last) {
            (None, None) => open = Some(end),
            (Some(earlier), None) => return Err(two_open_spells(symbol, earlier, end)),
            (None, Some(to)) if spells.iter().any(|spell| spell.from <= to) => {
                let problem = format!(
                    "{symbol}'s spell that ends on {to} has no first day, and an earlier spell is in its way; add the day on which it joined again"
                );
                return Err(ReadError::at(end.line, problem));
            }
            (_, Some(to)) => {
                spells.push(Window::new(
                    open.take().and_then(|it| it.first).unwrap_or(Date::MIN),
                    to,
                ));
            }
        }
    }
    spells.extend(open.map(|entry| Window::new(entry.first.unwrap_or(Date::MIN), Date::MAX)));
    spells.sort_by_key(|spell| spell.from);
    Ok(spells)
}

fn two_open_spells(symbol: &str, earlier: &Entry, later: &Entry) -> ReadError {
    let problem = format!(
        "{symbol} has two open spells: it joins on line {} and again on line {}, and does not leave between; add the day on which it left, or remove one line",
        earlier.line, later.line
    );
    ReadError::at(later.line, problem)
}
