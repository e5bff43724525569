//! An output folder whose files appear whole, and only once all of them are written.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::staging::Staging;
use crate::Error;

pub const SUMMARY: &str = "summary.json";

/// Writes `files`, each a name and its contents, into `folder`. They appear only once all are whole.
///
/// # Errors
/// If the folder or a file can't be written.
pub fn save_files(folder: &Path, files: &[(&str, &[u8])]) -> Result<(), Error> {
    let mut out = OutDir::create(folder)?;
    for (name, contents) in files {
        out.write(name, |file| file.write_all(contents))?;
    }
    out.commit().map(drop)
}

pub struct OutDir {
    folder: PathBuf,
    staging: Staging,
    names: Vec<String>,
}

impl OutDir {
    pub fn create(folder: &Path) -> Result<Self, Error> {
        let staging = std::fs::create_dir_all(folder)
            .and_then(|()| Staging::create(folder))
            .map_err(|cause| {
                let folder = folder.display();
                Error::File(format!(
                    "can't write into {folder}; give --out a folder that can be written: {cause}"
                ))
            })?;
        Ok(Self { folder: folder.to_owned(), staging, names: Vec::new() })
    }

    /// Whether the file `name` is staged.
    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|staged| staged == name)
    }

    /// Stages the file `name`, which `fill` writes.
    pub fn write<T>(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<T>,
    ) -> Result<T, Error> {
        if self.folder.join(name).is_dir() {
            return Err(self.failure(name, "a folder has that name; move it"));
        }
        let file = self.staging.with(|staged| std::fs::File::create(staged.join(name)));
        let written = file.and_then(|file| {
            let mut file = BufWriter::new(file);
            let filled = fill(&mut file)?;
            file.flush().map(|()| filled)
        });
        let filled = written.map_err(|cause| self.failure(name, cause))?;
        self.names.push(name.to_owned());
        Ok(filled)
    }

    /// Moves the files into place in the order written, and says what they are.
    pub fn commit(self) -> Result<String, Error> {
        self.staging.with(|staged| {
            self.names.iter().try_for_each(|name| {
                std::fs::rename(staged.join(name), self.folder.join(name))
                    .map_err(|cause| self.failure(name, cause))
            })
        })?;
        Ok(format!("wrote {} in {}", self.names.join(", "), self.folder.display()))
    }

    /// An earlier result's tables would pass for this one's. They may be the user's, so they stay.
    pub fn leftovers_warning(&self) -> Option<String> {
        let replaces_a_result = self.has(SUMMARY) && self.folder.join(SUMMARY).exists();
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut left: Vec<_> =
            entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        left.retain(|name| (name.ends_with(".csv") || name.ends_with(".jsonl")) && !self.has(name));
        left.sort();
        (replaces_a_result && !left.is_empty()).then(|| {
            let (folder, left) = (self.folder.display(), left.join(", "));
            format!("{folder} also holds tables that are not of this result: {left}")
        })
    }

    fn failure(&self, name: &str, cause: impl Display) -> Error {
        Error::File(format!("can't write {}: {cause}", self.folder.join(name).display()))
    }
}
