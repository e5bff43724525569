//! Where to look for prices.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::files::cells::MemoryTable;
use crate::files::error::{ReadError, ReadResult};

/// A file, a folder of files, or standard input.
///
/// ```
/// # use spreadline_feeds::files::PriceSource;
/// let named: PriceSource = "EURUSD=X=rates/euro.csv".parse()?;
/// assert_eq!(named, PriceSource::new("rates/euro.csv").with_symbol("EURUSD=X"));
/// assert_eq!("EURUSD=X.csv".parse::<PriceSource>()?.symbol, None);
/// # Ok::<(), spreadline_feeds::files::ReadError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PriceSource {
    /// The symbol to give the file's one series, or to pick from its many.
    pub symbol: Option<String>,
    /// The file or folder; `-` is standard input.
    pub path: PathBuf,
}

impl PriceSource {
    /// A source whose symbols come from its content, or else from its file names.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { symbol: None, path: path.into() }
    }

    /// Names the source's symbol.
    pub fn with_symbol(mut self, symbol: impl Into<String>) -> Self {
        self.symbol = Some(symbol.into());
        self
    }

    /// Whether this is standard input.
    pub fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }
}

/// Where a table that holds no prices is, such as one of funding rates.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum TableSource {
    /// In a file, or in those of a folder.
    File(PriceSource),
    /// In memory.
    Memory(MemoryTable),
}

impl TableSource {
    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Self::File(source) => source.path.display().to_string(),
            Self::Memory(table) => table.name.clone(),
        }
    }
}

/// Parses `PATH`, `SYMBOL=PATH` or `-`. Symbols and paths may both hold `=`, so a reading whose
/// path exists comes first.
impl FromStr for PriceSource {
    type Err = ReadError;

    fn from_str(text: &str) -> ReadResult<Self> {
        if text.is_empty() || text.ends_with('=') && !Path::new(text).exists() {
            return Err(ReadError::new(format!("{text:?} has no path; write PATH or SYMBOL=PATH")));
        }
        let splits = || {
            let halves = text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..]));
            halves.filter(|(symbol, _)| !symbol.is_empty())
        };
        // Yahoo's currencies and futures end in =X and =F.
        let inside_symbol =
            |rest: &str| matches!(rest.as_bytes(), [b'X' | b'F', b'.' | b'=', ..] | [b'X' | b'F']);
        let split =
            splits().find(|(_, path)| *path == "-" || Path::new(path).exists()).or_else(|| {
                splits()
                    .find(|(symbol, path)| !symbol.contains(['/', '\\']) && !inside_symbol(path))
            });
        Ok(match split {
            Some((symbol, path)) if !Path::new(text).exists() => {
                Self::new(path).with_symbol(symbol.trim())
            }
            _ => Self::new(text),
        })
    }
}
