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
//! Every file takes the same steps:
//!
//! | step | modules |
//! |---|---|
//! | unpack, decode and cut into cells | `container`, `workbook`, `parquet`, `decode`, `split`, `table` |
//! | find the table among titles and footers | `reshape`, `frame` |
//! | give the columns their roles | `vocabulary`, `words`, `header`, `joined`, `keys`, `layout`, `unlabelled` |
//! | settle each column's date and number format | `stamp`, `calendar`, `order`, `number` |
//! | read and validate each series | `extract`, `rows`, `ranges`, `days`, `notes` |
//! | pick the symbols asked for from all files | `source`, `file`, `gather` |

mod calendar;
mod container;
mod days;
mod decode;
mod error;
mod extract;
mod file;
mod frame;
mod gather;
pub(crate) mod growing;
mod header;
mod joined;
mod keys;
mod layout;
mod limits;
mod notes;
mod number;
mod options;
mod order;
#[cfg(feature = "parquet")]
mod parquet;
mod ranges;
mod reshape;
mod rows;
mod source;
mod split;
mod stamp;
mod table;
mod unlabelled;
mod vocabulary;
mod words;
#[cfg(feature = "xlsx")]
mod workbook;

pub use decode::decode_text;
pub use error::ReadError;
pub(crate) use number::is_missing;
pub use options::ReadOptions;
pub use source::PriceSource;

use crate::PriceSeries;
use source::Input;

/// What was read from price files.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Prices {
    /// One series a symbol, none of them empty.
    pub series: Vec<PriceSeries>,
    /// What was left out or looks wrong, a sentence each.
    pub warnings: Vec<String>,
}

impl Prices {
    /// The series of `symbol`, in any letter case.
    pub fn get(&self, symbol: &str) -> Option<&PriceSeries> {
        let key = words::symbol_key(symbol);
        self.series.iter().find(|series| words::symbol_key(&series.symbol) == key)
    }
}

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
    gather::gather(&source::inputs(sources)?, wanted, &settings)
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
    gather::gather(&[Input::in_memory(name, bytes.into())], wanted, &options.settings()?)
}
