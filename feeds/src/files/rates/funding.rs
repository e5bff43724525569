//! Reads funding rates as venues, libraries and scripts save them.

use std::collections::BTreeMap;

use chrono::{DateTime, DurationRound, TimeDelta, Utc};

use super::funding_symbols::{self, Match};
use super::rows::{self, DatedRows, RATE_ROW, RateTable};
use crate::files::error::{ReadError, ReadResult};
use crate::files::inputs::Input;
use crate::files::layout::{self, median};
use crate::files::options::{ReadOptions, ReadSettings};
use crate::files::series;
use crate::files::values::PriceSheet;
use crate::wording::{counted, list, option};

/// What was read from files of funding rates.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Funding {
    /// One series for each name, none of them empty.
    pub series: Vec<FundingSeries>,
    /// What was left out or looks wrong, a sentence each.
    pub warnings: Vec<String>,
}

/// One perpetual's funding rates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FundingSeries {
    /// The symbol, as its source spells it.
    pub symbol: String,
    /// The files that the rates came from.
    pub source: String,
    /// The column or field that gave them.
    pub column: String,
    /// The rates, oldest first, with each time once.
    pub payments: Vec<FundingPayment>,
}

/// One funding rate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FundingPayment {
    /// When it fell due, to the nearest minute.
    pub at: DateTime<Utc>,
    /// The fraction of its value that a long position paid.
    pub rate: f64,
    line: usize,
}

impl FundingPayment {
    /// A rate that comes from no file. A venue's stamps run late by some milliseconds, so `at` is
    /// rounded to the minute.
    #[doc(hidden)]
    pub fn new(at: DateTime<Utc>, rate: f64) -> Self {
        Self { at: at.duration_round(TimeDelta::minutes(1)).unwrap_or(at), rate, line: 0 }
    }
}

/// Whether `input` says that it holds funding rates, by its headings or its name.
pub fn holds_funding(input: &Input<'_>) -> bool {
    input.tables_of_shape(None, RATE_ROW).is_ok_and(|it| layout::holds_funding(&it, &input.name))
}

