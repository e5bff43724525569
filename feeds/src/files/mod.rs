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
//! members, groups and instruments take the first step, and the same spellings. `rates` reads funding
//! rates and other series by the first four.

mod cells;
mod error;
mod frame;
pub(crate) mod growing;
mod inputs;
mod layout;
mod limits;
pub(crate) mod lines;
mod options;
mod rates;
mod series;
pub(crate) mod spelling;
mod symbols;
mod values;

pub(crate) use cells::{CellTable, RowShape, has_row_of};
pub use cells::{Column, MemoryTable};
pub use error::ReadError;
pub(crate) use error::ReadResult;
#[doc(hidden)]
pub use growing::{FileVersions, versions};
use inputs::Input;
pub use inputs::{PriceSource, TableSource};
pub use options::ReadOptions;
use options::ReadSettings;
#[doc(hidden)]
pub use rates::{DatedValues, ValueChoice};
pub use rates::{Funding, FundingPayment, FundingSeries};
#[doc(hidden)]
pub use spelling::encoding::{decode_text, read_text};
#[doc(hidden)]
pub use spelling::symbol::is_exchange_rate;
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

/// Reads funding rates as venues, libraries and scripts save them. Of `options`, the zones and the
/// `scale` apply, and the formats where the file can't be read without them.
///
/// ```
/// use spreadline_feeds::files::{Column, MemoryTable, ReadOptions, TableSource, read_funding};
///
/// let times = Column::text("fundingTime", ["1704067200001", "1704096000000"]);
/// let table = MemoryTable::new("BTCUSDT", vec![times, Column::numbers("rate", vec![1e-4, -2e-4])]);
/// let funding = read_funding(&TableSource::Memory(table), &ReadOptions::default())?;
/// assert_eq!(funding.series[0].payments[0].at.to_string(), "2024-01-01 00:00:00 UTC");
/// # Ok::<(), spreadline_feeds::files::ReadError>(())
/// ```
///
/// # Errors
/// If a file is unreadable, has a rate that is no fraction, or has two rates for one time.
pub fn read_funding(source: &TableSource, options: &ReadOptions) -> Result<Funding, ReadError> {
    let mut inputs = inputs_of(source, options)?;
    if let TableSource::File(source) = source {
        let path = source.path.join(PERPETUALS_FOLDER);
        if path.is_dir() {
            inputs.extend(inputs::list(&[PriceSource { path, ..source.clone() }])?);
        }
    }
    rates::read_funding(&inputs, options)
}

/// The folder in which `fetch` saves funding rates and lot sizes, inside that of the prices. Its
/// underscore keeps the reader of prices out of it.
#[doc(hidden)]
pub const PERPETUALS_FOLDER: &str = "_perpetuals";

/// Reads every series of `sources`, whose files may hold prices or funding rates.
///
/// # Errors
/// As for [`read`] and [`read_funding`].
#[doc(hidden)]
pub fn read_prices_and_funding(
    sources: &[PriceSource],
    options: &ReadOptions,
) -> Result<(Prices, Funding), ReadError> {
    let settings = ReadSettings { stops_at_funding: true, ..options.settings()? };
    let inputs = inputs::list(sources)?;
    // Most calls name only prices, and must not open each file twice.
    match symbols::gather_and_log(&inputs, None, &settings) {
        Err(error) if error.has_funding => {}
        read => return Ok((read?, Funding::default())),
    }
    let (of_funding, of_prices): (Vec<_>, Vec<_>) =
        inputs.into_iter().partition(rates::holds_funding);
    let funding = rates::read_funding(&of_funding, options)?;
    if of_prices.is_empty() {
        return Ok((Prices::default(), funding));
    }
    match symbols::gather_and_log(&of_prices, None, &settings) {
        // The rest of a folder of funding rates may be only its notes.
        Err(error) if error.no_table && of_prices.iter().all(|input| input.in_folder) => {
            Ok((Prices { series: Vec::new(), warnings: vec![format!("skipped {error}")] }, funding))
        }
        prices => Ok((prices?, funding)),
    }
}

/// Reads one series from `sources`, or one for each symbol. A value may be any finite number. `options`
/// apply as for [`read_funding`].
///
/// # Errors
/// If a file is unreadable, or has two values for one stamp, or if none has what `choice` asks for.
#[doc(hidden)]
pub fn read_values(
    sources: &[TableSource],
    choice: ValueChoice<'_>,
    options: &ReadOptions,
) -> Result<DatedValues, ReadError> {
    let mut inputs = Vec::new();
    for source in sources {
        inputs.extend(inputs_of(source, options)?);
    }
    let name = crate::wording::list(sources.iter().map(TableSource::name), 3);
    rates::read_values(&inputs, &name, choice, options)
}

/// The files or the table of `source`, which holds rates or values.
fn inputs_of<'a>(source: &'a TableSource, options: &ReadOptions) -> ReadResult<Vec<Input<'a>>> {
    let mut inputs = inputs::of_source(source)?;
    if options.may_be_growing && matches!(source, TableSource::File(_)) {
        growing::drop_unfinished_lines(&mut inputs);
    }
    Ok(inputs)
}

/// The cells of a table whose rows have another `shape` than those of prices: one for each sheet.
pub(crate) fn read_cells(source: &TableSource, shape: RowShape<'_>) -> ReadResult<Vec<CellTable>> {
    let input = match source {
        TableSource::File(file) => Input::on_disk(file.path.clone(), None)?,
        TableSource::Memory(table) => Input::of_table(table),
    };
    let tables = input.tables_of_shape(None, shape)?;
    let unwrapped = |table| Ok(frame::unwrapped(&table, shape)?.unwrap_or(table));
    tables.into_iter().map(unwrapped).collect()
}
