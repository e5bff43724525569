//! Parts the symbols that differ only in letter case, as the share QXPB and the preferred QXpB do.
//!
//! Two spellings are two symbols if one file or folder has both. Otherwise they are one, which two
//! sources, or a source and the user, wrote in different ways.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use spreadline_engine::Date;
use spreadline_engine::market::Symbol;

use crate::checks::warning::Topic;
use crate::files::error::{ReadError, ReadResult};
use crate::files::inputs::Input;
use crate::files::series::TableSeries;
use crate::wording::list;

/// The spellings of each symbol that some source has in more than one.
pub struct CaseTwins(HashMap<Symbol, Vec<String>>);

impl CaseTwins {
    /// `seen` has each file that was opened, with all of its symbols.
    pub fn among(seen: &[(&Input<'_>, Vec<String>)]) -> Self {
        let mut first_spellings: HashMap<(&Path, Symbol), &String> = HashMap::new();
        let mut twins: HashMap<Symbol, Vec<String>> = HashMap::new();
        for (input, names) in seen {
            let file = Path::new(&input.name);
            let source = file.parent().filter(|_| input.in_folder).unwrap_or(file);
            for name in names {
                let first = *first_spellings.entry((source, Symbol::new(name))).or_insert(name);
                if first.trim() != name.trim() {
                    let spellings = twins.entry(Symbol::new(name)).or_default();
                    spellings.extend([first.clone(), name.clone()]);
                    spellings.sort();
                    spellings.dedup();
                }
            }
        }
        Self(twins)
    }

    /// The pieces of each symbol, among `pieces` whose names differ at most in case.
    pub fn part(&mut self, symbol: &Symbol, pieces: Vec<TableSeries>) -> Vec<Vec<TableSeries>> {
        if !self.0.contains_key(symbol) {
            return vec![pieces];
        }
        let mut parts: Vec<Vec<TableSeries>> = Vec::new();
        for piece in pieces {
            match parts.iter_mut().find(|part| part[0].series.symbol == piece.series.symbol) {
                Some(part) => part.push(piece),
                None => parts.push(vec![piece]),
            }
        }
        // No exchange names a security all in lower case, beside one in capitals that never trades with it.
        let is_lower =
            |part: &Vec<TableSeries>| !part[0].series.symbol.contains(char::is_uppercase);
        if parts.len() == 2 && parts.iter().any(is_lower) && share_no_day(&parts[0], &parts[1]) {
            self.0.remove(symbol);
            parts.sort_by_key(is_lower);
            return vec![parts.into_iter().flatten().collect()];
        }
        warn_if_consecutive(&mut parts);
        parts
    }

    /// Whether the series that is spelled `name` is the one that the user `typed`.
    pub fn is_meant(&self, typed: &Symbol, name: &str) -> bool {
        typed.as_str().trim() == name || typed.is(name) && !self.0.contains_key(typed)
    }

    /// Refuses a name that could mean either of two symbols.
    pub fn check(&self, typed: &Symbol) -> ReadResult<()> {
        match self.0.get(typed) {
            Some(spellings) if !spellings.iter().any(|it| it == typed.as_str().trim()) => {
                Err(ReadError::new(format!(
                    "{typed} may be any of {}, which differ only in letter case; type one of them exactly",
                    list(spellings, 5)
                )))
            }
            _ => Ok(()),
        }
    }
}

fn share_no_day(one: &[TableSeries], other: &[TableSeries]) -> bool {
    let days = |part: &[TableSeries]| -> HashSet<Date> {
        part.iter().flat_map(|piece| piece.series.dates.iter().copied()).collect()
    };
    days(one).is_disjoint(&days(other))
}

/// Warns of `parts` that never share a day, since they may be one symbol that was written carelessly.
fn warn_if_consecutive(parts: &mut [Vec<TableSeries>]) {
    let [one, other, ..] = parts else { return };
    if share_no_day(one, other) {
        for (part, twin) in [(1, 0), (0, 1)] {
            let text = format!(
                "read apart from {}, which differs only in letter case and has other days; if they are one symbol, spell them alike",
                parts[twin][0].series.symbol
            );
            parts[part][0].warn(Topic::Rows, text);
        }
    }
}
