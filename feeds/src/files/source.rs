//! Where to look for prices, and the files found there.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::error::{ReadError, Result};
use super::limits;

/// The endings of the files that are read in a folder. A file named outright may have any.
const EXTENSIONS: [&str; 14] = [
    "csv", "tsv", "txt", "tab", "psv", "dat", "prn", "gz", "zip", "xlsx", "xlsm", "xls", "parquet",
    "pq",
];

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

/// Parses `PATH`, `SYMBOL=PATH` or `-`. Symbols and paths may both hold `=`, so a reading whose
/// path exists comes first.
impl FromStr for PriceSource {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self> {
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

/// One file to read.
pub(super) struct Input<'a> {
    /// What messages call it.
    pub name: String,
    /// The symbol that it takes if its content names none.
    pub stem: String,
    /// The symbol that the user gave it.
    pub symbol: Option<String>,
    /// Whether it was found in a folder, and not named outright.
    pub in_folder: bool,
    content: Content<'a>,
}

enum Content<'a> {
    Path(PathBuf),
    Bytes(Cow<'a, [u8]>),
}

impl<'a> Input<'a> {
    pub fn in_memory(name: &str, bytes: Cow<'a, [u8]>) -> Self {
        let (stem, content) = (stem(Path::new(name)), Content::Bytes(bytes));
        Self { name: name.to_owned(), stem, symbol: None, in_folder: false, content }
    }

    fn on_disk(path: PathBuf, in_folder: bool) -> Result<Self> {
        let (name, stem) = (path.display().to_string(), stem(&path));
        let metadata = fs::metadata(&path);
        // A pipe gives its bytes only once, and a file may be opened twice.
        let content = if metadata.is_ok_and(|file| !file.is_file()) {
            let bytes = File::open(&path).map_err(unreadable).and_then(drain);
            Content::Bytes(bytes.map_err(|error| error.in_file(&name))?.into())
        } else {
            Content::Path(path)
        };
        Ok(Self { name, stem, symbol: None, in_folder, content })
    }

    pub fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        match &self.content {
            Content::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
            Content::Path(path) => {
                limits::check_size(fs::metadata(path).map_err(unreadable)?.len())?;
                fs::read(path).map(Cow::Owned).map_err(unreadable)
            }
        }
    }
}

/// Lists the files of `sources`, a folder's in order of name.
pub(super) fn inputs(sources: &[PriceSource]) -> Result<Vec<Input<'static>>> {
    if sources.is_empty() {
        return Err(ReadError::new("no price file was given; name a file or a folder"));
    }
    let mut inputs = Vec::new();
    let mut seen = HashSet::new();
    let mut stdin: Option<Vec<u8>> = None;
    for source in sources.iter().filter(|source| seen.insert((&source.symbol, &source.path))) {
        let start = inputs.len();
        let located = |error: ReadError| error.in_file(&source.path.display().to_string());
        if source.is_stdin() {
            let bytes = stdin.take().map_or_else(|| drain(io::stdin().lock()), Ok);
            let bytes = stdin.insert(bytes.map_err(|error| error.in_file("stdin"))?);
            inputs.push(Input::in_memory("stdin", bytes.clone().into()));
        } else if fs::metadata(&source.path).map_err(unreadable).map_err(located)?.is_dir() {
            for path in folder(&source.path).map_err(located)? {
                inputs.push(Input::on_disk(path, true)?);
            }
        } else {
            inputs.push(Input::on_disk(source.path.clone(), false)?);
        }
        inputs[start..].iter_mut().for_each(|input| input.symbol.clone_from(&source.symbol));
    }
    Ok(inputs)
}

pub(super) fn folder(path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(path).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        // `~$` marks the lock file of an open workbook.
        let hidden = name.starts_with('.') || name.starts_with("~$");
        if !hidden && without_extension(&name).is_some() && entry.path().is_file() {
            files.push(entry.path());
        }
    }
    if files.is_empty() {
        return Err(ReadError::new(format!(
            "the folder has no price file (one ending in .{}); folders inside it are not searched",
            EXTENSIONS.join(", .")
        )));
    }
    files.sort();
    Ok(files)
}

fn without_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let known = EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
    (known && !stem.is_empty()).then_some(stem)
}

/// Only known endings come off, since the dot of `BRK.B` belongs to the symbol.
fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let stems = std::iter::successors(Some(&*name), |name| without_extension(name));
    stems.last().unwrap_or(&name).to_owned()
}

/// Reads a stream to its end, stopping early at a line or a size beyond the limits.
fn drain(stream: impl Read) -> Result<Vec<u8>> {
    super::container::read_bounded(stream, limits::check_size, unreadable)
}

fn unreadable(error: io::Error) -> ReadError {
    ReadError::new(match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder; check the path".to_owned(),
        _ => format!("it cannot be read: {error}"),
    })
}
