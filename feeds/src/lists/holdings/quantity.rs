//! Reads a row's signed quantity.

use super::columns::QuantityColumns;
use super::headings::Field;
use super::tables::PositionTable;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::number::{self, DecimalMark};
use crate::lists::numbers::{read_number, two_readings};
use crate::wording::printable;

const LONG: &str = "long l buy b bought";
const SHORT: &str = "short s sell sold sellshort shortsell";
/// The sides of an account that keeps one signed position in each symbol.
const SIGNED: &str = "both net";
/// The titles of tables that list only short positions.
const SHORT_TITLES: &str =
    "short shorts shortposition shortpositions shortopenpositions shortstocks";
const SHORT_KINDS: &str =
    "short sell sellshort shortsell shortsale shortstock shortmargin marginshort";
/// The headings of a position's worth.
const VALUES: &str =
    "value marketvalue mktval mktvalmarketvalue currentvalue positionvalue totalvalue";

pub fn is_side(cell: &str) -> bool {
    among("long short buy sell", &squeezed(cell))
}

/// Reads the quantities of one table. An error is the end of a sentence about a symbol.
pub struct QuantityReader<'t> {
    table: &'t PositionTable<'t>,
    /// The decimal marks that the quantities show, or else the other cells.
    marks: Vec<DecimalMark>,
}

impl<'t> QuantityReader<'t> {
    pub fn new(table: &'t PositionTable<'t>) -> Self {
        let mut marks = shown_marks(table, &table.quantity.all());
        if marks.is_empty() {
            marks = shown_marks(table, &Vec::from_iter(table.header.columns(Field::Unknown)));
        }
        Self { table, marks }
    }

    /// The quantity in `row`, which stands under `title`.
    pub fn read(&self, row: usize, title: &str) -> Result<f64, String> {
        let PositionTable { cells, header, .. } = self.table;
        let shares = match self.table.quantity {
            QuantityColumns::One(column) => self.signed(row, column, title)?,
            QuantityColumns::LongAndShort(long, short) => self.long_less_short(row, long, short)?,
        };
        let differs = |field, usual: f64| {
            header.columns(field).find(|it| cells.number(row, *it).is_some_and(|it| it != usual))
        };
        let other_amount = differs(Field::SetAside, 0.0)
            .or_else(|| differs(Field::ContractSize, 1.0).filter(|_| shares != 0.0));
        match other_amount {
            Some(column) => Err(format!(
                "has {} under \"{}\", so its quantity may not be the shares held; write those under `shares`, and remove that column",
                printable(cells.cell(row, column)),
                header.headings[column]
            )),
            None => Ok(shares),
        }
    }

    fn long_less_short(&self, row: usize, long: usize, short: usize) -> Result<f64, String> {
        let is_blank = |column| matches!(self.table.cells.cell(row, column), "" | "-" | "--");
        let held_long =
            if is_blank(long) && !is_blank(short) { 0.0 } else { self.number(row, long)? };
        let held_short = if is_blank(short) { 0.0 } else { self.number(row, short)? };
        if held_long < 0.0 {
            return Err(format!("has a long quantity of {held_long}; correct its sign"));
        }
        Ok(held_long - held_short.abs())
    }

