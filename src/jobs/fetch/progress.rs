//! The record of an unfinished download, from which the same command resumes it.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, Stamp};
use spreadline_feeds::live::{Clock, SystemClock};

use super::perpetuals::FetchedPerpetual;
use crate::Error;

/// Hidden, so that the folder still reads as prices.
const FILE: &str = ".fetch-progress";

/// A symbol's file.
#[derive(Clone, Serialize, Deserialize)]
pub struct FetchedFile {
    pub symbol: String,
    pub rows: usize,
    pub first_date: Date,
    pub last_date: Date,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_at: Option<Stamp>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_at: Option<Stamp>,
    pub file: String,
    /// What was saved with it, if it is a perpetual.
    #[serde(flatten)]
    pub perpetual: Option<FetchedPerpetual>,
}

impl FetchedFile {
    /// Whether all that there is to save of the symbol is in `folder`.
    fn is_whole(&self, folder: &Path) -> bool {
        folder.join(&self.file).is_file()
            && self.perpetual.as_ref().is_none_or(|it| it.is_whole(folder))
    }
}

/// A line of JSON for each file written, with what was asked for.
pub struct FetchProgress {
    path: PathBuf,
    request: String,
    written: Vec<FetchedFile>,
}

impl FetchProgress {
    /// Takes up the files that the same `request` wrote today. An earlier day's lack a bar.
    pub fn resume(folder: &Path, request: String) -> Self {
        let (path, request) =
            (folder.join(FILE), format!("{} {request}", SystemClock.now().date_naive()));
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let mut written = Vec::<FetchedFile>::new();
        for (asked, file) in
            text.lines().filter_map(|it| serde_json::from_str::<(String, FetchedFile)>(it).ok())
        {
            written.retain(|earlier| earlier.file != file.file);
            if asked == request && file.is_whole(folder) {
                written.push(file);
            }
        }
        Self { path, request, written }
    }

    pub fn find(&self, symbol: &str) -> Option<&FetchedFile> {
        self.written.iter().find(|it| it.symbol == symbol)
    }

    pub fn add(&mut self, file: FetchedFile) -> Result<(), Error> {
        let line = format!("{}\n", serde_json::json!((&self.request, &file)));
        self.written.push(file);
        let record = std::fs::File::options().create(true).append(true).open(&self.path);
        (record.and_then(|mut record| record.write_all(line.as_bytes())))
            .map_err(|cause| Error::File(format!("can't write {}: {cause}", self.path.display())))
    }

    /// The next download starts afresh.
    pub fn finish(self) {
        std::fs::remove_file(self.path).ok();
    }
}
