//! Gives each column of a header its use.

use super::headings::{Field, field};
use super::names::TradedSymbols;
use super::quantity::is_side;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::{CellTable, ReadError, ReadResult};
use crate::wording::printable;

/// Where a row's quantity is.
#[derive(Clone, Copy)]
pub enum QuantityColumns {
    One(usize),
    LongAndShort(usize, usize),
}

impl QuantityColumns {
    pub fn all(self) -> Vec<usize> {
        match self {
            Self::One(column) => vec![column],
            Self::LongAndShort(long, short) => vec![long, short],
        }
    }
}

/// The cells of a header.
pub struct Header {
    line: usize,
    /// Fit for a message.
    pub headings: Vec<String>,
    pub fields: Vec<Field>,
}

impl Header {
    /// The header in `row`, which stands over `rows`.
    pub fn read(cells: &CellTable, row: usize, rows: &[usize]) -> Self {
        let mut header = Self::new(cells.line(row), cells.row(row));
        // "Amount" is money, except at DEGIRO.
        let is_degiro = header.has("symbolisin");
        let is_own = ["date", "symbol", "shares", "value"].iter().all(|it| header.has(it))
            && !header.has("price");
        for (column, field) in header.fields.iter_mut().enumerate() {
            match &*squeezed(&header.headings[column]) {
                "amount" if is_degiro => *field = Field::Size,
                "date" if is_own => *field = Field::AsOf,
                "position" if rows.iter().any(|row| is_side(cells.cell(*row, column))) => {
                    *field = Field::Side;
                }
                _ => {}
            }
        }
        header
    }

    pub fn new<'h>(line: usize, headings: impl Iterator<Item = &'h str> + Clone) -> Self {
        let fields = headings.clone().map(field).collect();
        Self { line, headings: headings.map(printable).collect(), fields }
    }

    /// Whether a heading is one of the squeezed `words`.
    pub fn has(&self, words: &str) -> bool {
        self.headings.iter().any(|heading| among(words, &squeezed(heading)))
    }

    pub fn columns(&self, field: Field) -> impl Iterator<Item = usize> + Clone {
        (0..self.fields.len()).filter(move |column| self.fields[*column] == field)
    }

    /// The number of columns up to the last that has a heading.
    pub fn width(&self) -> usize {
        self.headings.iter().rposition(|it| !it.is_empty()).map_or(0, |last| last + 1)
    }

    /// Refuses a table of trades or orders.
    pub fn check_is_of_positions(&self, cells: &CellTable, rows: &[usize]) -> ReadResult<()> {
        let has_side = |words: &str| {
            let mut sides = self.columns(Field::Side).chain(self.columns(Field::Kind));
            sides.any(|column| {
                rows.iter().any(|row| among(words, &squeezed(cells.cell(*row, column))))
            })
        };
        let is_own_orders = ["side", "shares", "price", "value"].iter().all(|it| self.has(it))
            && !has_side("long short");
        let is_priced_or_dated = self.has("price time") || self.fields.contains(&Field::Date);
        let sign = match self.columns(Field::Trade).next() {
            Some(column) => format!("a column \"{}\"", self.headings[column]),
            None if is_own_orders => "the columns of Spreadline's orders.csv".to_owned(),
            None if is_priced_or_dated && has_side("buy sell bought sold bot sld b") => {
                "buys or sells with a price or a date".to_owned()
            }
            None => return Ok(()),
        };
        Err(self.refusal(format!(
            "this lists trades or orders, and not positions, since it has {sign}; export the positions"
        )))
    }

    /// Of the columns that may name a row, the first that has a traded symbol, or else the first.
    pub fn symbol_column(
        &self,
        cells: &CellTable,
        rows: &[usize],
        traded: &TradedSymbols<'_>,
    ) -> ReadResult<usize> {
        let fields = [Field::Symbol, Field::Instrument, Field::Description];
        let columns = Vec::from_iter(fields.into_iter().flat_map(|field| self.columns(field)));
        let found = |column: &usize| {
            // An option's description may be its stock's symbol.
            self.fields[*column] != Field::Description
                && rows.iter().any(|row| traded.find(cells.cell(*row, *column)).is_some())
        };
        let best = columns.iter().copied().find(found).or(columns.first().copied());
        best.ok_or_else(|| self.refusal("no column holds the symbols; head it `symbol`".to_owned()))
    }

    /// The columns of quantities, if any is headed so.
    pub fn quantity_columns(
        &self,
        cells: &CellTable,
        rows: &[usize],
    ) -> ReadResult<Option<QuantityColumns>> {
        let of = |field| Vec::from_iter(self.columns(field));
        let (long, short) = (of(Field::Long), of(Field::Short));
        let mut plain = of(Field::Quantity);
        if plain.is_empty() {
            plain = of(Field::Size);
        }
        let agree = |one: usize, other: usize| {
            rows.iter().all(|row| cells.cell(*row, one) == cells.cell(*row, other))
        };
        plain.dedup_by(|one, other| agree(*one, *other));
        match (&plain[..], &long[..], &short[..]) {
            ([column], [], []) => Ok(Some(QuantityColumns::One(*column))),
            ([], [long], [short]) => Ok(Some(QuantityColumns::LongAndShort(*long, *short))),
            _ => match [plain, long, short].concat()[..] {
                [one, other, ..] => Err(self.refusal(format!(
                    "\"{}\" and \"{}\" could each be the quantity; keep one column, with short positions below zero",
                    self.headings[one], self.headings[other]
                ))),
                _ => Ok(None),
            },
        }
    }

    pub fn refusal(&self, problem: String) -> ReadError {
        ReadError::at(self.line, problem)
    }
}
