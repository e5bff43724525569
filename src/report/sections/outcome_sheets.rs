//! The tables of one replay.

use std::sync::Arc;

use spreadline_engine::{Outcome, Statement, Trade};
use spreadline_strategies::RiskBudget;

use crate::report::data::sheet::{Cell, Sheet};
use crate::report::format::side_held;

/// `daily` and `trades`.
pub fn sheets(outcome: &Arc<Outcome>) -> [Sheet; 2] {
    let is_basket = outcome.trades.iter().any(|trade| trade.pair.is_some());
    let trades = if is_basket { named_trades(outcome) } else { trades(outcome.clone()) };
    [with_cash(daily(outcome.clone()), outcome), trades]
}

/// The trades, each led by its spread's Y and X.
fn named_trades(outcome: &Arc<Outcome>) -> Sheet {
    let closed = outcome.clone();
    trades(outcome.clone()).led_by(["y", "x"], move |n| {
        closed.trades[n].pair.as_ref().map_or(["", ""], |pair| [pair.y(), pair.x()]).map(Cell::from)
    })
}

/// The same for a portfolio: the account at each close, and the trades with their pairs.
pub fn account_sheets(outcome: &Arc<Outcome>) -> [Sheet; 2] {
    let timed = is_timed(outcome);
    let headers = ["date"].into_iter().chain(timed.then_some("at"));
    let headers = headers.chain(["equity", "positions", "gross_exposure", "net_exposure"]);
    let account = outcome.clone();
    let daily = Sheet::new("daily", headers, outcome.days.len(), move |n| {
        let day = &account.days[n];
        let mut row = vec![Cell::from(day.date)];
        row.extend(day.stamp().timed().map(Cell::from));
        row.extend([day.equity.into(), (day.exposure.positions as usize).into()]);
        row.extend([day.exposure.gross, day.exposure.net].map(Cell::from));
        row
    });
    let mut daily = with_cash(daily, outcome);
    for (place, series) in outcome.series.iter().enumerate() {
        let (header, outcome) = (value_header(&series.name, daily.headers()), outcome.clone());
        daily = daily.with_column(&header, move |n| outcome.series[place].values[n].into());
    }
    [daily, named_trades(outcome)]
}

/// The header of the values that were published as `name`, in a table whose own headers are `taken`.
pub(super) fn value_header(name: &str, taken: &[impl AsRef<str>]) -> String {
    if taken.iter().any(|header| header.as_ref() == name) {
        format!("value_{name}")
    } else {
        name.to_owned()
    }
}

/// Ends each of the `daily` rows with the account's cash, and any margin that it had to spare.
fn with_cash(daily: Sheet, outcome: &Arc<Outcome>) -> Sheet {
    let (of_cash, of_margin) = (outcome.clone(), outcome.clone());
    let daily = daily.with_column("cash", move |n| {
        let day = &of_cash.days[n];
        (day.equity - day.exposure.net).into()
    });
    match outcome.statement.as_ref().and_then(Statement::least_margin_to_spare) {
        Some(_) => daily.with_column("margin_to_spare", move |n| {
            of_margin.statement.as_ref().and_then(|it| it.margin_to_spare(n)).into()
        }),
        None => daily,
    }
}

pub(super) fn is_timed(outcome: &Outcome) -> bool {
    outcome.days.first().is_some_and(|day| day.time.is_some())
}

fn daily(outcome: Arc<Outcome>) -> Sheet {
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
    let is_timed = is_timed(&outcome);
    let names =
        outcome.series.iter().map(|it| &*it.name).filter(|it| *it != RiskBudget::VOLATILITY);
    let mut headers = Vec::from(FIXED.map(String::from));
    if is_timed {
        headers.insert(1, "at".to_owned());
    }
    let published = Vec::from_iter(names.map(|name| value_header(name, &headers)));
    headers.extend(published);
    let width = headers.len();
    Sheet::new("daily", headers, outcome.days.len(), move |n| {
        let day = &outcome.days[n];
        let volatility = outcome.values(RiskBudget::VOLATILITY).and_then(|values| values[n]);
        let hedge =
            day.hedge.map_or([None; 4], |it| [it.alpha, it.beta, it.mean, it.sigma].map(Some));
        let published = outcome.series.iter().filter(|it| it.name != RiskBudget::VOLATILITY);
        let mut row = Vec::with_capacity(width);
        row.push(day.date.into());
        row.extend(day.stamp().timed().map(Cell::from));
        row.extend(hedge.map(Cell::from));
        row.extend([day.z, volatility, Some(day.equity)].map(Cell::from));
        row.push(side_held(day.position).into());
        row.extend([day.close.y, day.close.x].map(Cell::from));
        row.extend(published.map(|series| Cell::from(series.values[n])));
        row
    })
}

fn trades(outcome: Arc<Outcome>) -> Sheet {
    type TradeColumn = (&'static str, fn(&Trade) -> Cell);
    let columns: [TradeColumn; 24] = [
        ("opened", |trade| trade.opened.into()),
        ("closed", |trade| trade.closed.into()),
        ("side", |trade| trade.side.to_string().into()),
        ("net_pnl", |trade| trade.net_pnl.into()),
        ("gross_pnl", |trade| trade.gross_pnl.into()),
        ("commission", |trade| trade.costs.commission.into()),
        ("borrow", |trade| trade.costs.borrow.into()),
        ("slippage", |trade| trade.costs.slippage.into()),
        ("reason", |trade| trade.reason.as_ref().into()),
        ("days", |trade| trade.days.into()),
        ("notional", |trade| trade.notional.into()),
        ("beta", |trade| trade.beta.into()),
        ("entry_z", |trade| trade.entry_z.into()),
        ("exit_z", |trade| trade.exit_z.into()),
        ("y_shares", |trade| trade.shares.y.into()),
        ("x_shares", |trade| trade.shares.x.into()),
        ("y_entry", |trade| trade.entry_prices.y.into()),
        ("x_entry", |trade| trade.entry_prices.x.into()),
        ("y_exit", |trade| trade.exit_prices.y.into()),
        ("x_exit", |trade| trade.exit_prices.x.into()),
        ("interest", |trade| trade.costs.interest.into()),
        ("funding", |trade| trade.costs.funding.into()),
        ("size", |trade| trade.size().into()),
        ("changes", |trade| trade.changes.len().into()),
    ];
    let times: [TradeColumn; 2] = [
        ("opened_at", |trade| trade.opened_stamp().into()),
        ("closed_at", |trade| trade.closed_stamp().into()),
    ];
    let (dates, rest) = columns.split_at(2);
    let columns = [dates, if is_timed(&outcome) { &times } else { &[] }, rest].concat();
    let headers: Vec<_> = columns.iter().map(|(name, _)| *name).collect();
    Sheet::new("trades", headers, outcome.trades.len(), move |n| {
        columns.iter().map(|(_, cell)| cell(&outcome.trades[n])).collect()
    })
}