/// Reads `inputs`. A folder's other files, such as its prices, are passed over.
pub fn read_funding(inputs: &[Input<'_>], options: &ReadOptions) -> ReadResult<Funding> {
    let scale = options.settings()?.scale;
    let mut inputs = Vec::from_iter(inputs);
    if inputs.iter().any(|input| input.in_folder && holds_funding(input)) {
        inputs.retain(|input| !input.in_folder || holds_funding(input));
    }
    let mut all = Funding::default();
    for input in inputs {
        let read = rows::with_settings(options, |settings| read_file(input, settings, scale));
        all.add(read.map_err(|error| error.of_rates().in_file(&input.name))?)?;
    }
    Ok(all)
}

fn read_file(
    input: &Input<'_>,
    settings: &ReadSettings,
    scale: Option<f64>,
) -> ReadResult<Funding> {
    let (mut found, mut warnings, mut has_bare_times) = (Funding::default(), Vec::new(), false);
    for RateTable { cells, frame, had_percent_signs } in rows::tables(input, settings)? {
        let layout = layout::funding::find(&cells, &frame, &input.name)?;
        let sheet = PriceSheet::new(&cells, &frame, layout, settings);
        warnings.extend(series::survey(&sheet)?);
        let parts = series::parts(&sheet)?;
        for part in &parts {
            let rows = rows::read(&sheet, part, "rate")?;
            let named = part.symbol.as_ref().or(cells.symbol.as_ref());
            let own = named
                .map_or(funding_symbols::of_file(&input.stem), |it| funding_symbols::of_cell(it));
            let symbol = match &input.symbol {
                Some(given) if parts.len() == 1 => given,
                Some(given) if funding_symbols::find(own, &[given]).is_none() => continue,
                _ => own,
            };
            let column = &sheet.layout.series[part.columns].heading;
            let is_in_percent = !had_percent_signs && layout::funding::is_in_percent(column);
            let unit = scale.unwrap_or(if is_in_percent { 0.01 } else { 1.0 });
            if had_percent_signs && scale.is_some() {
                return Err(ReadError::new(
                    "its rates have percent signs, which already make them fractions; remove `scale`",
                ));
            }
            has_bare_times |= rows.has_bare_times;
            if named.is_some() && funding_symbols::find(own, &[symbol]).is_none() {
                warnings.push(format!(
                    "its rows name {own}, and their rates were taken for those of {symbol}; check that this is the right file"
                ));
            }
            let (symbol, source) = (symbol.to_owned(), input.name.clone());
            let mut series = FundingSeries {
                symbol,
                source,
                column: column.clone(),
                payments: payments(&rows, unit)?,
            };
            series.put_in_order()?;
            warnings.extend(series.blank_warning(&rows, sheet.layout.series.len() > 1));
            if scale.is_none() && !had_percent_signs && !is_in_percent {
                warnings.extend(series.percent_warning());
            }
            found.insert(series)?;
        }
    }
    if found.series.is_empty() {
        let whose = input.symbol.as_ref().map(|it| format!(" for {it}")).unwrap_or_default();
        return Err(ReadError::new(format!("no row has a funding rate{whose}; download it again")));
    }
    if has_bare_times && settings.stamp_zone.or(settings.timetable.time_zone).is_none() {
        warnings.push(format!(
            "its times name no zone, and were taken for UTC. A website's export is often in local time; name the zone with {}, or with `stamp_zone` beside this file under `funding`",
            option("stamp_zone")
        ));
    }
    found.warnings = warnings.into_iter().map(|text| format!("{}: {text}", input.name)).collect();
    Ok(found)
}

/// The rates of `rows` times `unit`.
fn payments(rows: &DatedRows, unit: f64) -> ReadResult<Vec<FundingPayment>> {
    let mut payments = Vec::with_capacity(rows.rows.len());
    for row in &rows.rows {
        let rate = row.value * unit;
        if rate.abs() >= 1.0 {
            let problem = format!(
                "the rate {rate} would take a position's whole value, so it is no fraction; if the rates are percentages, set `scale = 0.01` beside this file under `funding`"
            );
            return Err(ReadError::at(row.line, problem));
        }
        payments.push(FundingPayment { line: row.line, ..FundingPayment::new(row.at, rate) });
    }
    Ok(payments)
}

/// Whether two rates are one, but for the digits that a file drops.
fn is_same_rate(one: f64, other: f64) -> bool {
    (one - other).abs() <= 1e-6 * one.abs().max(other.abs())
}

impl FundingSeries {
    /// Rates that were downloaded from `source`, oldest first and each time once.
    #[doc(hidden)]
    pub fn downloaded(symbol: &str, source: &str, payments: Vec<FundingPayment>) -> Self {
        let [symbol, source, column] = [symbol, source, "fundingRate"].map(str::to_owned);
        Self { symbol, source, column, payments }
    }

    /// Sorts the rows of one file, and keeps each time once.
    fn put_in_order(&mut self) -> ReadResult<()> {
        self.sort().map_err(|[one, other]| {
            ReadError::new(format!(
                "{} has two funding rates for {}: {} on line {} and {} on line {}; keep one, or give each row its symbol",
                self.symbol, one.at, one.rate, one.line, other.rate, other.line
            ))
        })
    }

    /// Adds the rates of another file, or of another name of the symbol.
    fn join(&mut self, other: Self) -> ReadResult<()> {
        self.payments.extend(other.payments);
        self.sort().map_err(|[own, added]| {
            ReadError::new(format!(
                "{} has two funding rates for {}: {} in {}, line {}, and {} in {}, line {}; keep one",
                self.symbol, own.at, own.rate, self.source, own.line, added.rate, other.source, added.line
            ))
        })?;
        const MORE: &str = " and other files";
        if self.source != other.source && !self.source.ends_with(MORE) {
            self.source += MORE;
        }
        Ok(())
    }

    /// The error is two different rates of one time, in the order in which they came.
    fn sort(&mut self) -> Result<(), [FundingPayment; 2]> {
        self.payments.sort_by_key(|payment| payment.at);
        let conflicts =
            |it: &&[FundingPayment]| it[0].at == it[1].at && !is_same_rate(it[0].rate, it[1].rate);
        if let Some(pair) = self.payments.windows(2).find(conflicts) {
            return Err([pair[0], pair[1]]);
        }
        self.payments.dedup_by_key(|payment| payment.at);
        Ok(())
    }

    /// The usual time between two rates, unless there is only one.
    pub fn usual_step(&self) -> Option<TimeDelta> {
        let steps = self.payments.windows(2).map(|it| (it[1].at - it[0].at).num_minutes() as f64);
        Some(TimeDelta::minutes(median(steps)? as i64))
    }

    /// Whether the rates on either side of `at` are further apart than those before and after them.
    fn skips(&self, at: DateTime<Utc>) -> bool {
        let step_to = |place: usize| {
            Some(self.payments.get(place)?.at - self.payments[place.checked_sub(1)?].at)
        };
        let next = self.payments.partition_point(|payment| payment.at < at);
        step_to(next).is_some_and(|own| {
            [next - 1, next + 1].into_iter().filter_map(step_to).all(|other| other < own)
        })
    }

    /// Names the `rows` that lack a rate. In a table that `has_other_symbols`, the times of those
    /// leave empty cells too, so only a skipped time counts.
    fn blank_warning(&self, rows: &DatedRows, has_other_symbols: bool) -> Option<String> {
        let missing = rows.blanks.iter().filter(|(at, _)| !has_other_symbols || self.skips(*at));
        let lines = Vec::from_iter(missing.map(|(_, line)| line));
        (!lines.is_empty()).then(|| {
            format!(
                "{} has no rate on {} ({}), so nothing is charged for those times",
                self.symbol,
                counted(lines.len(), "line"),
                list(&lines, 3)
            )
        })
    }

    /// A usual rate is 0.0001 for eight hours, which as a percentage is 0.01.
    fn percent_warning(&self) -> Option<String> {
        const HIGHEST_USUAL: f64 = 0.002;
        let usual = median(self.payments.iter().map(|payment| payment.rate.abs()))?;
        let hours = self.usual_step().map_or(8.0, |step| step.num_minutes() as f64 / 60.0);
        (usual > HIGHEST_USUAL * (hours / 8.0).clamp(0.25, 3.0)).then(|| {
            format!(
                "the funding rates of {} look like percentages: the usual one is {usual}, which would be {:.2}% of a position at each payment. If they are, set `scale = 0.01` beside this file under `funding`",
                self.symbol,
                100.0 * usual
            )
        })
    }
}

impl Funding {
    /// Adds what was read from other files.
    ///
    /// # Errors
    /// If the two give a symbol different rates for one time.
    pub fn add(&mut self, other: Self) -> Result<(), ReadError> {
        self.warnings.extend(other.warnings);
        other.series.into_iter().try_for_each(|series| self.insert(series))
    }

    fn insert(&mut self, series: FundingSeries) -> ReadResult<()> {
        match self.series.iter_mut().find(|known| known.symbol == series.symbol) {
            Some(known) => return known.join(series),
            None if series.payments.is_empty() => {}
            None => self.series.push(series),
        }
        Ok(())
    }

    /// The rates of each of `symbols` that has any, under that spelling. A venue's own name for the
    /// contract will do, such as `BTC-USDT-SWAP` for `BTCUSDT`.
    ///
    /// # Errors
    /// If two names of one symbol have different rates for one time.
    pub fn of_symbols(self, symbols: &[&str]) -> Result<Self, ReadError> {
        let mut found = Self { series: Vec::new(), warnings: self.warnings };
        let mut unused = BTreeMap::new();
        for series in self.series {
            let symbol = match funding_symbols::find(&series.symbol, symbols) {
                Some(Match::Contract(symbol)) => symbol,
                Some(Match::Coin(symbol)) => {
                    let FundingSeries { symbol: coin, source, .. } = &series;
                    found.warnings.push(format!(
                        "{source}: the funding rates of {coin} were taken for those of {symbol}"
                    ));
                    symbol
                }
                None => {
                    unused.insert(series.symbol, series.source);
                    continue;
                }
            };
            found.insert(FundingSeries { symbol: symbol.to_owned(), ..series })?;
        }
        if let Some(source) = unused.values().next().filter(|_| found.series.is_empty()) {
            found.warnings.push(format!(
                "the funding rates are those of {}, and none is of a symbol of the prices; spell them alike, or write SYMBOL={source} under `funding`",
                list(unused.keys(), 5)
            ));
        }
        Ok(found)
    }
}
