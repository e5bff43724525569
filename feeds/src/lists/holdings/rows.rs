//! Turns a table's rows into positions, and refuses those that have slipped.

use unicode_normalization::UnicodeNormalization;

use super::dates::Stamp;
use super::headings::Field;
use super::names::{TradedSymbols, is_no_holding, is_option, is_total};
use super::quantity::QuantityReader;
use super::tables::{PositionTable, lone_cell};
use crate::files::spelling::date;
use crate::files::spelling::letters::{among, fold, squeezed, tokens};
use crate::files::spelling::number::{either, is_missing, is_number};
use crate::files::spelling::symbol::is_ticker;
use crate::files::{ReadError, ReadResult};
use crate::wording::printable;

const OPTION_KINDS: &str = "option options opt fop equityoption call put warrant warrants war";
/// An account may trade one of these under the symbol of what it is written on.
const CONTRACT_KINDS: &str = "future futures fut cfd cfds";

/// A row that holds something.
pub struct Position<'a> {
    pub line: usize,
    pub asset: Asset<'a>,
    /// What the file calls it, fit for a message.
    pub name: String,
    pub level: Level,
    /// What tells its account from the file's others.
    pub account: String,
    pub stamp: Option<Stamp>,
}

pub enum Asset<'a> {
    Traded {
        symbol: &'a str,
        shares: f64,
    },
    /// A future or a CFD under a traded symbol.
    Contract {
        symbol: &'a str,
    },
    Option,
    Other,
    /// A quantity of 0. Its date still counts.
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Summary,
    Lot,
    /// It has the day on which it was bought.
    Dated,
    Unmarked,
}

pub fn positions<'a>(
    table: &PositionTable<'_>,
    traded: &TradedSymbols<'a>,
) -> ReadResult<Vec<Position<'a>>> {
    let reader = RowReader::new(table, traded);
    let (mut positions, mut title) = (Vec::new(), table.title);
    for row in table.rows.iter().copied() {
        title = lone_cell(table.cells, row).unwrap_or(title);
        positions.extend(reader.position(row, title)?);
    }
    Ok(positions)
}

struct RowReader<'t, 'a> {
    table: &'t PositionTable<'t>,
    traded: &'t TradedSymbols<'a>,
    quantities: QuantityReader<'t>,
    /// The most cells that a row may have, since some brokers end each with a separator.
    widest: usize,
    /// thinkorswim gives a symbol a row, and under it one for its shares and one for each option.
    is_grouped: bool,
}

impl<'t, 'a> RowReader<'t, 'a> {
    fn new(table: &'t PositionTable<'t>, traded: &'t TradedSymbols<'a>) -> Self {
        let PositionTable { cells, header, .. } = table;
        let with_quantity = table.rows.iter().filter(|row| quantities(table, **row).any(is_number));
        let narrowest = with_quantity.map(|row| cells.width(*row)).min().unwrap_or(0);
        Self {
            table,
            traded,
            quantities: QuantityReader::new(table),
            widest: narrowest.max(header.headings.len()),
            is_grouped: ["instrument", "qty", "days"].iter().all(|it| header.has(it)),
        }
    }

