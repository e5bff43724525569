//! An output folder whose files appear whole, and only once all of them are written.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use tempfile::TempDir;

pub const SUMMARY: &str = "summary.json";

pub struct OutDir {
    folder: PathBuf,
    /// Inside the folder, so that moving a file into place is one rename. Removed when dropped.
    staging: TempDir,
    names: Vec<String>,
}

impl OutDir {
    pub fn create(folder: &Path) -> anyhow::Result<Self> {
        let staging = std::fs::create_dir_all(folder)
            .and_then(|()| TempDir::with_prefix_in(".unfinished-", folder))
            .with_context(|| {
                format!(
                    "can't write into {}; give --out a folder that can be written",
                    folder.display()
                )
            })?;
        Ok(Self { folder: folder.to_owned(), staging, names: Vec::new() })
    }

    /// Stages the file `name`, which `fill` writes.
    pub fn write<T>(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let failed = || format!("can't write {}", self.folder.join(name).display());
        anyhow::ensure!(
            !self.folder.join(name).is_dir(),
            "{}: a folder has that name; move it",
            failed()
        );
        let file = std::fs::File::create(self.staging.path().join(name)).with_context(failed)?;
        let mut file = BufWriter::new(file);
        let filled = fill(&mut file).map_err(|error| {
            let is_ours = error.is::<std::io::Error>() || error.is::<csv::Error>();
            if is_ours { error.context(failed()) } else { error }
        })?;
        file.flush().with_context(failed)?;
        self.names.push(name.to_owned());
        Ok(filled)
    }

    /// Stages a CSV file. Pass any user's text through [`text_cell`](super::tables::text_cell).
    pub fn write_csv<H: AsRef<[u8]>, R: IntoIterator<Item = String>>(
        &mut self,
        name: &str,
        headers: impl IntoIterator<Item = H>,
        rows: impl IntoIterator<Item = R>,
    ) -> anyhow::Result<()> {
        self.write(name, |file| {
            let mut csv = csv::Writer::from_writer(file);
            csv.write_record(headers)?;
            rows.into_iter().try_for_each(|row| csv.write_record(row))?;
            Ok(csv.flush()?)
        })
    }

    /// Moves the files into place in the order written, and says what they are.
    pub fn commit(self) -> anyhow::Result<String> {
        self.warn_of_leftovers();
        for name in &self.names {
            let path = self.folder.join(name);
            std::fs::rename(self.staging.path().join(name), &path)
                .with_context(|| format!("can't write {}", path.display()))?;
        }
        Ok(format!("wrote {} in {}", self.names.join(", "), self.folder.display()))
    }

    /// An earlier result's tables would pass for this one's. They may be the user's, so they stay.
    fn warn_of_leftovers(&self) {
        let replaces_a_result =
            self.names.iter().any(|name| name == SUMMARY) && self.folder.join(SUMMARY).exists();
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut left: Vec<_> =
            entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        left.retain(|name| {
            (name.ends_with(".csv") || name.ends_with(".jsonl")) && !self.names.contains(name)
        });
        left.sort();
        if replaces_a_result && !left.is_empty() {
            let (folder, left) = (self.folder.display(), left.join(", "));
            super::output::warn(&format!(
                "{folder} also holds tables that are not of this result: {left}"
            ));
        }
    }
}
