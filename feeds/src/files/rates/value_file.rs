//! Finds the wanted series in one file of values, and whose each is.

use std::collections::BTreeMap;

use chrono::NaiveTime;
use spreadline_engine::market::Symbol;

use super::rows::{self, DatedRow, RateTable};
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::ColumnKind;
use crate::files::inputs::Input;
use crate::files::layout::{self, Layout};
use crate::files::options::{Keep, ReadSettings};
use crate::files::series::{self, SeriesPart};
use crate::files::values::PriceSheet;
use crate::timetable::Published;

/// What to take from files of values.
#[derive(Debug, Clone, Copy, Default)]
pub struct ValueChoice<'a> {
    /// The heading of the values. Where no column has it, it is taken for a `symbol`.
    pub column: Option<&'a str>,
    /// The one symbol whose values are wanted.
    pub symbol: Option<&'a str>,
    /// The heading of the dates, where there are several.
    pub date_column: Option<&'a str>,
    /// The symbols that may be traded. Files of several series give the values of each of these.
    pub traded: &'a [&'a str],
    /// Whether the files are those of the prices, so that the options which describe them all apply.
    pub is_of_prices: bool,
}

/// Whose a series is: a traded symbol's, or else the whole market's.
pub type Owner = Option<String>;

/// The series that some files gave.
#[derive(Default)]
pub struct Found {
    pub series: BTreeMap<Owner, Vec<(Published, f64)>>,
    /// The names of those that were not wanted.
    pub unwanted: Vec<String>,
    pub warnings: Vec<String>,
}

/// Sorts `rows` by their stamps, and leaves one for each. The error is two that differ, unless `keep` says
/// which counts.
pub fn keep_each_stamp_once<T: Copy>(
    rows: &mut Vec<T>,
    stamp_and_value: impl Fn(&T) -> (Published, f64),
    keep: Option<Keep>,
) -> Result<(), [T; 2]> {
    if keep == Some(Keep::Last) {
        rows.reverse();
    }
    // A date stands for its close, so it follows that day's times.
    rows.sort_by_key(|row| match stamp_and_value(row).0 {
        Published::At(at) => (at.naive_utc(), false),
        Published::On(date) | Published::During(date) => {
            (date.succ_opt().unwrap_or(date).and_time(NaiveTime::MIN), true)
        }
    });
    let differ = |two: &&[T]| {
        let [one, other] = [&two[0], &two[1]].map(&stamp_and_value);
        keep.is_none() && one.0 == other.0 && one.1 != other.1
    };
    if let Some(two) = rows.windows(2).find(differ) {
        return Err([two[0], two[1]]);
    }
    rows.dedup_by_key(|row| stamp_and_value(row).0);
    Ok(())
}

/// One file, and what is wanted of it.
pub struct ValueFile<'a> {
    pub input: &'a Input<'a>,
    pub choice: ValueChoice<'a>,
    pub scale: Option<f64>,
    /// Whether a lone series in it is a symbol's, and not the market's.
    pub is_one_of_many: bool,
}

