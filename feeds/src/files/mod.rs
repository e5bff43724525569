//! Reads price files as people have them, working from what a file holds and not from its name.
//!
//! ```
//! use spreadline_feeds::files::{ReadOptions, read_bytes};
//!
//! let text = "Datum;Schlusskurs\n30.01.2024;1.061,50\n31.01.2024;1.058,25\n";
//! let prices = read_bytes("ACME.csv", text.as_bytes(), None, &ReadOptions::default())?;
//! assert_eq!(prices.get("acme").unwrap().closes, [1061.5, 1058.25]);
//! # Ok::<(), spreadline_feeds::files::ReadError>(())
//! ```
//!
//! Every file takes the same six steps, each a folder that uses only those before it:
//!
//! | folder | turns | entry | hands on |
//! |---|---|---|---|
//! | `cells` | bytes into cells | `open` | `CellTable` |
//! | `frame` | cells into a table, among titles and footers | `find` | `TableFrame` |
//! | `layout` | columns into roles | `find` | `Layout` |
//! | `values` | text into dates and numbers | `PriceSheet::new` | `PriceSheet` |
//! | `series` | rows into series | `read` | `TableSeries` |
//! | `symbols` | series into the symbols asked for | `gather` | [`Prices`] |
//!
//! `inputs` lists the files, and `spelling` says what one cell may mean. What is true of one vendor
//! is a word in `spelling/vocabulary.rs`. `growing` and `lines` take the same steps for a live feed:
//! over files that are still being written, and over a header and one line at a time. Lists of
//! members and groups take the first step, and the same spellings.

mod cells;
mod error;
mod frame;
pub(crate) mod growing;
mod inputs;
mod layout;
mod limits;
pub(crate) mod lines;
mod options;
mod series;
pub(crate) mod spelling;
mod symbols;
mod values;

use std::path::Path;

pub(crate) use cells::{CellTable, RowShape, has_row_of};
pub use cells::{Column, MemoryTable};
pub use error::ReadError;
pub(crate) use error::ReadResult;
use inputs::Input;
pub use inputs::PriceSource;
pub use options::ReadOptions;
#[doc(hidden)]
pub use spelling::encoding::{decode_text, read_text};
pub use symbols::Prices;
pub(crate) use values::scattered_dates;

/// Reads files, folders and standard input.
///
/// With `wanted`, the series come back in that order, and no other symbol is parsed, warned about
/// or able to cause an error. Without it, every series comes back, in the order found.
///
/// # Errors
/// If a wanted symbol is missing, or a file that is needed is unreadable, has a bad value or is
/// ambiguous in a way that `options` does not settle.
pub fn read(
    sources: &[PriceSource],
    wanted: Option<&[String]>,
    options: &ReadOptions,
) -> Result<Prices, ReadError> {
    let settings = options.settings()?;
    symbols::gather_and_log(&inputs::list(sources)?, wanted, &settings)
}

/// Reads one file that is already in memory. `name` stands for its path: it appears in messages,
/// and its stem is the symbol if the content names none.
///
/// # Errors
/// As for [`read`].
pub fn read_bytes(
    name: &str,
    bytes: &[u8],
    wanted: Option<&[String]>,
    options: &ReadOptions,
) -> Result<Prices, ReadError> {
    symbols::gather_and_log(&inputs::of_bytes(name, bytes), wanted, &options.settings()?)
}

/// Reads tables that are already in memory, by the same steps and checks as files. In messages a
/// table's headings are line 1.
///
/// ```
/// use spreadline_feeds::files::{Column, MemoryTable, ReadOptions, read_tables};
///
/// let days = ["2024-01-30", "2024-01-31"].map(|day| day.parse().ok());
/// let columns = vec![Column::dates("Date", days), Column::numbers("KO", vec![59.5, 60.25])];
/// let prices = read_tables(&[MemoryTable::new("frame", columns)], None, &ReadOptions::default())?;
/// assert_eq!(prices.get("KO").unwrap().closes, [59.5, 60.25]);
/// # Ok::<(), spreadline_feeds::files::ReadError>(())
/// ```
///
/// # Errors
/// As for [`read`].
pub fn read_tables(
    tables: &[MemoryTable],
    wanted: Option<&[String]>,
    options: &ReadOptions,
) -> Result<Prices, ReadError> {
    if tables.is_empty() {
        return Err(ReadError::new("no table of prices was given"));
    }
    let inputs: Vec<Input<'_>> = tables.iter().map(Input::of_table).collect();
    symbols::gather_and_log(&inputs, wanted, &options.settings()?)
}

/// The cells of a file whose rows have another `shape` than those of prices: a table for each sheet.
pub(crate) fn read_cells(path: &Path, shape: RowShape<'_>) -> ReadResult<Vec<CellTable>> {
    let input = Input::on_disk(path.to_owned(), None)?;
    let tables = cells::open(input.bytes()?, None, shape)?;
    let unwrapped = |table| Ok(frame::unwrapped(&table, shape)?.unwrap_or(table));
    tables.into_iter().map(unwrapped).collect()
}
