//! Finds what a list holds beside the one table that is read, so that none of it is lost unsaid.

use std::collections::BTreeSet;

use super::words::{self, Change};
use crate::files::spelling::number;
use crate::files::{ReadError, ReadResult};
use crate::lists::table::ListTable;
use crate::wording::{list as some_of, printable};

/// Refuses a list whose removals, or marks of membership, lie outside its table's cells.
pub fn check(list: &ListTable<'_>) -> ReadResult<()> {
    if !list.other_sheets.is_empty() {
        return Err(ReadError::new(format!(
            "more than one sheet has symbols and dates, such as \"{}\"; put all the rows on one sheet, with a column that says `added` or `removed` if they are changes",
            list.other_sheets[0]
        )));
    }
    if let Some((heading, kind)) =
        list.unread_columns().iter().find(|(it, _)| words::heads_changes(it))
    {
        return Err(ReadError::new(format!(
            "column {} is of a type that is not read ({kind}); write it as 1 and 0, or save the list as CSV",
            printable(heading)
        )));
    }
    let is_title_of_removals = |row: &usize| {
        let mut cells =
            list.columns().map(|column| list.cell(*row, column)).filter(|it| !it.is_empty());
        let title =
            cells.next().filter(|title| cells.next().is_none() && title.split(' ').count() <= 3);
        title.and_then(words::named_change) == Some(Change::Leaves)
    };
    match (0..list.rows.end.saturating_sub(1)).find(is_title_of_removals) {
        Some(row) if !list.headings.iter().any(|it| words::named_change(it).is_some()) => {
            Err(ReadError::at(
                list.line(row),
                "a table of removals starts here; write the list as one table, with a column that says `added` or `removed`",
            ))
        }
        _ => Ok(()),
    }
}

/// Says so if the rows are about several indices.
pub fn several_indices(list: &ListTable<'_>) -> Option<String> {
    let column = list.columns().find(|column| words::heads_index(list.heading(*column)))?;
    let names = BTreeSet::from_iter(list.filled(column));
    let are_row_numbers =
        names.len() == list.filled(column).count() && names.iter().all(|it| number::is_number(it));
    (names.len() > 1 && !are_row_numbers).then(|| {
        format!(
            "{} has several indices ({}), and a member of any of them counts; to study one, keep only its rows",
            list.file_name,
            some_of(names.into_iter().map(printable), 3)
        )
    })
}
