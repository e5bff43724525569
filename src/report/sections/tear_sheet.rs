//! The tear sheet of any replay, of one pair or of many: its ratios, months and exposure.

use chrono::Datelike;
use serde_json::json;
use spreadline_engine::performance::{daily_return, is_enough_for_a_year};
use spreadline_engine::{Date, Day, Outcome};

use crate::report::data::chart::{BLUE, Chart, GREY, ORANGE};
use crate::report::data::page::Page;
use crate::report::data::sheet::{Cell, Sheet};
use crate::report::data::table::Table;
use crate::report::format::{count, number, percent};

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The yearly figures, and those of the trades.
pub fn ratios(page: &mut Page, outcome: &Outcome) {
    let ratios = outcome.ratios();
    page.figures([
        ("Annual return", percent(ratios.annual_return, 2)),
        ("Annual volatility", percent(ratios.annual_volatility, 2)),
        ("Sortino ratio", number(ratios.sortino, 2)),
        ("Calmar ratio", number(ratios.calmar, 2)),
        ("Win rate", percent(ratios.win_rate, 0)),
        ("Profit factor", number(ratios.profit_factor, 2)),
    ]);
    page.explain([
        ("Sortino ratio", "Like the Sharpe ratio, but only losses count as volatility."),
        ("Calmar ratio", "The annual return over the largest drawdown."),
        ("Win rate", "The share of the trades that made a profit after costs."),
        ("Profit factor", "What the winning trades made, over what the others lost."),
    ]);
    if !is_enough_for_a_year(outcome.days.len(), outcome.bars_per_year()) {
        page.paragraph("Less than four weeks were traded: too few for an annual return or a Calmar ratio, and the other yearly figures mean little.");
    }
    page.aside("Cash earns nothing here, so every return is one above cash.");
}

/// The return of each period that has bars, after its first date. `period` numbers the periods.
fn returns_by(outcome: &Outcome, period: fn(Date) -> i32) -> Vec<(Date, f64)> {
    let mut before = outcome.capital;
    let with_return = |days: &[Day]| {
        let after = days[days.len() - 1].equity;
        (days[0].date, daily_return(std::mem::replace(&mut before, after), after))
    };
    outcome.days.chunk_by(|a, b| period(a.date) == period(b.date)).map(with_return).collect()
}

fn monthly_returns(outcome: &Outcome) -> Vec<(Date, f64)> {
    returns_by(outcome, |date| date.year() * 12 + date.month() as i32)
}

/// A row for each year, with the return of each month and of the year.
pub fn monthly(page: &mut Page, outcome: &Outcome) {
    let months = monthly_returns(outcome);
    let mut table = Table::new(["Year"].into_iter().chain(MONTHS).chain(["Total"]));
    for (start, total) in returns_by(outcome, |date| date.year()) {
        let mut cells = vec![String::new(); 12];
        for (month, gain) in months.iter().filter(|(month, _)| month.year() == start.year()) {
            cells[month.month0() as usize] = number(100.0 * gain, 1);
        }
        table.row([vec![start.year().to_string()], cells, vec![number(100.0 * total, 1)]].concat());
    }
    page.heading("Monthly returns, in percent");
    page.table(table);
}

/// The table `monthly`.
pub fn monthly_sheet(outcome: &Outcome) -> Sheet {
    let row = |(start, gain): (Date, f64)| {
        [Cell::from(format!("{:04}-{:02}", start.year(), start.month())), gain.into()]
    };
    Sheet::of_rows("monthly", ["month", "return"], monthly_returns(outcome).into_iter().map(row))
}

/// What the account holds, as a share of its equity.
pub fn exposure_chart(outcome: &Outcome) -> Chart {
    let shares = |dollars: fn(&Day) -> f64| {
        let share = move |day: &Day| (day.equity > 0.0).then(|| dollars(day) / day.equity);
        outcome.days.iter().map(move |day| (day.stamp(), share(day)))
    };
    let line = |colour| json!({ "mode": "lines", "line": { "width": 1.2, "color": colour } });
    Chart::new("Exposure, as a share of equity")
        .series("Gross: all legs", shares(|day| day.exposure.gross), line(BLUE))
        .series("Net: long less short", shares(|day| day.exposure.net), line(ORANGE))
        .level(0.0, GREY)
        .over(outcome.window())
        .y_format(".1%")
        .layout(json!({ "height": 220 }))
}

/// The entries that came to nothing, by reason.
pub fn refusals(page: &mut Page, outcome: &Outcome) {
    if outcome.refused.is_empty() {
        return;
    }
    let mut table = Table::new(["Entries", "Refused by", "Why"]);
    for refused in &outcome.refused {
        table.row([count(refused.count), refused.source.to_owned(), refused.reason.to_string()]);
    }
    page.heading("Entries that were refused");
    page.table(table);
}
