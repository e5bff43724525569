//! What the folders of a partitioned data set say of their files: `symbol=KO/date=2024-01-02/`.

use std::path::Path;

use percent_encoding::percent_decode_str;

use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading};

/// The keys that cut one symbol's rows into pieces, other than those of a date or a time.
const PIECE_KEYS: &str = "year yr y quarter month mon m week day d hour h minute part partition \
     batch bucket chunk shard";

const JOINTS: [char; 3] = ['_', '-', ' '];

/// A folder named `key=value`, as Hive, Spark, Arrow, Polars and DuckDB write them.
#[derive(Clone)]
pub struct Partition {
    pub key: String,
    /// With its `%5E` and the like decoded.
    pub value: String,
}

impl Partition {
    pub fn of_folder(name: &str) -> Option<Self> {
        let decoded =
            |text| percent_decode_str(text).decode_utf8_lossy().replace(char::is_control, " ");
        let (key, value) = name.split_once('=')?;
        let partition = Self { key: decoded(key), value: decoded(value) };
        // Yahoo's currencies and futures end in =X and =F.
        let is_symbol = among("X F x f", value) && partition.symbol_rank().is_none();
        (!key.is_empty() && !value.is_empty() && !is_symbol).then_some(partition)
    }

    /// Those on the way to the file at `path`, the nearest first.
    pub fn all_above(path: &Path) -> Vec<Self> {
        let folders = path.iter().rev().skip(1);
        folders.filter_map(|name| Self::of_folder(&name.to_string_lossy())).collect()
    }

    /// The key's claim to name the symbol, if it could head a column of them. The lowest is the best.
    pub fn symbol_rank(&self) -> Option<usize> {
        let first_word = self.key.split(JOINTS).next().unwrap_or_default();
        match heading::meaning(&self.key) {
            Some((Role::Symbol, rank)) => Some(rank),
            Some((Role::Name, rank)) => Some(100 + rank),
            None if self.is_date() => None,
            None if heading::mentions(&self.key, Role::Symbol) => Some(200),
            // `instrument_id`, `security_code`
            None if heading::role(first_word) == Some(Role::Name) => Some(300),
            _ => None,
        }
    }

    /// Whether the key means a symbol and nothing else, as `ticker` does and `asset` does not.
    pub fn is_surely_symbol(&self) -> bool {
        heading::role(&self.key) == Some(Role::Symbol)
    }

    /// Whether files that differ only in this value hold pieces of one symbol.
    pub fn is_piece(&self) -> bool {
        let key = self.key.to_lowercase();
        let last_word = key.rsplit(JOINTS).next().unwrap_or_default();
        self.is_date()
            || among(PIECE_KEYS, last_word)
            || [Role::Date, Role::Time].into_iter().any(|role| heading::mentions(&key, role))
    }

    fn is_date(&self) -> bool {
        date::is_written_date(&self.value) || date::is_surely_date(&self.value)
    }
}

/// The date that `partitions` give their rows, in one key or as a year, a month and a day.
pub fn date(partitions: &[Partition]) -> Option<String> {
    let dates = || partitions.iter().filter(|it| it.is_date() && it.symbol_rank().is_none());
    let joined = || {
        let value = |key| Some(&*partitions.iter().find(|it| squeezed(&it.key) == key)?.value);
        Some([value("year")?, value("month")?, value("day")?].join("-"))
    };
    let named = dates().find(|it| heading::role(&it.key) == Some(Role::Date));
    named.map(|it| it.value.clone()).or_else(joined).or_else(|| Some(dates().next()?.value.clone()))
}
