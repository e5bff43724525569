//! Opens a zip archive: of one file, as exchanges' downloads are, or of many, like a folder.

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use zip::ZipArchive;

use super::panics::contained;
use super::stream::read_bounded;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::wording::printable;

pub fn damaged(error: impl Display) -> ReadError {
    ReadError::new(format!(
        "the workbook or zip archive is damaged, cut short or locked by a password ({}); save it again as .xlsx or CSV",
        printable(&error.to_string())
    ))
}

/// An archive of several files. A clone shares its bytes.
#[derive(Clone)]
pub struct Archive(ZipArchive<Cursor<Arc<[u8]>>>);

impl Archive {
    /// The archive and its files' places and paths, if it is sound, has several and is no workbook.
    pub fn of_many(bytes: &[u8]) -> Option<(Self, Vec<(usize, String)>)> {
        let mut archive =
            contained(|| ZipArchive::new(Cursor::new(bytes)).map_err(damaged)).ok()?;
        let files = files(&mut archive, bytes.len()).ok()?;
        if files.len() < 2 || is_workbook(&files) {
            return None;
        }
        Some((Self(ZipArchive::new(Cursor::new(bytes.into())).ok()?), files))
    }

    pub fn file(&self, place: usize) -> ReadResult<Vec<u8>> {
        contained(|| unpack(&mut self.0.clone(), place))
    }
}

/// The content of an archive that holds one file. `None` for a workbook.
pub fn only_file(bytes: &[u8], packed: usize) -> ReadResult<Option<Vec<u8>>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    match &files(&mut archive, packed)?[..] {
        files if is_workbook(files) => {
            // The workbook reader believes the stated sizes, so they are held to the truth here.
            for (place, _) in files {
                let entry = archive.by_index(*place).map_err(damaged)?;
                let stated = entry.size();
                if io::copy(&mut entry.take(stated + 1), &mut io::sink()).map_err(damaged)? > stated
                {
                    return Err(damaged("a part is larger than stated"));
                }
            }
            Ok(None)
        }
        [(place, _)] => unpack(&mut archive, *place).map(Some),
        _ => Err(ReadError::no_table(
            "this is a zip archive of several files, and no Excel workbook; name it outright, ending in .zip, or if it is a spreadsheet, save it as .xlsx or CSV",
        )),
    }
}

fn is_workbook(files: &[(usize, String)]) -> bool {
    files.iter().any(|(_, name)| name.ends_with("workbook.xml"))
}

fn files(
    archive: &mut ZipArchive<impl Read + io::Seek>,
    packed: usize,
) -> ReadResult<Vec<(usize, String)>> {
    let (mut files, mut size) = (Vec::new(), 0_u64);
    for place in 0..archive.len() {
        let entry = archive.by_index_raw(place).map_err(damaged)?;
        size = size.saturating_add(entry.size());
        limits::check_unpacked(packed, size)?;
        let name = String::from_utf8_lossy(entry.name_raw()).replace(char::is_control, " ");
        if !name.ends_with('/') && !name.starts_with("__MACOSX") {
            files.push((place, name));
        }
    }
    Ok(files)
}

fn unpack(archive: &mut ZipArchive<impl Read + io::Seek>, place: usize) -> ReadResult<Vec<u8>> {
    let entry = archive.by_index(place).map_err(damaged)?;
    let stated = entry.size();
    let is_honest = |size| {
        (size <= stated).then_some(()).ok_or_else(|| damaged("a part is larger than stated"))
    };
    read_bounded(entry, |_, size| is_honest(size), damaged)
}