impl ValueFile<'_> {
    /// The symbol that the file's name gives it.
    fn stem(&self) -> &str {
        self.input.period.as_ref().map_or(&self.input.stem, |period| &period.symbol)
    }

    pub fn is_named_as_wanted(&self) -> bool {
        self.owner_of(self.stem(), self.choice.symbol).is_some()
    }

    /// Whose the series `name` is, if it is wanted. One that is `chosen` serves the whole market.
    fn owner_of(&self, name: &str, chosen: Option<&str>) -> Option<Owner> {
        let (name, traded) = (Symbol::new(name), self.choice.traded);
        match chosen {
            Some(chosen) => name.is(chosen).then_some(None),
            None => Some(Some(traded[name.place_among(traded.iter().copied())?].to_owned())),
        }
    }

    pub fn read(&self, settings: &ReadSettings) -> ReadResult<Found> {
        let tables = rows::tables(self.input, settings)?;
        let has_many_sheets = tables.len() > 1;
        if has_many_sheets && tables.iter().any(|table| table.cells.symbol.is_none()) {
            return Err(ReadError::new(
                "several sheets hold dates and numbers; save the one that is meant as a file of its own",
            ));
        }
        let mut found = Found::default();
        for table in &tables {
            if table.had_percent_signs && self.scale.is_some() && !self.choice.is_of_prices {
                return Err(ReadError::new(
                    "its values have percent signs, which already make them fractions; remove `scale`",
                ));
            }
            self.read_table(table, self.is_one_of_many || has_many_sheets, settings, &mut found)?;
        }
        Ok(found)
    }

    /// The table's layout, and the one symbol to take from it, if there is one.
    fn layout(
        &self,
        RateTable { cells, frame, .. }: &RateTable,
        is_one_of_many: bool,
        settings: &ReadSettings,
    ) -> ReadResult<(Layout, Option<&str>)> {
        let ValueChoice { column, symbol, date_column, .. } = self.choice;
        let find = |column: Option<&str>| {
            let [price_column, date_column] = [column, date_column].map(|it| it.map(str::to_owned));
            layout::find(
                cells,
                frame,
                &ReadSettings { price_column, date_column, ..settings.clone() },
            )
        };
        let error = match find(column) {
            Ok(layout) => return Ok((layout, symbol)),
            Err(error) => error,
        };
        let other = match column {
            // A heading may be one that no price has, such as Volume.
            None => {
                let numbers = (0..frame.usual_width(cells))
                    .filter(|it| frame.kind(*it) == ColumnKind::Number);
                match Vec::from_iter(numbers)[..] {
                    [only] => {
                        find(Some(&(only + 1).to_string())).ok().map(|layout| (layout, symbol))
                    }
                    _ => None,
                }
            }
            Some(_) if is_one_of_many || symbol.is_some() => None,
            Some(_) => {
                let has_symbols = |it: &Layout| it.symbol_column.is_some() || it.series.len() > 1;
                find(None).ok().filter(has_symbols).map(|layout| (layout, column))
            }
        };
        let reworded = |error: ReadError| {
            error
                .naming_option("price_column", "`column`")
                .naming_option("date_column", "`date_column`")
        };
        other.ok_or_else(|| reworded(error))
    }

    fn read_table(
        &self,
        table: &RateTable,
        is_one_of_many: bool,
        settings: &ReadSettings,
        found: &mut Found,
    ) -> ReadResult<()> {
        let ValueChoice { symbol, date_column, is_of_prices, .. } = self.choice;
        let (layout, chosen) = self.layout(table, is_one_of_many, settings)?;
        let RateTable { cells, frame, .. } = table;
        let sheet = PriceSheet::new(cells, frame, layout, settings);
        let parts = series::parts(&sheet)?;
        // The prices' reader has said the same of its own files.
        let survey = series::survey(&sheet)?;
        found.warnings.extend(survey.into_iter().filter(|_| !is_of_prices));
        if date_column.is_none() && !is_of_prices {
            found.warnings.extend(other_dates_warning(&sheet));
        }
        for part in &parts {
            let given = self.input.symbol.as_ref().filter(|_| parts.len() == 1);
            // The heading of a symbol's own file may say what the values are, and not whose.
            let is_headed = parts.len() == 1 && sheet.layout.symbol_column.is_none();
            let takes_stem = is_one_of_many || symbol.is_some();
            let is_symbol = |name: &&String| {
                !(takes_stem && is_headed) || self.owner_of(name, chosen).is_some()
            };
            let name =
                match given.or(part.symbol.as_ref().filter(is_symbol)).or(cells.symbol.as_ref()) {
                    Some(name) => name,
                    None if takes_stem => self.stem(),
                    None => &sheet.layout.series[part.columns].heading,
                };
            let owner = self.owner_of(name, chosen);
            let is_alone = parts.len() == 1 && !is_one_of_many && chosen.is_none();
            if is_alone && owner.is_some() && sheet.layout.symbol_column.is_some() {
                found.warnings.push(format!(
                    "it has only the values of {name}, so they serve as one series for every symbol; if that is meant, say so with symbol = \"{name}\""
                ));
            }
            match if is_alone { Some(None) } else { owner } {
                Some(owner) => {
                    found.series.entry(owner).or_default().extend(self.values_of(&sheet, part)?);
                }
                None => found.unwanted.push(name.to_owned()),
            }
        }
        Ok(())
    }

    fn values_of(
        &self,
        sheet: &PriceSheet<'_>,
        part: &SeriesPart,
    ) -> ReadResult<Vec<(Published, f64)>> {
        let read = rows::read(sheet, part, "value")?;
        let scale = self.scale.unwrap_or(1.0);
        // One row a day with an open is that day's bar. Its time is its start, and its values come later.
        let day = |row: &DatedRow| sheet.settings.timetable.zone().stamp(row.at).date;
        let are_whole_days = sheet.layout.series[part.columns].open.is_some()
            && read.rows.len() > 1
            && read
                .rows
                .windows(2)
                .all(|two| day(&two[0]) != day(&two[1]) || two[0].at == two[1].at);
        let stamp_and_value = |row: &&DatedRow| {
            let stamp = match (row.has_time, are_whole_days) {
                (false, _) => Published::On(row.date),
                (true, true) => Published::During(day(row)),
                (true, false) => Published::At(row.at),
            };
            (stamp, row.value * scale)
        };
        let mut rows = Vec::from_iter(&read.rows);
        if let Some(row) = rows.iter().find(|row| !(row.value * scale).is_finite()) {
            return Err(ReadError::at(
                row.line,
                "the value is too large once scaled; lower `scale`",
            ));
        }
        keep_each_stamp_once(&mut rows, stamp_and_value, sheet.settings.duplicates).map_err(
            |[one, other]| {
                ReadError::new(format!(
                    "one stamp of {} has two values: {} on line {} and {} on line {}; keep one",
                    one.date, one.value, one.line, other.value, other.line
                ))
            },
        )?;
        Ok(rows.iter().map(stamp_and_value).collect())
    }
}

/// A warning if another column has other dates, since only one can say when the values came out.
fn other_dates_warning(PriceSheet { table, frame, layout, .. }: &PriceSheet<'_>) -> Option<String> {
    let taken = layout.series[0].date;
    let days =
        |column: usize| frame.cells(table, column).map(|cell| cell.get(..10).unwrap_or(cell));
    let is_rival = |column: &usize| {
        frame.kind(*column) == ColumnKind::Date
            && layout.series.iter().all(|series| series.date != *column)
            && !days(*column).eq(days(taken))
    };
    let rival = (0..layout.headings.len()).find(is_rival)?;
    Some(format!(
        "its values were dated by {}, and {} has other dates. A value that is dated before it came out is look-ahead; name the column that says when with `date_column`",
        layout.headings[taken], layout.headings[rival]
    ))
}
