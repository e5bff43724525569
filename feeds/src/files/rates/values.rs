//! Reads series of any numbers, such as an interest rate, or each symbol's volume.

use std::collections::BTreeMap;

use super::rows;
use super::value_file::{Found, ValueChoice, ValueFile, keep_each_stamp_once};
use crate::files::error::{ReadError, ReadResult};
use crate::files::inputs::Input;
use crate::files::options::{Keep, ReadOptions, ReadSettings};
use crate::timetable::Published;
use crate::wording::list;

/// What was read from files of values. Each list has one value at least, oldest first.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct DatedValues {
    /// The one series that the files hold, or that was chosen. It is empty where each symbol has its own.
    pub values: Vec<(Published, f64)>,
    /// Otherwise each traded symbol's series, if it has one.
    pub by_symbol: BTreeMap<String, Vec<(Published, f64)>>,
    /// What was left out or looks wrong, a sentence each.
    pub warnings: Vec<String>,
}

/// Reads `inputs`, which messages call `name`.
pub fn read_values(
    inputs: &[Input<'_>],
    name: &str,
    choice: ValueChoice<'_>,
    options: &ReadOptions,
) -> ReadResult<DatedValues> {
    let ReadSettings { scale, duplicates, .. } = options.settings()?;
    let mut all = Found::default();
    for input in inputs {
        let is_one_of_many = choice.is_of_prices || inputs.len() > 1;
        let file = ValueFile { input, choice, scale, is_one_of_many };
        let read = if choice.is_of_prices {
            rows::with_settings_of_prices(options, |settings| file.read(settings))
        } else {
            rows::with_settings(options, |settings| file.read(settings))
        };
        match read {
            Ok(found) => all.add(found, &input.name),
            // A folder may hold other symbols, and notes.
            Err(_) if input.in_folder && is_one_of_many && !file.is_named_as_wanted() => {}
            Err(error) => return Err(error.of_rates().in_file(&input.name)),
        }
    }
    all.finish(choice, duplicates).map_err(|error| error.of_rates().in_file(name))
}

impl Found {
    fn add(&mut self, other: Self, file: &str) {
        for (owner, values) in other.series {
            self.series.entry(owner).or_default().extend(values);
        }
        self.unwanted.extend(other.unwanted);
        self.warnings.extend(other.warnings.iter().map(|warning| format!("{file}: {warning}")));
    }

    fn finish(mut self, choice: ValueChoice<'_>, keep: Option<Keep>) -> ReadResult<DatedValues> {
        if self.series.is_empty() {
            let names = list(&self.unwanted, 20);
            return Err(ReadError::new(match (choice.symbol, choice.column) {
                (_, Some(column)) if self.unwanted.is_empty() => {
                    format!("no file has a column \"{column}\" for a symbol that is traded; check the heading")
                }
                _ if self.unwanted.is_empty() => {
                    "no file has values for a symbol that is traded; name each file after its symbol".to_owned()
                }
                (Some(symbol), _) => format!("there is no {symbol}, and the file holds {names}; correct `symbol`"),
                (None, Some(column)) => format!(
                    "there is no column \"{column}\" of a symbol that is traded, and the file holds {names}; name one with `column` or `symbol`"
                ),
                (None, None) => format!(
                    "the file holds {names}; name one with `column`, or give the values of the symbols that are traded"
                ),
            }));
        }
        self.series.retain(|_, values| !values.is_empty());
        if self.series.is_empty() {
            return Err(ReadError::new("no row has a value; name another `column`"));
        }
        let mut read = DatedValues { warnings: self.warnings, ..DatedValues::default() };
        for (owner, mut values) in self.series {
            keep_each_stamp_once(&mut values, |it| *it, keep).map_err(|[(stamp, one), (_, other)]| {
                let whose = owner.as_ref().map(|it| format!(" for {it}")).unwrap_or_default();
                ReadError::new(format!(
                    "two files or sheets have different values{whose} at {stamp}: {one} and {other}; keep one"
                ))
            })?;
            match owner {
                Some(symbol) => drop(read.by_symbol.insert(symbol, values)),
                None => read.values = values,
            }
        }
        Ok(read)
    }
}
