//! The file of instruments that each fetch into a folder adds to.

use std::io::{self, Write};
use std::path::Path;

use crate::Error;

/// The file's cells. The rows of other symbols stay as they are, and so do columns that a user added.
#[derive(Default)]
pub struct InstrumentsFile {
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl InstrumentsFile {
    /// Reads the file at `path`, which may not be there yet.
    pub fn read(path: &Path) -> Result<Self, Error> {
        if !path.exists() {
            return Ok(Self::default());
        }
        let refuse = |cause: String| {
            Error::File(format!(
                "can't add to {}: {cause}; correct that file, or move it away",
                path.display()
            ))
        };
        let read = || {
            let mut reader = csv::Reader::from_path(path)?;
            let headings = reader.headers()?.iter().map(str::to_owned).collect();
            Ok(Self { headings, rows: reader.deserialize().collect::<csv::Result<_>>()? })
        };
        let file = read().map_err(|cause: csv::Error| refuse(cause.to_string()))?;
        if !file.headings.is_empty() && file.find("symbol").is_none() {
            return Err(refuse("no column is headed `symbol`".to_owned()));
        }
        Ok(file)
    }

    /// Makes `symbol` a perpetual. Without a `lot`, it keeps any that it had.
    pub fn set_perpetual(&mut self, symbol: &str, lot: Option<f64>) {
        let [symbols, kinds, lots] = ["symbol", "kind", "lot"].map(|it| self.find_or_add(it));
        let known = self.rows.iter().position(|row| row[symbols].eq_ignore_ascii_case(symbol));
        let place = known.unwrap_or(self.rows.len());
        if known.is_none() {
            self.rows.push(vec![String::new(); self.headings.len()]);
        }
        let row = &mut self.rows[place];
        symbol.clone_into(&mut row[symbols]);
        "perpetual".clone_into(&mut row[kinds]);
        if let Some(lot) = lot {
            row[lots] = lot.to_string();
        }
    }

    pub fn write(&self, file: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(file);
        for row in [&self.headings].into_iter().chain(&self.rows) {
            table.write_record(row)?;
        }
        table.flush()
    }

    fn find(&self, heading: &str) -> Option<usize> {
        self.headings.iter().position(|it| it.trim().eq_ignore_ascii_case(heading))
    }

    fn find_or_add(&mut self, heading: &str) -> usize {
        self.find(heading).unwrap_or_else(|| {
            self.headings.push(heading.to_owned());
            for row in &mut self.rows {
                row.push(String::new());
            }
            self.headings.len() - 1
        })
    }
}
