//! Reads each symbol's spells in an index, from a list of spells, of changes or of snapshots.
//!
//! [`form`] tells which of those a list is, [`entries`] reads its rows, and [`spells`] puts each
//! symbol's together.

mod checks;
mod days;
mod entries;
mod form;
mod spells;
mod words;

use std::collections::BTreeMap;
use std::path::Path;

use spreadline_engine::{Date, Window};

use super::known::KnownSymbols;
use super::listed::Listed;
use super::table::ListTable;
use crate::files::spelling::date;
use crate::files::{ReadError, ReadOptions, ReadResult};
use crate::wording::{counted, list};
use entries::Name;
use form::Form;

/// The spells of each of `symbols` that the file names, earliest first. A spell includes both of
/// its ends, and runs from [`Date::MIN`] without a first day, and to [`Date::MAX`] without a last.
///
/// # Errors
/// If the file can't be read or names none of them, or if one of them has a bad date, a spell that
/// ends before it begins, or two spells that never end.
pub fn read_members(path: &Path, symbols: &[&str]) -> Result<Listed<Vec<Window>>, ReadError> {
    Ok(MemberList::read(path, symbols, &ReadOptions::default())?.priced)
}

/// A list of an index's members, with and without prices.
#[derive(Debug, Clone)]
pub struct MemberList {
    /// As [`read_members`] gives them.
    pub priced: Listed<Vec<Window>>,
    /// The spells of the names that are not among the prices.
    unpriced: BTreeMap<String, Vec<Window>>,
    file_name: String,
    /// Says that the list mixes several indices, if it does.
    pub warning: Option<String>,
}

impl MemberList {
    /// As [`read_members`]. The date format of `options` settles dates that fit two orders.
    ///
    /// # Errors
    /// As for [`read_members`].
    pub fn read(path: &Path, symbols: &[&str], options: &ReadOptions) -> Result<Self, ReadError> {
        Self::of_known(path, &KnownSymbols::new(symbols), options)
            .map_err(|error| error.in_file(&path.display().to_string()))
    }

    fn of_known(path: &Path, known: &KnownSymbols<'_>, options: &ReadOptions) -> ReadResult<Self> {
        let has_symbol = |cell: &&str| {
            known
                .names_in(cell)
                .iter()
                .any(|it| known.find(it).or_else(|| known.near(it)).is_some())
        };
        let shape = |cells: &[&str]| {
            let is_dated = cells.iter().any(|cell| date::may_be_date(cell) || cell.is_empty());
            // The header of a grid has symbols, and no date.
            let symbols = cells.iter().filter(|cell| has_symbol(cell)).count();
            symbols > 2 || symbols > 0 && is_dated
        };
        let wanted = format!(
            "its dates; write a line for each spell, such as `{},2010-01-04,2015-06-30`",
            known.example()
        );
        let list = ListTable::read(path, known, &shape, &wanted)?;
        checks::check(&list)?;
        let entries = entries::read(&list, &Form::find(&list)?, options.settings()?.date_order())?;

        let (mut priced, mut unpriced) = (BTreeMap::new(), BTreeMap::new());
        for (name, entries) in &entries.by_name {
            match *name {
                Name::Priced(symbol) => {
                    priced.insert(symbol.to_owned(), spells::spells(symbol, entries)?);
                }
                // A footer has a name and no day.
                Name::Unpriced(_) if entries.iter().all(|it| it.first.or(it.last).is_none()) => {}
                Name::Unpriced(name) => {
                    let whole = || vec![Window::new(Date::MIN, Date::MAX)];
                    let spells = spells::spells(name, entries).unwrap_or_else(|_| whole());
                    unpriced.insert(list.name(name), spells);
                }
            }
        }
        let mut priced = Listed::new(priced, &list, "membership");
        if let Some(warning) = priced.warning.as_mut().filter(|_| entries.are_changes) {
            *warning += ". A list of changes does not name those who were members throughout; add a row that adds each";
        }
        Ok(Self {
            priced,
            unpriced,
            warning: checks::several_indices(&list),
            file_name: list.file_name,
        })
    }

    /// Says why survivorship bias remains in a study of the days in `window`, if the list shows that.
    pub fn survivorship_warning(&self, window: Window) -> Option<String> {
        let meets = |spell: &Window| spell.from <= window.to && spell.to >= window.from;
        let count = |members: &BTreeMap<String, Vec<Window>>| {
            members.values().filter(|spells| spells.iter().any(meets)).count()
        };
        let (file, unpriced) = (&self.file_name, count(&self.unpriced));
        if unpriced > 0 {
            let names = self.unpriced.iter().filter(|(_, spells)| spells.iter().any(meets));
            return Some(format!(
                "{unpriced} of the {} that {file} has from {window} {} no prices ({}), so survivorship bias remains; add prices that cover the firms which were delisted",
                counted(unpriced + count(&self.priced.by_symbol), "member"),
                if unpriced == 1 { "has" } else { "have" },
                list(names.map(|(name, _)| name), 3)
            ));
        }
        let mut all = self.priced.by_symbol.values().chain(self.unpriced.values()).flatten();
        all.all(|spell| spell.to >= window.to).then(|| {
            format!("no member leaves in {file} before {}, so it seems to have only today's members, and survivorship bias remains; use a list that has those who left too", window.to)
        })
    }
}
