//! Tables in memory that a scenario names in place of files.

use std::path::Path;

use spreadline_feeds::files::{MemoryTable, PriceSource, TableSource};

/// Tables by name, as a program gives them with an [`Override`](super::Override).
#[derive(Debug, Clone, Default)]
pub(crate) struct Frames(pub(super) Vec<(String, MemoryTable)>);

impl Frames {
    /// `tables` that no key names.
    pub fn unnamed(tables: &[MemoryTable]) -> Self {
        Self(tables.iter().map(|table| (String::new(), table.clone())).collect())
    }

    /// All of them.
    pub fn sources(&self) -> impl Iterator<Item = TableSource> {
        self.0.iter().map(|(_, table)| TableSource::Memory(table.clone()))
    }

    /// The table that has `path` for its name, or else the file there. `symbol` names its one
    /// series, or picks one of its many.
    pub fn source(&self, path: &Path, symbol: Option<&str>) -> TableSource {
        let mut file = PriceSource::new(path);
        file.symbol = symbol.map(str::to_owned);
        match (self.0.iter().rfind(|(name, _)| Path::new(name) == path), symbol) {
            (Some((_, table)), Some(symbol)) => {
                TableSource::Memory(table.clone().with_symbol(symbol))
            }
            (Some((_, table)), None) => TableSource::Memory(table.clone()),
            (None, _) => TableSource::File(file),
        }
    }
}

/// Like files, they are the same if their names are.
impl PartialEq for Frames {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().map(|(name, _)| name).eq(other.0.iter().map(|(name, _)| name))
    }
}
