//! Reads what a user holds, as brokers export it.
//!
//! Real orders are sent from the result, so a file that may mean two things is refused.
//!
//! | file | job |
//! |---|---|
//! | `headings` | says what a heading means |
//! | `columns` | gives each column of a header its use |
//! | `tables` | finds the tables of positions among titles, trades and other sections |
//! | `dates` | keeps the last bar of a table that has many |
//! | `names` | tells traded symbols from other symbols, options, cash and totals |
//! | `quantity` | reads a row's signed quantity |
//! | `rows` | turns rows into positions |
//! | `netting` | adds up each symbol's positions |

mod columns;
mod dates;
mod headings;
mod names;
mod netting;
mod quantity;
mod rows;
mod tables;

use std::collections::{BTreeMap, HashSet};

use self::names::TradedSymbols;
use self::tables::PositionTable;
use crate::files::spelling::number::is_number;
use crate::files::spelling::symbol::is_ticker;
use crate::files::{ReadError, ReadResult, TableSource, read_cells};

const ADVICE: &str = "export the positions, or write `symbol,shares` and a line for each holding. That header alone means that nothing is held";

/// What a file says is held.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct BrokerHoldings {
    /// The net shares of each traded symbol that is held, under the spelling that was asked for.
    /// A short position is negative.
    pub shares: BTreeMap<String, f64>,
    /// The other symbols that are held, in the file's order, once each.
    pub others: Vec<String>,
    /// What was added up or left out.
    pub warnings: Vec<String>,
}

/// Reads how much of each `traded` symbol `source` holds.
///
/// # Errors
/// If the file can't be read, lists no positions, or leaves a traded symbol's quantity in doubt.
pub fn read_holdings(source: &TableSource, traded: &[&str]) -> Result<BrokerHoldings, ReadError> {
    let name = source.name();
    let mut holdings =
        read(source, &TradedSymbols::new(traded)).map_err(|error| error.in_file(&name))?;
    for warning in &mut holdings.warnings {
        *warning = format!("{name}: {warning}");
    }
    Ok(holdings)
}

fn read(source: &TableSource, traded: &TradedSymbols<'_>) -> ReadResult<BrokerHoldings> {
    let is_name = |cell: &str| is_ticker(&cell.to_uppercase()) || traded.find(cell).is_some();
    let shape = |cells: &[&str]| {
        let is_position = cells.windows(2).any(|pair| is_name(pair[0]) && is_number(pair[1]));
        is_position || headings::is_header(cells)
    };
    let sheets = match read_cells(source, &shape) {
        Ok(sheets) => sheets,
        // That is how an exchange answers when nothing is held.
        Err(error) if error.is_empty_list => return Ok(BrokerHoldings::default()),
        Err(error) if error.no_table => {
            return Err(ReadError::new(format!("the file has no table of positions; {ADVICE}")));
        }
        Err(error) => return Err(error),
    };
    let mut warnings = Vec::new();
    let mut whole = BrokerHoldings::default();
    let mut first_sheet = None;
    for tables in tables::find(&sheets, traded, &mut warnings)? {
        let part = read_sheet(&tables, traded)?;
        let sheet = tables.first().and_then(|it| it.cells.sheet.as_deref()).unwrap_or_default();
        match first_sheet {
            _ if part.shares.is_empty() => {}
            None => (first_sheet, whole.shares) = (Some(sheet), part.shares),
            Some(first) if whole.shares == part.shares => warnings.push(format!(
                "the sheets \"{first}\" and \"{sheet}\" have the same holdings, which count once"
            )),
            Some(first) => {
                return Err(ReadError::new(format!(
                    "the sheets \"{first}\" and \"{sheet}\" hold different amounts of the traded symbols; keep one, or put all the rows on one"
                )));
            }
        }
        whole.others.extend(part.others);
        warnings.extend(part.warnings);
    }
    let mut seen = HashSet::new();
    whole.others.retain(|name| seen.insert(name.clone()));
    Ok(BrokerHoldings { warnings, ..whole })
}

fn read_sheet(
    tables: &[PositionTable<'_>],
    traded: &TradedSymbols<'_>,
) -> ReadResult<BrokerHoldings> {
    let (mut positions, mut warnings) = (Vec::new(), Vec::new());
    for table in tables {
        positions.extend(rows::positions(table, traded)?);
    }
    dates::keep_last_bar(&mut positions, &mut warnings)?;
    netting::net(&positions, traded, warnings)
}
