//! What was read from files of funding rates, as `prices` shows it.

use serde_json::{Value, json};
use spreadline_engine::Stamp;
use spreadline_feeds::files::{Funding, FundingPayment, FundingSeries};

use crate::report::format::{count, percent};
use crate::report::{Cell, Page, Sheet, Table};

fn stamp(payment: &FundingPayment) -> Stamp {
    payment.at.fixed_offset().into()
}

fn ends(series: &FundingSeries) -> [FundingPayment; 2] {
    [series.payments[0], series.payments[series.payments.len() - 1]]
}

fn sum(series: &FundingSeries) -> f64 {
    series.payments.iter().map(|payment| payment.rate).sum()
}

/// The keys of a series of prices, with the rates in the prices' place.
pub fn describe(series: &FundingSeries) -> Value {
    let [first, last] = ends(series);
    json!({
        "symbol": series.symbol,
        "kind": "funding",
        "rows": series.payments.len(),
        "first_date": stamp(&first).date,
        "first_at": stamp(&first),
        "first_price": first.rate,
        "last_date": stamp(&last).date,
        "last_at": stamp(&last),
        "last_price": last.rate,
        "sum_of_rates": sum(series),
        "price_column": series.column,
        "source": series.source,
    })
}

/// The table `funding`, if there are any rates. A scenario reads it as it is.
pub fn sheet(funding: &Funding) -> Option<Sheet> {
    let rows = funding.series.iter().flat_map(|series| {
        let row = |it: &FundingPayment| {
            [stamp(it).into(), Cell::from(series.symbol.as_str()), it.rate.into()]
        };
        series.payments.iter().map(row)
    });
    let headers = ["time", "symbol", "funding_rate"];
    (!funding.series.is_empty()).then(|| Sheet::of_rows("funding", headers, rows))
}

pub fn section(page: &mut Page, funding: &Funding) {
    if funding.series.is_empty() {
        return;
    }
    let headers = ["Symbol", "Rates", "From (UTC)", "To (UTC)", "Mean", "Sum", "Column", "File"];
    let mut table = Table::new(headers);
    for series in &funding.series {
        let (rates, [from, to]) =
            (series.payments.len(), ends(series).map(|it| stamp(&it).to_string()));
        let [mean, sum] = [sum(series) / rates as f64, sum(series)].map(|rate| percent(rate, 4));
        let FundingSeries { symbol, column, source, .. } = series;
        table.row([
            symbol.clone(),
            count(rates),
            from,
            to,
            mean,
            sum,
            column.clone(),
            source.clone(),
        ]);
    }
    page.heading("Funding rates");
    page.table(table);
}
