//! Gives the columns their roles: which hold dates, symbols and each symbol's prices.

use std::collections::HashMap;

use super::error::{ReadError, Result, list, option};
use super::frame::{Frame, Kind};
use super::header::{self, Label};
use super::table::Table;
use super::words::{self, Role};
use super::{number, unlabelled};

/// The columns of one series, or of all of them where a column names each row's symbol.
#[derive(Debug, Clone, Default)]
pub(super) struct Columns {
    pub symbol: Option<String>,
    pub date: usize,
    pub price: usize,
    /// What to call the column of prices.
    pub heading: String,
    /// Whether the user named that column.
    pub chosen: bool,
    /// Another column with an equal claim, which must agree with it.
    pub twin: Option<usize>,
    /// The close on the scale of `open`, `high` and `low`.
    pub close: Option<usize>,
    pub open: Option<usize>,
    /// The open on the scale of `price`.
    pub adjusted_open: Option<usize>,
    pub high: Option<usize>,
    pub low: Option<usize>,
}

pub(super) struct Layout {
    pub series: Vec<Columns>,
    pub symbol_column: Option<usize>,
    pub time_column: Option<usize>,
    pub header_row: Option<usize>,
    /// Whether the prices were found by their numbers, for want of a known heading.
    pub guessed: bool,
    /// A heading of no known meaning, over numbers that behave as an adjusted close does.
    pub maybe_adjusted: Option<String>,
    /// The cells that a row should have.
    pub width: usize,
}

/// A table with its labels. Without a header, they are all blank.
pub(super) struct Labelled<'a> {
    pub table: &'a Table,
    pub frame: &'a Frame,
    pub labels: Vec<Label>,
}

impl Layout {
    pub fn find(table: &Table, frame: &Frame, price_column: Option<&str>) -> Result<Self> {
        let header = header::read(table, frame);
        let header_row = header.as_ref().map(|header| header.row);
        let usual_width = frame.usual_width(table);
        let labels = header.map_or_else(|| vec![Label::default(); usual_width], |h| h.labels);
        let width = labels.len();
        let mut labelled = Labelled::new(table, frame, labels);

        let date = labelled.date_column()?;
        let time_column = labelled.time_column(date);
        let symbol_column = labelled.symbol_column(date, time_column);
        let taken = [Some(date), symbol_column, time_column];
        let is_value = |c: &usize| {
            !taken.contains(&Some(*c)) && !matches!(frame.kind(*c), Kind::Date | Kind::Time)
        };
        let values: Vec<usize> = (0..width).filter(is_value).collect();

        // pandas numbers the columns that have no names.
        let numbered = |c: &usize| labelled.labels[*c].text.parse().is_ok_and(|n: usize| n <= *c);
        let guessed = if header_row.is_none() || values.iter().all(numbered) {
            unlabelled::label(table, frame, date, &values, &mut labelled.labels);
            true
        } else {
            price_column.is_none()
                && unlabelled::complete(table, frame, date, &values, &mut labelled.labels)
        };
        let is_long = symbol_column.is_some() && labelled.labels.iter().any(Label::is_price);
        let by_field = is_long || guessed || price_column.is_some() || labelled.has_fields(&values);
        let mut series = match by_field {
            true => labelled.by_field(&values, price_column)?,
            false => labelled.by_symbol(&values),
        };
        let symbol_column = symbol_column.filter(|_| !labelled.are_stacked(&series));
        if series.is_empty() || series.len() > 1 && symbol_column.is_some() {
            let problem = "no column is known to hold the closing prices";
            return Err(labelled.which_column(problem, &values));
        }
        labelled.give_dates(date, &mut series);

        // MetaTrader's exports have a last column with no heading. A slip would leave the range.
        let is_checked = |c: &Columns| c.is_plain_close() && c.high.is_some() && c.low.is_some();
        let width = width + usize::from(usual_width == width + 1 && series.iter().all(is_checked));
        let maybe_adjusted = labelled.maybe_adjusted(&series, &values);
        Ok(Self { series, symbol_column, time_column, header_row, guessed, maybe_adjusted, width })
    }
}

impl Columns {
    /// Whether the prices are the unadjusted close, for want of anything better.
    fn is_plain_close(&self) -> bool {
        self.close == Some(self.price) && !self.chosen
    }
}

