//! One file to read, wherever it is.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::dated_folder;
use super::file_name::{self, FilePeriod};
use super::partition::{self, Partition};
use super::table_format::LoggedTable;
use crate::files::cells::{self, CellTable, MemoryTable, RowShape, read_bounded};
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::files::options::{Condition, ReadSettings};

pub struct Input<'a> {
    /// What messages call it.
    pub name: String,
    /// The symbol that it takes if its content names none.
    pub stem: String,
    /// The symbol of which its name makes it a piece.
    pub period: Option<FilePeriod>,
    /// The symbol that the user gave it.
    pub symbol: Option<String>,
    /// Whether it was found in a folder or an archive, and may not be needed. That is not so of a
    /// file that was named outright, or of a part of a data set that any symbol may have rows in.
    pub in_folder: bool,
    /// Its bytes on disk.
    pub size: u64,
    /// The `key=value` folders that it is in, the nearest first.
    pub(super) partitions: Vec<Partition>,
    content: Content<'a>,
}

enum Content<'a> {
    Path(PathBuf),
    Bytes(Cow<'a, [u8]>),
    Table(&'a MemoryTable),
    /// What is refused unread.
    Refused(ReadError),
    #[cfg(feature = "xlsx")]
    Packed(cells::Archive, usize),
}

impl<'a> Input<'a> {
    /// `within` is its path from the folder or archive that was named, if one was.
    fn new(name: String, within: Option<&Path>, content: Content<'a>) -> Self {
        let path = telling_path(Path::new(&name), within);
        let (stem, period) = file_name::describe(&path);
        let partitions = Partition::all_above(&path);
        let own = path.file_name().unwrap_or_default().to_string_lossy();
        let is_shared_part = !partitions.is_empty()
            && partitions.iter().all(Partition::is_piece)
            && (file_name::is_nameless(&stem) || partition::date(&partitions).is_some())
            && file_name::is_nameless(file_name::stem(&own));
        let in_folder = within.is_some() && !is_shared_part;
        Self { name, stem, period, symbol: None, in_folder, size: 0, partitions, content }
    }

    /// Stands for all the files of a table that is not read.
    pub(super) fn refused(name: String, table: &LoggedTable) -> Self {
        Self::new(name, None, Content::Refused(table.refusal()))
    }

    pub fn in_memory(name: &str, bytes: Cow<'a, [u8]>) -> Self {
        Self::new(name.to_owned(), None, Content::Bytes(bytes))
    }

    pub fn of_table(table: &'a MemoryTable) -> Self {
        let (stem, symbol) = (table.name.clone(), table.symbol.clone());
        Self {
            stem,
            symbol,
            period: None,
            ..Self::new(table.name.clone(), None, Content::Table(table))
        }
    }

    pub fn on_disk(path: PathBuf, folder: Option<&Path>) -> ReadResult<Self> {
        let (name, metadata) = (path.display().to_string(), fs::metadata(&path).ok());
        // A pipe gives its bytes only once, and a file may be opened twice.
        let content = if metadata.as_ref().is_some_and(|file| !file.is_file()) {
            let bytes = File::open(&path).map_err(unreadable).and_then(drain);
            Content::Bytes(bytes.map_err(|error| error.in_file(&name))?.into())
        } else {
            Content::Path(path.clone())
        };
        let within = folder.and_then(|folder| path.strip_prefix(folder).ok());
        Ok(Self { size: metadata.map_or(0, |file| file.len()), ..Self::new(name, within, content) })
    }

    /// The price files of a zip archive that has several, or else this file.
    pub fn unpacked(self) -> Vec<Self> {
        #[cfg(feature = "xlsx")]
        if (!matches!(self.content, Content::Path(_)) || self.name.to_lowercase().ends_with(".zip"))
            && let Some(bytes) = self.bytes().ok().filter(|bytes| bytes.starts_with(b"PK"))
            && let Some((archive, mut files)) = cells::Archive::of_many(&bytes)
        {
            if let Some(table) = files.iter().find_map(|it| LoggedTable::of_log_file(it.1.as_ref()))
            {
                return vec![Self::refused(self.name.clone(), &table)];
            }
            files.retain(|(_, path)| {
                file_name::is_price_file(path.rsplit('/').next().unwrap_or(path))
            });
            files.sort_by(|a, b| a.1.cmp(&b.1));
            let input = |(place, path): &(usize, String)| {
                Self::new(
                    format!("{}/{path}", self.name),
                    Some(Path::new(path)),
                    Content::Packed(archive.clone(), *place),
                )
            };
            if !files.is_empty() {
                return files.iter().map(input).collect();
            }
        }
        vec![self]
    }

    /// `settings` without the tests of rows that this file's `key=value` folders answer. `None` if
    /// they fail one.
    pub fn narrowed<'s>(&self, settings: &'s ReadSettings) -> Option<Cow<'s, ReadSettings>> {
        let mut settings = Cow::Borrowed(settings);
        for Partition { key, value } in &self.partitions {
            let is_on_key = |test: &Condition| test.column.eq_ignore_ascii_case(key);
            if let Some(at) = settings.filter.iter().position(is_on_key) {
                let test = settings.to_mut().filter.remove(at);
                if test.values.iter().any(|it| it.eq_ignore_ascii_case(value)) != test.keeps {
                    return None;
                }
            }
        }
        Some(settings)
    }

    /// The same file with other content.
    pub fn hold(&mut self, bytes: Vec<u8>) {
        self.content = Content::Bytes(bytes.into());
    }

    pub fn bytes(&self) -> ReadResult<Cow<'_, [u8]>> {
        match &self.content {
            Content::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
            Content::Table(_) => Ok(Cow::Borrowed(&[])),
            Content::Refused(error) => Err(error.clone()),
            Content::Path(path) => {
                limits::check_size(self.size)?;
                fs::read(path).map(Cow::Owned).map_err(unreadable)
            }
            #[cfg(feature = "xlsx")]
            Content::Packed(archive, place) => archive.file(*place).map(Cow::Owned),
        }
    }

    /// Its cells, where the rows have another `shape` than those of prices.
    pub fn tables_of_shape(
        &self,
        sheet: Option<&str>,
        shape: RowShape<'_>,
    ) -> ReadResult<Vec<CellTable>> {
        match &self.content {
            Content::Table(held) => Ok(vec![held.table()?]),
            _ => cells::open(self.bytes()?, sheet, shape),
        }
    }

    /// Its cells. `sheet` picks one of a workbook's.
    pub fn tables(&self, sheet: Option<&str>) -> ReadResult<Vec<CellTable>> {
        match (&self.content, partition::date(&self.partitions)) {
            (Content::Table(held), _) => Ok(vec![held.table()?]),
            (_, Some(date)) => dated_folder::tables(&self.bytes()?, sheet, &date),
            (_, None) => cells::open(self.bytes()?, sheet, cells::PRICE_ROW),
        }
    }
}

/// The end of a file's `path` that may say what it holds: what lies `within` the folder that was
/// named, or else its own name, and the folders of a data set around that.
fn telling_path(path: &Path, within: Option<&Path>) -> PathBuf {
    let names = Vec::from_iter(path.iter());
    let mut start = names.len().saturating_sub(within.map_or(1, |it| it.iter().count()));
    let is_data_set =
        |name: &str| file_name::is_data_set_folder(name) && !name.to_lowercase().ends_with(".zip");
    while start > 0 && is_data_set(&names[start - 1].to_string_lossy()) {
        start -= 1;
    }
    names[start..].iter().collect()
}

/// Reads a stream to its end, stopping early at a line or a size beyond the limits.
pub fn drain(stream: impl io::Read) -> ReadResult<Vec<u8>> {
    read_bounded(stream, |_, size| limits::check_size(size), unreadable)
}

pub fn unreadable(error: io::Error) -> ReadError {
    match error.kind() {
        io::ErrorKind::NotFound => {
            ReadError::new("there is no such file or folder; check the path")
        }
        io::ErrorKind::OutOfMemory => limits::too_large(),
        _ => ReadError::new(format!("it cannot be read: {error}")),
    }
}
