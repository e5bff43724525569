//! The CSV tables of a run, and the cells that every table is made of.

use spreadline_engine::{Outcome, Trade};
use spreadline_strategies::RiskBudget;

use super::out_dir::OutDir;

/// A number in full, or an empty cell if it is undefined.
pub fn number_cell(value: impl Into<Option<f64>>) -> String {
    value.into().filter(|value| value.is_finite()).map_or(String::new(), |value| value.to_string())
}

/// Text that a spreadsheet will show as it is, and not run as a formula.
pub fn text_cell(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// Writes `daily.csv` and `trades.csv`.
pub fn write_outcome(out: &mut OutDir, outcome: &Outcome) -> anyhow::Result<()> {
    write_daily(out, outcome)?;
    write_trades(out, &outcome.trades)
}

fn write_daily(out: &mut OutDir, outcome: &Outcome) -> anyhow::Result<()> {
    const FIXED: [&str; 11] = [
        "date",
        "alpha",
        "beta",
        "mean",
        "sigma",
        "z",
        "volatility",
        "equity",
        "position",
        "y_close",
        "x_close",
    ];
    let volatility = outcome.values(RiskBudget::VOLATILITY);
    let published: Vec<_> =
        outcome.series.iter().filter(|it| it.name != RiskBudget::VOLATILITY).collect();
    let header =
        |name: &str| if FIXED.contains(&name) { format!("value_{name}") } else { text_cell(name) };
    let headers =
        FIXED.map(String::from).into_iter().chain(published.iter().map(|it| header(&it.name)));
    let rows = outcome.days.iter().enumerate().map(|(n, day)| {
        let hedge =
            day.hedge.map_or([None; 4], |it| [it.alpha, it.beta, it.mean, it.sigma].map(Some));
        let mut row = vec![day.date.to_string()];
        row.extend(hedge.map(number_cell));
        row.extend(
            [day.z, volatility.and_then(|values| values[n]), Some(day.equity)].map(number_cell),
        );
        row.push(day.position.map_or("flat".to_owned(), |side| side.to_string()));
        row.extend([day.close.y, day.close.x].map(number_cell));
        row.extend(published.iter().map(|series| number_cell(series.values[n])));
        row
    });
    out.write_csv("daily.csv", headers, rows)
}

fn write_trades(out: &mut OutDir, trades: &[Trade]) -> anyhow::Result<()> {
    type Column = (&'static str, fn(&Trade) -> String);
    let columns: [Column; 20] = [
        ("opened", |trade| trade.opened.to_string()),
        ("closed", |trade| trade.closed.to_string()),
        ("side", |trade| trade.side.to_string()),
        ("net_pnl", |trade| number_cell(trade.net_pnl)),
        ("gross_pnl", |trade| number_cell(trade.gross_pnl)),
        ("commission", |trade| number_cell(trade.costs.commission)),
        ("borrow", |trade| number_cell(trade.costs.borrow)),
        ("slippage", |trade| number_cell(trade.costs.slippage)),
        ("reason", |trade| text_cell(&trade.reason)),
        ("days", |trade| trade.days.to_string()),
        ("notional", |trade| number_cell(trade.notional)),
        ("beta", |trade| number_cell(trade.beta)),
        ("entry_z", |trade| number_cell(trade.entry_z)),
        ("exit_z", |trade| number_cell(trade.exit_z)),
        ("y_shares", |trade| number_cell(trade.shares.y)),
        ("x_shares", |trade| number_cell(trade.shares.x)),
        ("y_entry", |trade| number_cell(trade.entry_prices.y)),
        ("x_entry", |trade| number_cell(trade.entry_prices.x)),
        ("y_exit", |trade| number_cell(trade.exit_prices.y)),
        ("x_exit", |trade| number_cell(trade.exit_prices.x)),
    ];
    let rows = trades.iter().map(|trade| columns.map(|(_, cell)| cell(trade)));
    out.write_csv("trades.csv", columns.map(|(name, _)| name), rows)
}
