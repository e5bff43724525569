//! What the readers of lists return.

use std::collections::BTreeMap;

use super::table::ListTable;

/// What a list says of the symbols asked for.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Listed<T> {
    /// An entry for each symbol that the list has, under the spelling that was asked for.
    pub by_symbol: BTreeMap<String, T>,
    /// Says how many symbols the list lacks, if it lacks any.
    pub warning: Option<String>,
}

impl<T> Listed<T> {
    /// `entry` is what the warning calls a symbol's entry.
    pub(super) fn new(by_symbol: BTreeMap<String, T>, list: &ListTable<'_>, entry: &str) -> Self {
        let lacking: Vec<&str> =
            list.known.all.iter().copied().filter(|it| !by_symbol.contains_key(*it)).collect();
        let warning = lacking.first().map(|example| {
            let suffix = list.suffix_advice(|symbol| !by_symbol.contains_key(symbol));
            format!(
                "{} gives no {entry} to {} of the symbols, such as {example}; they are left out{}",
                list.file_name,
                lacking.len(),
                suffix.map(|advice| format!(". Some {advice}")).unwrap_or_default()
            )
        });
        Self { by_symbol, warning }
    }
}