impl<'a> Labelled<'a> {
    fn new(table: &'a Table, frame: &'a Frame, mut labels: Vec<Label>) -> Self {
        labels.resize(labels.len().max(frame.kinds.len()), Label::default());
        // pandas heads a column of symbols "level_1".
        let has_symbols =
            |c| frame.kind(c) == Kind::Text && frame.cells(table, c).all(words::is_ticker);
        for (column, label) in labels.iter_mut().enumerate() {
            if label.is_price() && has_symbols(column) {
                label.meaning = None;
            }
        }
        Self { table, frame, labels }
    }

    /// The column among `columns` with the best claim to `role`.
    pub fn best(&self, role: Role, columns: impl IntoIterator<Item = usize>) -> Option<usize> {
        let claims = columns.into_iter().filter(|c| self.labels[*c].role() == Some(role));
        claims.min_by_key(|column| self.labels[*column].meaning.map(|(_, rank)| rank))
    }

    /// Whether the headings are fields of a symbol, and not symbols. NAV, LOW and OPEN are both.
    fn has_fields(&self, values: &[usize]) -> bool {
        let labels = || values.iter().map(|column| &self.labels[*column]);
        let has = |role| labels().any(|label| label.role() == Some(role));
        let is_weak = |label: &Label| {
            let vague = words::among("value level", &words::fold(&label.text));
            let one_case = words::is_ticker(&label.text) || label.text == label.text.to_lowercase();
            label.symbol.is_none() && (label.text.len() <= 4 && one_case || vague)
        };
        let symbols = values.iter().filter(|c| {
            let label = &self.labels[**c];
            let plain = label.meaning.is_none() && words::is_ticker(&label.text.to_uppercase());
            plain && label.text.len() <= 5 && self.frame.kind(**c) == Kind::Number
        });
        let symbols = symbols.count();
        let ranged = has(Role::High) && has(Role::Low) && symbols * 2 < values.len();
        let is = |name: &str| labels().any(|label| label.text.eq_ignore_ascii_case(name));
        let quoted = is("bid") && is("ask") && symbols * 2 < values.len();
        ranged
            || quoted
            || labels().any(|label| label.is_price() && (!is_weak(label) || symbols == 0))
    }

