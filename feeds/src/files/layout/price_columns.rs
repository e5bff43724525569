//! Finds the columns of each series: its price, and those that scale or check it.

use std::collections::HashMap;

use super::label::{ColumnLabel, Labelled};
use super::roles::{Adjuster, SeriesColumns};
use super::unlabelled;
use crate::files::error::ReadResult;
use crate::files::frame::ColumnKind;
use crate::files::spelling::letters::{among, fold, squeezed};
use crate::files::spelling::number;
use crate::files::spelling::symbol::{is_currency, is_ticker};
use crate::files::spelling::vocabulary::{CONTRACTS, QUOTES, Role, SIGNED_PRICES, WITH_DIVIDENDS};

impl Labelled<'_> {
    /// Whether the headings are fields of a symbol, and not symbols. NAV, LOW and OPEN are both.
    pub fn has_fields(&self, values: &[usize]) -> bool {
        let labels = || values.iter().map(|column| &self.labels[*column]);
        let has = |role| labels().any(|label| label.role() == Some(role));
        let is_weak = |label: &ColumnLabel| {
            let vague = among("value level", &fold(&label.text));
            let one_case = is_ticker(&label.text) || label.text == label.text.to_lowercase();
            label.symbol.is_none() && (label.text.len() <= 4 && one_case || vague)
        };
        let symbols = values.iter().filter(|c| {
            let label = &self.labels[**c];
            let plain = label.meaning.is_none() && is_ticker(&label.text.to_uppercase());
            plain && label.text.len() <= 5 && self.frame.kind(**c) == ColumnKind::Number
        });
        let symbols = symbols.count();
        let ranged = has(Role::High) && has(Role::Low) && symbols * 2 < values.len();
        let quoted = self.bid(values).is_some() && symbols * 2 < values.len();
        ranged
            || quoted
            || labels().any(|label| label.is_price() && (!is_weak(label) || symbols == 0))
    }

    /// A series for each column that is headed by a symbol.
    pub fn by_symbol(&self, values: &[usize]) -> Vec<SeriesColumns> {
        let is_lower = |text: &str| !text.contains(char::is_uppercase);
        let mut labels = values.iter().map(|column| &self.labels[*column]);
        let lower = labels.any(|l| l.meaning.is_none() && !l.text.is_empty() && is_lower(&l.text));
        let is_symbol = |column: &usize| {
            let ColumnLabel { text, meaning, .. } = &self.labels[*column];
            // "Stock 1" and "Index" head prices if their numbers are no codes or row numbers.
            let is_vague = meaning.is_some_and(|(role, _)| role == Role::Name)
                || text.eq_ignore_ascii_case("index");
            let is_fraction = |cell| number::either(cell).is_some_and(|value| value.fract() != 0.0);
            let is_named = is_vague && self.frame.cells(self.table, *column).any(is_fraction);
            let as_symbol =
                is_ticker(text) || lower && is_lower(text) && *column > self.frame.anchor;
            let short = text.len() <= 4 || text.contains(['.', '-']) && is_ticker(text);
            !text.is_empty()
                && !self.is_row_number(*column)
                && self.frame.kind(*column) != ColumnKind::Text
                && (meaning.is_none() || is_named || as_symbol && short)
        };
        let mut named: Vec<usize> = values.iter().copied().filter(is_symbol).collect();
        let numbers: Vec<usize> =
            values.iter().copied().filter(|c| self.frame.kind(*c) == ColumnKind::Number).collect();
        if named.is_empty() && numbers.len() == 1 && self.labels[numbers[0]].text.is_empty() {
            named = numbers;
        }
        let columns = named.into_iter().map(|price| {
            let heading = self.heading(price);
            let symbol = match heading.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
                Some((name, unit)) if is_currency(unit) => name.trim_end(),
                _ => &self.labels[price].text,
            };
            let symbol = Some(symbol.to_owned()).filter(|text| !text.is_empty());
            SeriesColumns { symbol, price, heading, ..SeriesColumns::default() }
        });
        columns.collect()
    }

    /// A series for each symbol that the header names, or one if it names none.
    pub fn by_field(
        &self,
        values: &[usize],
        choice: Option<&str>,
    ) -> ReadResult<Vec<SeriesColumns>> {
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
            let bid = self.bid(group);
            // MetaTrader's quotes have a last price too, which is 0 for a currency.
            let is_quoted = |column: &usize| {
                let mut cells = self.frame.cells(self.table, *column);
                bid.is_none() || cells.any(|cell| number::either(cell).is_some_and(|it| it != 0.0))
            };
            let price = match choice {
                Some(choice) => self.chosen(choice, group)?,
                None => adjusted.or(close).filter(is_quoted).or(bid)?,
            };
            let is_twin = |c: &usize| {
                let (label, own) = (&self.labels[*c], &self.labels[price]);
                *c != price && own.is_price() && label.meaning == own.meaning
            };
            Some(SeriesColumns {
                symbol: symbol.cloned(),
                date: 0,
                price,
                heading: self.heading(price),
                chosen: choice.is_some(),
                twin: filled.clone().find(is_twin).filter(|_| choice.is_none()),
                close: close.filter(|_| [close, adjusted].contains(&Some(price))),
                open: best(Role::Open),
                other_open: self
                    .best(Role::Open, filled.clone().filter(|c| Some(*c) != best(Role::Open))),
                is_signed: among(SIGNED_PRICES, &squeezed(&self.labels[price].text)),
                adjusters: match close == Some(price) && choice.is_none() {
                    true => self.adjusters(filled.clone()),
                    false => Vec::new(),
                },
                adjusted_open: best(Role::AdjustedOpen).filter(|_| Some(price) == adjusted),
                high: best(Role::High),
                low: best(Role::Low),
                volume: best(Role::Volume),
                contract: self.contract(price, symbol.filter(|_| groups.len() > 1)),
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

    /// The bid among `columns`, if they have an ask too.
    fn bid(&self, columns: &[usize]) -> Option<usize> {
        let [bid, ask] = QUOTES.map(|names| {
            columns
                .iter()
                .copied()
                .find(|column| among(names, &squeezed(&self.labels[*column].text)))
        });
        ask.and(bid)
    }

    /// The column that names the futures contract of each row's `price`: by its heading, or without
    /// one by months such as 202403. Among several series, its heading has the `symbol` too.
    fn contract(&self, price: usize, symbol: Option<&String>) -> Option<usize> {
        let heading = |column: usize| squeezed(&self.labels[column].text);
        let is_month = |cell: &str| {
            let month = cell.strip_suffix("00").filter(|_| cell.len() == 8).unwrap_or(cell);
            month
                .parse::<u32>()
                .is_ok_and(|it| (195_001..210_000).contains(&it) && (1..=12).contains(&(it % 100)))
        };
        let names_contracts = |column: &usize| match &*heading(*column) {
            "" => self.frame.cells(self.table, *column).all(is_month),
            "contracts" => false,
            heading => {
                CONTRACTS.split(' ').any(|part| heading.contains(part)) && !heading.contains("days")
            }
        };
        let is_own = |column: &usize| {
            *column != price
                && symbol.is_none_or(|symbol| {
                    self.labels[*column].text.split(['_', '.', ' ']).any(|it| it == symbol)
                })
        };
        let candidates = (0..self.labels.len().min(64)).filter(is_own).filter(names_contracts);
        // PRICE_CONTRACT goes with PRICE, and FORWARD_CONTRACT with FORWARD.
        candidates.min_by_key(|column| !heading(*column).starts_with(&heading(price)))
    }

    /// Those of `columns` that may say how to adjust a raw close.
    fn adjusters(&self, columns: impl Iterator<Item = usize> + Clone) -> Vec<Adjuster> {
        let has =
            |name: &&str| columns.clone().any(|c| squeezed(&self.labels[c].text).contains(name));
        let has_dividends = WITH_DIVIDENDS.iter().all(has);
        let adjuster = |column: usize| {
            let role = self.labels[column].role();
            let adjusts = match role {
                Some(Role::Factor | Role::TotalReturn) => true,
                Some(Role::Dividend) => !has_dividends,
                Some(_) => false,
                None => self.is_stepped(column),
            };
            let role = role.unwrap_or(Role::Other);
            adjusts.then(|| Adjuster { column, role, heading: self.heading(column) })
        };
        let mut adjusters: Vec<Adjuster> = columns.clone().filter_map(adjuster).collect();
        adjusters.sort_by_key(|it| it.role == Role::Other);
        adjusters.truncate(6);
        adjusters
    }

    /// Whether a column's numbers change, but seldom, as a factor's do.
    fn is_stepped(&self, column: usize) -> bool {
        let cells = self.frame.cells(self.table, column);
        let changes = cells.clone().zip(cells.skip(1)).filter(|(a, b)| a != b).count();
        self.frame.kind(column) == ColumnKind::Number
            && (1..=self.frame.sample.len() / 4).contains(&changes)
    }

    /// Whether `series` are downloads that pandas put one below the other, each in columns of its
    /// own. A column of symbols then adds nothing.
    pub fn are_stacked(&self, series: &[SeriesColumns]) -> bool {
        let prices = |row: usize| {
            series.iter().filter(|c| number::is_number(self.table.cell(row, c.price))).count()
        };
        series.len() > 1
            && series.iter().all(|columns| columns.close.is_some() && columns.symbol.is_some())
            && self.frame.sample.iter().all(|row| prices(*row) <= 1)
    }

    pub fn maybe_adjusted(&self, series: &[SeriesColumns], values: &[usize]) -> Option<String> {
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
        self.frame.kind(column) != ColumnKind::Empty
            || rows.any(|row| {
                self.table.number(row, column).is_some()
                    || self.labels[column].role() == Some(Role::Factor)
                        && !self.table.cell(row, column).is_empty()
            })
    }
}
