//! One file to read, wherever it is.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::file_name::{self, FilePeriod};
use crate::files::cells::{self, CellTable, MemoryTable, read_bounded};
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;

pub struct Input<'a> {
    /// What messages call it.
    pub name: String,
    /// The symbol that it takes if its content names none.
    pub stem: String,
    /// The symbol of which its name makes it a piece.
    pub period: Option<FilePeriod>,
    /// The symbol that the user gave it.
    pub symbol: Option<String>,
    /// Whether it was found in a folder or an archive, and not named outright.
    pub in_folder: bool,
    /// Its bytes on disk.
    pub size: u64,
    content: Content<'a>,
}

enum Content<'a> {
    Path(PathBuf),
    Bytes(Cow<'a, [u8]>),
    Table(&'a MemoryTable),
    #[cfg(feature = "xlsx")]
    Packed(cells::Archive, usize),
}

impl<'a> Input<'a> {
    /// `within` is its path from the folder or archive that was named, if one was.
    fn new(name: String, within: Option<&Path>, content: Content<'a>) -> Self {
        let own = Path::new(&name).file_name().map_or(Path::new(&name), Path::new);
        let (stem, period) = file_name::describe(within.unwrap_or(own));
        Self { name, stem, period, symbol: None, in_folder: within.is_some(), size: 0, content }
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

    /// The same file with other content.
    pub fn hold(&mut self, bytes: Vec<u8>) {
        self.content = Content::Bytes(bytes.into());
    }

    pub fn bytes(&self) -> ReadResult<Cow<'_, [u8]>> {
        match &self.content {
            Content::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
            Content::Table(_) => Ok(Cow::Borrowed(&[])),
            Content::Path(path) => {
                limits::check_size(self.size)?;
                fs::read(path).map(Cow::Owned).map_err(unreadable)
            }
            #[cfg(feature = "xlsx")]
            Content::Packed(archive, place) => archive.file(*place).map(Cow::Owned),
        }
    }

    /// Its cells. `sheet` picks one of a workbook's.
    pub fn tables(&self, sheet: Option<&str>) -> ReadResult<Vec<CellTable>> {
        match self.content {
            Content::Table(held) => Ok(vec![held.table()?]),
            _ => cells::open(self.bytes()?, sheet, cells::PRICE_ROW),
        }
    }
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