    fn signed(&self, row: usize, column: usize, title: &str) -> Result<f64, String> {
        let cells = self.table.cells;
        let (written, cell) = (self.number(row, column)?, cells.cell(row, column));
        if written == 0.0 {
            return Ok(0.0);
        }
        let has_sign = written < 0.0 || cell.contains('+') && !cell.contains(['e', 'E']);
        let mut shares = has_sign.then_some(written);
        let kinds = self.table.cells_of(row, Field::Kind).filter(|kind| is_side(kind));
        for side in self.table.cells_of(row, Field::Side).chain(kinds) {
            let (word, side) = (squeezed(side), printable(side));
            let by_side = match &*word {
                word if among(LONG, word) => written.abs(),
                word if among(SHORT, word) => -written.abs(),
                word if among(SIGNED, word) || side.is_empty() && has_sign => continue,
                _ => return Err(format!("has the side \"{side}\"; write `long` or `short`")),
            };
            if *shares.get_or_insert(by_side) != by_side {
                return Err(format!(
                    "has the quantity {} and the side \"{side}\", which contradict each other; correct one",
                    printable(cell)
                ));
            }
        }
        if shares.is_none() && (self.looks_short(row) || among(SHORT_TITLES, &squeezed(title))) {
            return Err(
                "looks like a short position, but its quantity has no sign; write a minus before it, or add a column `side`".to_owned(),
            );
        }
        Ok(shares.unwrap_or(written))
    }

    /// Whether a cell outside the columns of sides speaks of a short position.
    fn looks_short(&self, row: usize) -> bool {
        let PositionTable { cells, header, .. } = self.table;
        header.columns(Field::Unknown).chain(header.columns(Field::Kind)).any(|column| {
            let (heading, cell) = (squeezed(&header.headings[column]), cells.cell(row, column));
            if among(VALUES, &heading) {
                return number::either(cell).is_some_and(|value| value < 0.0);
            }
            // A lot's term may be short too, and an analyst may say sell.
            among(SHORT_KINDS, &squeezed(cell))
                && !["term", "period", "rating"].iter().any(|word| heading.contains(word))
        })
    }

    fn number(&self, row: usize, column: usize) -> Result<f64, String> {
        let cells = self.table.cells;
        let cell = cells.cell(row, column);
        if cell.is_empty() {
            return Err("has no quantity; fill it in, with 0 if none is held".to_owned());
        }
        let mark = self.marks.first().copied().filter(|_| self.marks.len() == 1);
        // A workbook's numbers never fit both marks, so such a cell is text that a person typed.
        let is_typed_in = cells.typed && (cells.sheet.is_some() || cell.contains(','));
        let value = match number::both_ways(cell) {
            _ if !is_bare_number(cell) => Ok(None),
            Some((point, comma))
                if mark.is_none()
                    && (is_typed_in || self.marks.len() > 1)
                    && !cells.stores_numbers(column) =>
            {
                Err(two_readings(point, comma))
            }
            _ => read_number(cells, row, column, mark),
        };
        value
            .and_then(|it| it.ok_or_else(|| "is not a number of shares; correct it".to_owned()))
            .map_err(|problem| format!("has the quantity \"{}\", which {problem}", printable(cell)))
    }
}

/// Whether nothing but one sign stands around the digits. A price may have a currency, and a
/// price's "12.-" is not negative.
fn is_bare_number(cell: &str) -> bool {
    let Some(first) = cell.find(char::is_numeric) else { return false };
    let before = cell[..first].trim_end_matches(['.', ',']).trim();
    let after = cell.rsplit(char::is_numeric).next().unwrap_or_default().trim();
    matches!(
        (before, after),
        ("" | "+" | "-" | "−" | "–", "" | ".") | ("", "+" | "-" | "−" | "–") | ("(", ")")
    )
}

fn shown_marks(table: &PositionTable<'_>, columns: &[usize]) -> Vec<DecimalMark> {
    let cells = table.cells;
    // A workbook's numbers are spelled with a point, whatever its owner types.
    let is_stored = |cell: &str| {
        let spells = |it: f64| cell == it.to_string() || cell == format!("{it}0");
        cells.sheet.is_some() && cell.parse().is_ok_and(spells)
    };
    let all = table.rows.iter().flat_map(|row| columns.iter().map(|it| cells.cell(*row, *it)));
    let shown = all.filter(|cell| !is_stored(cell));
    let shown = Vec::from_iter(shown.filter_map(|cell| number::shown_mark(std::iter::once(cell))));
    [DecimalMark::Point, DecimalMark::Comma].into_iter().filter(|it| shown.contains(it)).collect()
}