    /// A series for each column that is headed by a symbol.
    fn by_symbol(&self, values: &[usize]) -> Vec<Columns> {
        let is_lower = |text: &str| !text.contains(char::is_uppercase);
        let mut labels = values.iter().map(|column| &self.labels[*column]);
        let lower = labels.any(|l| l.meaning.is_none() && !l.text.is_empty() && is_lower(&l.text));
        let is_symbol = |column: &usize| {
            let Label { text, meaning, .. } = &self.labels[*column];
            // "Stock 1" and "Index" head prices if their numbers are no codes or row numbers.
            let is_vague = meaning.is_some_and(|(role, _)| role == Role::Name)
                || text.eq_ignore_ascii_case("index");
            let is_fraction = |cell| number::either(cell).is_some_and(|value| value.fract() != 0.0);
            let is_named = is_vague && self.frame.cells(self.table, *column).any(is_fraction);
            let as_symbol =
                words::is_ticker(text) || lower && is_lower(text) && *column > self.frame.anchor;
            let short = text.len() <= 4 || text.contains(['.', '-']) && words::is_ticker(text);
            !text.is_empty()
                && !self.is_row_number(*column)
                && self.frame.kind(*column) != Kind::Text
                && (meaning.is_none() || is_named || as_symbol && short)
        };
        let mut named: Vec<usize> = values.iter().copied().filter(is_symbol).collect();
        let numbers: Vec<usize> =
            values.iter().copied().filter(|c| self.frame.kind(*c) == Kind::Number).collect();
        if named.is_empty() && numbers.len() == 1 && self.labels[numbers[0]].text.is_empty() {
            named = numbers;
        }
        let columns = named.into_iter().map(|price| {
            let heading = self.heading(price);
            let symbol = match heading.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
                Some((name, unit)) if words::is_currency(unit) => name.trim_end(),
                _ => &self.labels[price].text,
            };
            let symbol = Some(symbol.to_owned()).filter(|text| !text.is_empty());
            Columns { symbol, price, heading, ..Columns::default() }
        });
        columns.collect()
    }

    /// A series for each symbol that the header names, or one if it names none.
    fn by_field(&self, values: &[usize], choice: Option<&str>) -> Result<Vec<Columns>> {
        let mut groups: Vec<(Option<&String>, Vec<usize>)> = Vec::new();
        let mut places = HashMap::new();
        for column in values {
            let symbol = self.labels[*column].symbol.as_ref();
            let place = *places.entry(symbol).or_insert(groups.len());
            if place == groups.len() {
                groups.push((symbol, Vec::new()));
            }
            groups[place].1.push(*column);
        }
        let series = groups.iter().filter_map(|(symbol, group)| {
            let filled = group.iter().copied().filter(|column| self.is_filled(*column));
            let filled = filled.collect::<Vec<_>>().into_iter();
            let best = |role| self.best(role, filled.clone());
            let (adjusted, close) = (best(Role::Adjusted), best(Role::Close));
            let price = match choice {
                Some(choice) => self.chosen(choice, group)?,
                None => adjusted.or(close)?,
            };
            let is_twin =
                |c: &usize| *c != price && self.labels[*c].meaning == self.labels[price].meaning;
            Some(Columns {
                symbol: symbol.cloned(),
                date: 0,
                price,
                heading: self.heading(price),
                chosen: choice.is_some(),
                twin: filled.clone().find(is_twin).filter(|_| choice.is_none()),
                close: close.filter(|_| [close, adjusted].contains(&Some(price))),
                open: best(Role::Open),
                adjusted_open: best(Role::AdjustedOpen).filter(|_| Some(price) == adjusted),
                high: best(Role::High),
                low: best(Role::Low),
            })
        });
        match (series.collect::<Vec<_>>(), choice) {
            (series, Some(choice)) if series.is_empty() => {
                Err(self
                    .which_column(&format!("no column of prices is called \"{choice}\""), values))
            }
            (series, _) => Ok(series),
        }
    }

    /// Whether `series` are downloads that pandas put one below the other, each in columns of its
    /// own. A column of symbols then adds nothing.
    fn are_stacked(&self, series: &[Columns]) -> bool {
        let prices = |row: usize| {
            series.iter().filter(|c| number::is_number(self.table.cell(row, c.price))).count()
        };
        series.len() > 1
            && series.iter().all(|columns| columns.close.is_some() && columns.symbol.is_some())
            && self.frame.sample.iter().all(|row| prices(*row) <= 1)
    }

    fn maybe_adjusted(&self, series: &[Columns], values: &[usize]) -> Option<String> {
        let [columns] = series else { return None };
        let unknown = values.iter().copied().filter(|c| self.labels[*c].meaning.is_none());
        let unknown = unknown.filter(|_| columns.is_plain_close());
        unlabelled::adjusted_among(self.table, self.frame, columns, unknown)
            .map(|c| self.heading(c))
    }

    fn is_row_number(&self, column: usize) -> bool {
        let mut numbers = self.frame.cells(self.table, column).filter_map(number::either);
        self.frame.numbers_rows(self.table, column, self.frame.anchor)
            && numbers.next().zip(numbers.next()).is_some_and(|(a, b)| (a - b).abs() == 1.0)
    }

    fn is_filled(&self, column: usize) -> bool {
        let mut rows = self.frame.first_row..self.table.len();
        self.frame.kind(column) != Kind::Empty
            || rows.any(|row| number::is_number(self.table.cell(row, column)))
    }

    /// The column that the user means: by its heading, its number, or a heading of the same role.
    fn chosen(&self, choice: &str, group: &[usize]) -> Option<usize> {
        let find =
            |test: &dyn Fn(usize) -> bool| group.iter().copied().find(|column| test(*column));
        let (spelling, meaning) = (words::squeezed(choice), words::meaning(choice));
        let role = meaning.map(|(role, _)| role).filter(|role| *role != Role::Other);
        find(&|column| self.labels[column].text == choice)
            .or_else(|| find(&|column| choice.trim_start_matches('#').parse() == Ok(column + 1)))
            .or_else(|| find(&|column| words::squeezed(&self.labels[column].text) == spelling))
            .or_else(|| find(&|column| meaning.is_some() && self.labels[column].meaning == meaning))
            .or_else(|| {
                let general = meaning.is_some_and(|(_, rank)| rank == 0);
                self.best(role.filter(|_| general)?, group.iter().copied())
            })
    }

    fn heading(&self, column: usize) -> String {
        match self.labels[column].text.as_str() {
            "" => format!("#{}", column + 1),
            text => text.to_owned(),
        }
    }

    fn which_column(&self, problem: &str, values: &[usize]) -> ReadError {
        let numbers = values.iter().filter(|column| self.frame.kind(**column) == Kind::Number);
        let headings = list(numbers.map(|column| self.heading(*column)), 20);
        ReadError::new(format!("{problem}; name one of {headings} with {}", option("price_column")))
    }
}
