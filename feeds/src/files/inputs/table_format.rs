//! Tables whose folders hold more than their rows. Delta, Iceberg and the like leave deleted and
//! replaced rows in their Parquet files, and keep a log of which files count.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::files::error::ReadError;

/// Each format, with the folder that such a table has and the ending of a file in that.
const FORMATS: [(&str, &str, &str); 6] = [
    ("a Delta table", "_delta_log", ""),
    ("a Hudi table", ".hoodie", ""),
    ("an Iceberg table", "metadata", ".metadata.json"),
    ("an Iceberg table", "metadata", ".metadata.json.gz"),
    ("a Paimon table", "snapshot", "LATEST"),
    ("a Lance data set", "_versions", ".manifest"),
];

/// The folder of such a table, and its format.
#[derive(Clone)]
pub struct LoggedTable {
    pub folder: PathBuf,
    format: &'static str,
}

impl LoggedTable {
    /// The table, if `folder` is one.
    pub fn at(folder: &Path) -> Option<Self> {
        let has = |log: &str, ending: &str| {
            let Ok(mut files) = fs::read_dir(folder.join(log)) else { return false };
            ending.is_empty()
                || files
                    .any(|it| it.is_ok_and(|it| it.file_name().to_string_lossy().ends_with(ending)))
        };
        // DuckLake's log is a database beside the folder.
        let is_ducklake = folder.to_string_lossy().ends_with(".ducklake.files");
        let known = FORMATS.iter().find(|(_, log, ending)| has(log, ending));
        let format = known.map(|(format, ..)| *format).or(is_ducklake.then_some("a DuckLake"))?;
        Some(Self { folder: folder.to_owned(), format })
    }

    /// The table, if `path`, which is a file's in an archive, is part of the log of one.
    #[cfg(feature = "xlsx")]
    pub fn of_log_file(path: &Path) -> Option<Self> {
        let log_folder = path.parent()?;
        let (format, ..) = FORMATS.iter().find(|(_, log, ending)| {
            log_folder.ends_with(log) && path.to_string_lossy().ends_with(ending)
        })?;
        Some(Self { folder: log_folder.parent()?.to_owned(), format })
    }

    pub fn refusal(&self) -> ReadError {
        ReadError::new(format!(
            "this is {}, whose files keep the rows that were deleted or replaced, so neither it nor a part of it is read; load it with a library that follows its log, and save the rows as plain Parquet or CSV",
            self.format
        ))
    }
}

/// Finds the table that a file is part of. It looks at each folder once.
#[derive(Default)]
pub struct TableFinder(HashMap<PathBuf, Option<LoggedTable>>);

impl TableFinder {
    /// A table has only Parquet files and a log in JSON, so an export saved among them is not its.
    pub fn around_file(&mut self, file: &Path) -> Option<LoggedTable> {
        file.extension().filter(|it| *it == "parquet" || *it == "json")?;
        self.around_folder(file.canonicalize().ok()?.parent()?)
    }

    fn around_folder(&mut self, folder: &Path) -> Option<LoggedTable> {
        if let Some(known) = self.0.get(folder) {
            return known.clone();
        }
        let table = LoggedTable::at(folder).or_else(|| self.around_folder(folder.parent()?));
        self.0.insert(folder.to_owned(), table.clone());
        table
    }
}
