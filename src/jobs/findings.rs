//! What a job gives back.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;
use spreadline_research::Progress;

use super::event_detail::EventDetail;
use super::job::Job;
use super::out_dir::{OutDir, SUMMARY};
use crate::Error;
use crate::report::{Medium, Page, Sheet, text};

/// Writes the summary. A long one counts its work in the progress.
type WriteJson = dyn Fn(&mut dyn Write, &Progress) -> io::Result<()> + Send + Sync;

/// Stages `events.jsonl`, as the job asks.
type StageEvents = dyn Fn(&mut OutDir, &Job) -> Result<(), Error> + Send + Sync;

/// A job's result: a summary, tables and a page. Each is made when it is asked for.
#[derive(Clone)]
pub struct Findings {
    json: Arc<WriteJson>,
    page: Arc<dyn Fn(Medium) -> Page + Send + Sync>,
    tables: Vec<Sheet>,
    events: Option<Arc<StageEvents>>,
    /// What the job that made it asked of the log.
    event_detail: EventDetail,
    pub(super) failure: Option<String>,
    pub(super) saved: Option<String>,
}

impl Findings {
    /// The findings that `json` and `page` make of `result`.
    pub(super) fn new<T: Send + Sync + 'static>(
        result: impl Into<Arc<T>>,
        json: fn(&T) -> String,
        page: fn(&T, Medium) -> Page,
    ) -> Self {
        Self::streamed(result, move |result, file, _| file.write_all(json(result).as_bytes()), page)
    }

    /// The same for a summary that may be too long to hold in memory.
    pub(super) fn streamed<T: Send + Sync + 'static>(
        result: impl Into<Arc<T>>,
        write_json: impl Fn(&T, &mut dyn Write, &Progress) -> io::Result<()> + Send + Sync + 'static,
        page: fn(&T, Medium) -> Page,
    ) -> Self {
        let result = result.into();
        let shown = result.clone();
        Self {
            json: Arc::new(move |file, progress| write_json(&result, file, progress)),
            page: Arc::new(move |medium| page(&shown, medium)),
            tables: Vec::new(),
            events: None,
            event_detail: EventDetail::default(),
            failure: None,
            saved: None,
        }
    }

    pub(super) fn with_tables(mut self, tables: impl IntoIterator<Item = Sheet>) -> Self {
        self.tables.extend(tables);
        self
    }

    pub(super) fn with_events(
        self,
        event_detail: EventDetail,
        stage: impl Fn(&mut OutDir, &Job) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self {
        Self { events: Some(Arc::new(stage)), event_detail, ..self }
    }

    /// What `--json` prints.
    pub fn json(&self) -> String {
        let mut json = Vec::new();
        self.write_json(&mut json).expect("a summary can be written into memory");
        String::from_utf8(json).expect("JSON is text")
    }

    /// Writes the same into `file`. A comparison's is never in memory all at once.
    ///
    /// # Errors
    /// If `file` can't be written.
    pub fn write_json(&self, mut file: impl Write) -> io::Result<()> {
        (self.json)(&mut file, &Progress::default())
    }

    /// The same, parsed.
    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.json()).expect("the summary was written as JSON")
    }

    /// The tables that `--out` writes.
    pub fn tables(&self) -> &[Sheet] {
        &self.tables
    }

    /// The table called `name`, such as `daily` or `trades`.
    pub fn table(&self, name: &str) -> Option<&Sheet> {
        self.tables.iter().find(|table| table.name() == name)
    }

    /// The page for `medium`, as plain data.
    pub fn page(&self, medium: Medium) -> Page {
        (self.page)(medium)
    }

    /// What the command prints.
    pub fn text(&self) -> String {
        text::render(&self.page(Medium::Terminal))
    }

    /// `report.html`: one file that needs no network.
    #[cfg(feature = "html")]
    pub fn html(&self) -> String {
        crate::report::html::render(&self.page(Medium::Html))
    }

    /// Why the command exits with status 1 although it has a result, as after a failed audit.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// A line that names the files written, if the job was given a folder.
    pub fn saved(&self) -> Option<&str> {
        self.saved.as_deref()
    }

    /// Writes into `folder` what `--out` writes. The files appear only once all are whole.
    ///
    /// # Errors
    /// If the folder or a file can't be written. A replay is played again for its events, and it is
    /// an error if its actors then act differently.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.save_as_job(folder.as_ref(), None, &Job::default())
    }

    /// The same, with the progress and the warnings of `job`. `events` replaces what was asked of the
    /// log when the result was made.
    ///
    /// # Errors
    /// As for [`save`](Self::save).
    #[doc(hidden)]
    pub fn save_as_job(
        &self,
        folder: &Path,
        events: Option<EventDetail>,
        job: &Job,
    ) -> Result<(), Error> {
        let job = job.clone().saving_in(folder).with_events(events.unwrap_or(self.event_detail));
        let mut out = job.open()?;
        if let (Some(out), Some(stage_events)) = (&mut out, &self.events) {
            stage_events(out, &job)?;
        }
        job.finish(out, self.clone()).map(drop)
    }

    /// Stages every file but the events, each as a stage of `progress`.
    pub(super) fn stage(&self, out: &mut OutDir, progress: &Progress) -> Result<(), Error> {
        let cells = |table: &Sheet| (table.rows().len() * table.headers().len()) as f64;
        let all_cells: f64 = self.tables.iter().map(cells).sum();
        // The summary and the report grow with the tables.
        let document = 1.0 + all_cells / 4.0;
        let mut left = all_cells + 2.0 * document;
        progress.reserve(0.0);
        let mut write =
            |name: &str, weight: f64, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
                progress.begin_stage(format!("writing {name}"), weight / left);
                left -= weight;
                let written = out.write(name, |file| fill(file));
                // A file that was cancelled half way is no fault of the folder's.
                progress.proceed()?;
                written
            };
        for table in &self.tables {
            let name = format!("{}.csv", table.name());
            write(&name, cells(table), &|file| table.write_csv_with_progress(file, progress))?;
        }
        write(SUMMARY, document, &|file| (self.json)(file, progress))?;
        #[cfg(feature = "html")]
        write("report.html", document, &|file| file.write_all(self.html().as_bytes()))?;
        Ok(())
    }
}

/// A summary as `--json` prints it.
pub(crate) fn to_json(summary: &impl Serialize) -> String {
    serde_json::to_string_pretty(summary).expect("a summary's keys are all text") + "\n"
}