    fn position(&self, row: usize, title: &str) -> ReadResult<Option<Position<'a>>> {
        let table = self.table;
        let line = table.cells.line(row);
        let name = self.name(row);
        let symbol = self.traded.find(name);
        self.check_in_place(row, name, symbol.is_some())?;
        let Some(held_in) = self.row_of_quantity(row, name) else { return Ok(None) };
        let numbers = Vec::from_iter(quantities(table, held_in).filter_map(either));
        let is_zero = !numbers.is_empty() && numbers.iter().all(|it| *it == 0.0);
        let is_kind = |words: &str| {
            table.cells_of(row, Field::Kind).any(|it| tokens(&fold(it)).any(|it| among(words, it)))
        };
        let has_terms = table.cells_of(row, Field::OptionTerm).any(|term| {
            among("c p call put", &fold(term))
                || is_number(term) && term.contains(|c| ('1'..='9').contains(&c))
        });
        let mut shown: String = table.cells.name(name).nfc().collect();
        let asset = match symbol {
            Some(symbol) if !is_option(symbol) && (has_terms || is_kind(OPTION_KINDS)) => {
                shown += " (option)";
                Asset::Option
            }
            Some(symbol) if self.is_contract_on(row, symbol) && !is_zero => {
                shown += " (derivative)";
                Asset::Contract { symbol }
            }
            Some(symbol) if name != symbol && among("cash total", &fold(name)) => {
                return Err(ReadError::at(
                    line,
                    format!(
                        "\"{shown}\" may be a sum of money or the symbol {symbol}; write it as {symbol}, or remove the row"
                    ),
                ));
            }
            Some(symbol) => {
                let shares = self.quantities.read(held_in, title).map_err(|problem| {
                    ReadError::at(table.cells.line(held_in), format!("{symbol} {problem}"))
                })?;
                Asset::Traded { symbol, shares }
            }
            None if numbers.is_empty() && !self.may_be_symbol(row, name) => return Ok(None),
            None if name.is_empty() && !is_zero && !table.cells.row(row).any(is_total) => {
                return Err(self
                    .refusal(row, "has a quantity and no symbol; fill it in, or remove the row"));
            }
            None if name.is_empty() || self.is_remark(name, !numbers.is_empty()) => {
                return Ok(None);
            }
            None if is_zero => Asset::Nothing,
            None if has_terms || is_option(name) || is_kind(OPTION_KINDS) => Asset::Option,
            None => Asset::Other,
        };
        let accounts = table.cells_of(row, Field::Account).chain([title]);
        Ok(Some(Position {
            line,
            asset,
            name: shown,
            level: self.level(row),
            account: Vec::from_iter(accounts).join("\t"),
            stamp: Stamp::of(table, row),
        }))
    }

    /// The row's symbol, or else its description.
    fn name(&self, row: usize) -> &'t str {
        let symbol = self.table.cells.cell(row, self.table.symbol);
        let mut names = [symbol].into_iter().chain(self.table.cells_of(row, Field::Description));
        // NA is a bank.
        let is_name = |it: &&str| !is_missing(it) || *it == "NA" || self.traded.find(it).is_some();
        names.find(is_name).unwrap_or_default()
    }

    /// Whether the name is that of cash or a total. "CASH US" is not, if the account trades CASH.
    fn is_remark(&self, name: &str, has_quantity: bool) -> bool {
        is_no_holding(name)
            && !(has_quantity && self.traded.near(name).into_iter().any(is_no_holding))
    }

    /// Whether a row without a quantity is still that of a symbol, and no footer.
    fn may_be_symbol(&self, row: usize, name: &str) -> bool {
        let is_bare = lone_cell(self.table.cells, row).is_some()
            || !self.table.cells.typed && self.table.cells.width(row) < self.table.header.width();
        is_ticker(name) && (!is_bare || !self.traded.near(name).is_empty())
    }

    /// The row that has the quantity of `name`, unless `row` only repeats or heads others.
    fn row_of_quantity(&self, row: usize, name: &str) -> Option<usize> {
        if !self.is_grouped || is_option(name) {
            return Some(row);
        }
        if name.contains(' ') && self.traded.find(name).is_none() {
            return None;
        }
        let below = if self.table.rows.last() == Some(&row) { "" } else { self.name(row + 1) };
        match quantities(self.table, row).all(str::is_empty) {
            true if is_option(below) => None,
            true if below.contains(' ') && !is_no_holding(below) => Some(row + 1),
            _ => Some(row),
        }
    }

    fn is_contract_on(&self, row: usize, symbol: &str) -> bool {
        // A contract's own symbol has its month or its currency: ESH7, ES=F, BTCUSDT.
        let may_be_stock = symbol.len() <= 5 && symbol.chars().all(char::is_alphabetic)
            || self
                .table
                .cells_of(row, Field::Underlying)
                .any(|it| self.traded.find(it) == Some(symbol));
        may_be_stock
            && self
                .table
                .cells_of(row, Field::Kind)
                .any(|kind| among(CONTRACT_KINDS, &squeezed(kind)))
    }

    fn level(&self, row: usize) -> Level {
        match self.table.cells_of(row, Field::Level).next().map(squeezed).as_deref() {
            Some("summary") => Level::Summary,
            Some("lot") => Level::Lot,
            _ if self.table.cells_of(row, Field::Acquired).any(date::may_be_date) => Level::Dated,
            _ => Level::Unmarked,
        }
    }

    /// Refuses a row about a traded symbol whose cells may not be under their headings.
    fn check_in_place(&self, row: usize, name: &str, is_traded: bool) -> ReadResult<()> {
        let PositionTable { cells, header, .. } = self.table;
        let is_stray = |(column, cell): (usize, &str)| {
            header.fields.get(column) != Some(&Field::Underlying) && self.traded.is_spelled(cell)
        };
        let has_stray = !is_traded && cells.row(row).enumerate().any(is_stray);
        let has_quantity = quantities(self.table, row).any(is_number);
        let (width, needed) = (cells.width(row), header.width());
        let is_wide = width > self.widest || cells.row(row).skip(needed).any(|it| !it.is_empty());
        // Any row that is cut short at the end may be all that is left of the rest of the file.
        let ends_early =
            row + 1 == cells.len() && has_quantity && is_ticker(name) && !is_no_holding(name);
        // The 000 of 1,000 can fall into a column that the row leaves empty.
        let is_split = cells.separator == Some(b',')
            && self.table.quantity.all().iter().any(|column| {
                let next = cells.cell(row, column + 1);
                matches!(next.as_bytes(), [b'0', b'0'..=b'9', b'0'..=b'9'])
                    && !cells.raw(row, column + 1).contains('"')
                    && header.fields.get(column + 1) == Some(&Field::Unknown)
            });
        let is_joined = !has_quantity
            && name.split_once([',', ';', '\t', '|', ' ']).is_some_and(|(first, rest)| {
                self.traded.find(first).is_some() && !rest.contains(char::is_alphabetic)
            });
        let is_beside = |(column, cell): (usize, &str)| {
            column.abs_diff(self.table.symbol) == 1 && cell.len() > 1 && is_stray((column, cell))
        };
        let is_out_of_shape = name.is_empty()
            || is_number(name)
            || !has_quantity
            || !is_option(name) && cells.row(row).enumerate().any(is_beside);
        let problem = if !cells.typed && (is_traded || has_stray) && (is_wide || is_split) {
            "has more cells than the header; if a cell holds the separator, put it in quotes"
                .to_owned()
        } else if !cells.typed && (is_traded || has_stray || ends_early) && width < needed {
            format!(
                "is cut short, with {width} of the header's {needed} cells; complete it, or export the file again"
            )
        } else if has_stray && is_out_of_shape && !is_total(name) {
            "has a traded symbol outside the column of symbols; move its cells under their headings"
                .to_owned()
        } else if is_joined {
            "is not cut into cells as the header is; use the same separator".to_owned()
        } else {
            return Ok(());
        };
        Err(self.refusal(row, &problem))
    }

    fn refusal(&self, row: usize, problem: &str) -> ReadError {
        let cells = self.table.cells;
        let whole = printable(cells.whole(row));
        ReadError::at(cells.line(row), format!("the row \"{whole}\" {problem}"))
    }
}

fn quantities<'t>(table: &'t PositionTable<'_>, row: usize) -> impl Iterator<Item = &'t str> {
    table.quantity.all().into_iter().map(move |column| table.cells.cell(row, column))
}
