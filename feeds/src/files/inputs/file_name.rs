//! What a file's name says of its prices.

use std::path::Path;

use chrono::Datelike;
use spreadline_engine::Window;

use crate::files::spelling::heading;
use crate::files::spelling::letters::among;
use crate::files::spelling::vocabulary::Role;

/// The endings of the files that are read in a folder. A file named outright may have any.
pub const EXTENSIONS: [&str; 20] = [
    "csv", "tsv", "txt", "tab", "psv", "dat", "prn", "gz", "zip", "xlsx", "xlsm", "xls", "parquet",
    "pq", "feather", "arrow", "ipc", "json", "jsonl", "ndjson",
];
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

fn without_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let known = EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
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

/// The stem and the period of a file, whose `path` is from the folder or archive that was named.
pub fn describe(path: &Path) -> (String, Option<FilePeriod>) {
    let mut names = path.iter().rev().map(|name| name.to_string_lossy());
    let name = names.next().unwrap_or_default();
    let stem = stem(&name);
    // Data lakes write a folder as `symbol=KO`, inside or outside `year=2024`.
    let folder = names.find_map(|name| {
        match name.split_once('=').filter(|(key, _)| key.chars().all(char::is_lowercase)) {
            Some((key, value)) => matches!(heading::role(key), Some(Role::Symbol | Role::Name))
                .then(|| value.to_owned()),
            None => (!is_interval(&name) && !matches!(without_period(&name), Some(("", _))))
                .then(|| name.into_owned()),
        }
    });
    let first_word = stem.split(JOINTS).next().unwrap_or_default();
    let is_generated =
        stem.len() > 30 && stem.chars().all(|it| it.is_ascii_hexdigit() || it == '-');
    match (without_period(stem), folder) {
        (_, Some(folder))
            if among(NAMELESS, first_word)
                || is_generated
                || stem.parse::<u8>().is_ok() && stem.len() < 3 =>
        {
            (folder, None)
        }
        (Some(("", year)), folder) => {
            (stem.to_owned(), folder.map(|symbol| FilePeriod { symbol, year }))
        }
        (period, _) => (
            stem.to_owned(),
            period.map(|(symbol, year)| FilePeriod { symbol: symbol.to_owned(), year }),
        ),
    }
}
