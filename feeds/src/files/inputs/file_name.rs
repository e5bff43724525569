//! What a file's name says of its prices.

use std::path::Path;

use chrono::Datelike;
use spreadline_engine::Window;

use super::partition::Partition;
use crate::files::spelling::letters::among;
use crate::files::spelling::symbol::is_ticker;

/// The endings of the files that are read in a folder. A file named outright may have any.
pub const EXTENSIONS: [&str; 21] = [
    "csv", "tsv", "txt", "tab", "psv", "dat", "prn", "gz", "zst", "zip", "xlsx", "xlsm", "xls",
    "parquet", "pq", "feather", "arrow", "ipc", "json", "jsonl", "ndjson",
];
/// The endings of packed files that are not read. In a folder they are listed, to be refused by name.
const UNREAD_PACKING: &str = "xz bz2 lz4";
/// What Spark and Hive put before `.parquet`.
const CODECS: &str = "snappy zstd brotli";
/// The first words of names that leave the symbol to their folder: `KO/data.csv`.
const NAMELESS: &str = "data part prices price daily history ohlc ohlcv bars candles klines";
const JOINTS: [char; 4] = ['-', '_', ' ', '.'];

/// A file that by its name holds a year of a symbol, or a month or a day: `KO-2024-01.csv`.
pub struct FilePeriod {
    pub symbol: String,
    pub year: i32,
}

impl FilePeriod {
    /// Whether `days` are of its year, give or take the difference of two zones.
    pub fn holds(&self, days: Window) -> bool {
        days.from.succ_opt().is_some_and(|day| day.year() >= self.year)
            && days.to.pred_opt().is_some_and(|day| day.year() <= self.year)
    }
}

/// Whether a folder's file of this name is read. `~$` marks the lock file of an open workbook.
pub fn is_price_file(name: &str) -> bool {
    !name.starts_with('.') && !name.starts_with("~$") && without_extension(name).is_some()
}

/// Whether the name is that of a price file, packed in a way that is not read.
pub fn is_unread_packing(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, ending)| among(UNREAD_PACKING, ending))
}

fn without_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let known = EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension))
        || is_unread_packing(name);
    let without_codec = stem.rsplit_once('.').filter(|(_, codec)| among(CODECS, codec));
    let stem = without_codec.map_or(stem, |(stem, _)| stem);
    (known && !stem.is_empty()).then_some(stem)
}

/// Only known endings come off, since the dot of `BRK.B` belongs to the symbol.
pub fn stem(name: &str) -> &str {
    std::iter::successors(Some(name), |name| without_extension(name)).last().unwrap_or(name)
}

/// What stands before a year, a month or a day at the end of `stem`, and the year.
pub fn without_period(stem: &str) -> Option<(&str, i32)> {
    let starts = stem.match_indices(JOINTS).map(|(at, _)| at + 1);
    std::iter::once(0).chain(starts).find_map(|at| {
        let digits = stem[at..].replace(JOINTS, "");
        let is_date =
            matches!(digits.len(), 4 | 6 | 8) && digits.bytes().all(|it| it.is_ascii_digit());
        let year =
            digits.get(..4)?.parse().ok().filter(|year| is_date && (1900..2100).contains(year))?;
        Some((stem[..at].trim_end_matches(JOINTS), year))
    })
}

/// `BTCUSDT` of `BTCUSDT-1h`.
pub fn without_interval(name: &str) -> &str {
    name.rsplit_once(JOINTS)
        .filter(|(_, last)| is_interval(last))
        .map_or(name, |(symbol, _)| symbol)
}

fn is_interval(word: &str) -> bool {
    word.parse::<crate::Interval>().is_ok()
}

/// Whether a stem is one that a program made up, such as `part-0` or `00000000`, and no symbol.
pub fn is_nameless(stem: &str) -> bool {
    let is_hex = |letter: char| letter.is_ascii_hexdigit() || letter == '-';
    let has_random_id = stem.len() > 30 && stem.chars().all(is_hex)
        || symbol_word(stem).is_none() && stem.split(|it| !is_hex(it)).any(|run| run.len() > 30);
    // Asian exchanges' codes have from four to six digits.
    let is_counter = stem.parse::<u8>().is_ok() && stem.len() < 3
        || stem.starts_with("0000")
            && stem.len() > 6
            && stem.chars().all(|it| is_hex(it) || it == '_');
    among(NAMELESS, stem.split(JOINTS).next().unwrap_or_default()) || has_random_id || is_counter
}

/// The first word of `stem` that is written as a symbol: `KO` of `prices_KO`.
pub fn symbol_word(stem: &str) -> Option<&str> {
    stem.split(JOINTS).find(|word| word.starts_with(char::is_alphabetic) && is_ticker(word))
}

/// Whether a name is written as symbols are, and is no mere number.
pub fn is_lettered_ticker(name: &str) -> bool {
    is_ticker(name) && name.contains(char::is_alphabetic)
}

/// Whether a folder of this name is part of a data set: `symbol=KO`, or `KO.parquet`.
pub fn is_data_set_folder(name: &str) -> bool {
    Partition::of_folder(name).is_some() || without_extension(name).is_some()
}

/// The stem and the period of a file. Any folder of its `path` may name its symbol.
pub fn describe(path: &Path) -> (String, Option<FilePeriod>) {
    let mut names = path.iter().rev().map(|name| name.to_string_lossy());
    let name = names.next().unwrap_or_default();
    let own = stem(&name);
    let keyed = Partition::all_above(path)
        .into_iter()
        .filter_map(|partition| Some((partition.symbol_rank()?, partition)))
        .min_by_key(|(rank, _)| *rank)
        .map(|(_, partition)| partition);
    let folder = names.find(|name| {
        Partition::of_folder(name).is_none()
            && !is_interval(name)
            && !matches!(without_period(name), Some(("", _)))
    });
    // `stock=KO/export.csv` and `KO.parquet/x.parquet` are KO's, and so is `asset=equity/KO.csv`.
    let outranks_file = |symbol: &str| is_ticker(symbol) && !is_lettered_ticker(own);
    let (folder, is_sure) = match (keyed, folder) {
        (Some(key), _) => {
            let is_sure = key.is_surely_symbol() || outranks_file(&key.value);
            (Some(key.value), is_sure)
        }
        (None, Some(name)) => {
            let is_sure = without_extension(&name).is_some() && outranks_file(stem(&name));
            (Some(stem(&name).to_owned()), is_sure)
        }
        (None, None) => (None, false),
    };
    match (without_period(own), folder) {
        (_, Some(folder)) if is_sure || is_nameless(own) || is_interval(own) && !is_ticker(own) => {
            (folder, None)
        }
        (Some(("", year)), folder) => {
            (own.to_owned(), folder.map(|symbol| FilePeriod { symbol, year }))
        }
        (period, _) => (
            own.to_owned(),
            period.map(|(symbol, year)| FilePeriod { symbol: symbol.to_owned(), year }),
        ),
    }
}
