//! What is read from files of prices, or of funding rates.

use std::sync::Arc;

use serde_json::{Value, json};
use spreadline_engine::{Stamp, WarningKind};
use spreadline_feeds::files::{Funding, Prices, ReadOptions, read_prices_and_funding};
use spreadline_feeds::{PriceSeries, checks};

use super::findings::{Findings, to_json};
use super::funding_rates;
use super::inputs::overlay;
use super::job::Job;
use crate::Error;
use crate::report::format::count;
use crate::report::{Cell, Medium, Page, Sheet, Table};
use crate::scenario::Supply;

/// Reads every series of `supply`. Its table is `closes`: a row for each bar, and a column for
/// each symbol. Files of funding rates add the table `funding`, with a row for each rate.
///
/// # Errors
/// If a file is unreadable, has a bad value, or is ambiguous in a way that `options` doesn't settle.
pub fn prices(supply: &Supply, options: &ReadOptions, job: &Job) -> Result<Findings, Error> {
    let options = overlay(options, ReadOptions::default())?;
    let (mut prices, mut funding) = match supply.files(&[]) {
        [] => (supply.read(&[], None, &options)?, Funding::default()),
        files => read_prices_and_funding(files, &options)?,
    };
    prices.warnings.extend(checks::clock_warnings(&prices.series));
    prices.warnings.append(&mut funding.warnings);
    let prices = Arc::new(prices);
    for warning in &prices.warnings {
        job.warnings().warn(WarningKind::Prices, warning);
    }
    let of_prices = (!prices.series.is_empty()).then(|| closes(prices.clone()));
    let tables = of_prices.into_iter().chain(funding_rates::sheet(&funding));
    let findings = Findings::new(
        (prices, funding),
        |(prices, funding)| {
            let of_funding = funding.series.iter().map(funding_rates::describe);
            let series: Vec<Value> = prices.series.iter().map(describe).chain(of_funding).collect();
            to_json(&json!({ "series": series, "warnings": prices.warnings }))
        },
        |(prices, funding), medium| page(medium, &prices.series, funding),
    );
    Ok(findings.with_tables(tables))
}

fn closes(prices: Arc<Prices>) -> Sheet {
    let mut stamps: Vec<Stamp> = Vec::new();
    // The series of a wide table are mostly stretches of the same stamps.
    let is_within = |one: &PriceSeries, stamps: &[Stamp]| {
        let start = stamps.partition_point(|stamp| *stamp < one.stamp(0));
        one.stamps().eq(stamps[start..].iter().take(one.dates.len()).copied())
    };
    for one in &prices.series {
        if !one.dates.is_empty() && !is_within(one, &stamps) {
            stamps.extend(one.stamps());
            stamps.sort();
            stamps.dedup();
        }
    }
    let corner = if is_intraday(&prices.series) { "Time" } else { "Date" };
    let headers: Vec<_> = [corner.to_owned()]
        .into_iter()
        .chain(prices.series.iter().map(|one| one.symbol.clone()))
        .collect();
    Sheet::new("closes", headers, stamps.len(), move |row| {
        let close =
            |one: &PriceSeries| Cell::from(one.position(stamps[row]).map(|at| one.closes[at]));
        [stamps[row].into()].into_iter().chain(prices.series.iter().map(close)).collect()
    })
}

fn is_intraday(series: &[PriceSeries]) -> bool {
    series.iter().any(|one| !one.times.is_empty())
}

fn describe(series: &PriceSeries) -> Value {
    let mut keys = json!({
        "symbol": series.symbol,
        "rows": series.dates.len(),
        "first_date": series.dates.first(),
        "first_price": series.closes.first(),
        "last_date": series.dates.last(),
        "last_price": series.closes.last(),
        "price_column": series.column,
        "opens": opens(series),
        "source": series.source,
    });
    if !series.times.is_empty() {
        keys["first_at"] = json!(series.stamps().next());
        keys["last_at"] = json!(series.stamps().next_back());
    }
    keys
}

fn opens(series: &PriceSeries) -> usize {
    series.opens.iter().flatten().count()
}

fn page(medium: Medium, series: &[PriceSeries], funding: &Funding) -> Page {
    let rows = if is_intraday(series) { "Bars" } else { "Days" };
    let mut table =
        Table::new(["Symbol", rows, "From", "First", "To", "Last", "Opens", "Column", "File"]);
    for one in series {
        let ends = [0, one.dates.len() - 1];
        let mut row = vec![one.symbol.clone(), count(one.dates.len())];
        row.extend(ends.iter().flat_map(|at| [one.stamp(*at).to_string(), short(one.closes[*at])]));
        row.extend([count(opens(one)), one.column.clone(), one.source.clone()]);
        table.row(row);
    }
    let mut page =
        Page::new(medium, format!("{} series", count(series.len() + funding.series.len())), "");
    if !series.is_empty() {
        page.table(table);
    }
    funding_rates::section(&mut page, funding);
    page
}

/// Seven significant digits, which hide the noise of a price that was once stored as an `f32`.
fn short(price: f64) -> String {
    format!("{price:.6e}").parse().unwrap_or(price).to_string()
}
