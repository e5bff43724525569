//! The tables of an account's statement.

use std::sync::Arc;

use spreadline_engine::{Outcome, Stamp, Statement};

use super::outcome_sheets::is_timed;
use crate::report::data::sheet::{Cell, Sheet};

/// `fills` and `holdings`, if `outcome` has a statement.
pub fn statement_sheets(outcome: &Arc<Outcome>) -> Vec<Sheet> {
    if outcome.statement.is_none() {
        return Vec::new();
    }
    vec![fills(outcome.clone()), holdings(outcome.clone())]
}

fn statement(outcome: &Outcome) -> &Statement {
    outcome.statement.as_ref().expect("these tables are made only of an outcome that has one")
}

/// The headers that say when, and then `others`.
pub(super) fn headers<'a>(outcome: &Outcome, others: &[&'a str]) -> Vec<&'a str> {
    let times = ["date"].into_iter().chain(is_timed(outcome).then_some("at"));
    times.chain(others.iter().copied()).collect()
}

/// The cells that say when, and then `others`.
pub(super) fn row(at: Stamp, others: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    [at.date.into()].into_iter().chain(at.timed().map(Cell::from)).chain(others).collect()
}

/// A row for each leg of each fill.
fn fills(outcome: Arc<Outcome>) -> Sheet {
    let all = &statement(&outcome).fills;
    let has_real_shares = all.iter().any(|fill| fill.real_shares.is_some());
    let names =
        ["y", "x", "action", "symbol", "shares", "price", "value", "commission", "slippage"];
    let mut headers = headers(&outcome, &names);
    headers.extend(has_real_shares.then_some("real_shares"));
    Sheet::new("fills", headers, all.len(), move |place| {
        let fill = &statement(&outcome).fills[place];
        let (y, x, action) = match &fill.ordered_by {
            Some((pair, action)) => (pair.y(), pair.x(), action.to_string()),
            None => ("", "", "hedge".to_owned()),
        };
        let texts = [y, x, &action, fill.symbol.as_str()].map(Cell::from);
        let numbers =
            [fill.shares, fill.price, fill.value, fill.commission, fill.slippage].map(Cell::from);
        let real_shares = has_real_shares.then(|| fill.real_shares.unwrap_or(fill.shares).into());
        row(fill.at, texts.into_iter().chain(numbers).chain(real_shares))
    })
}

/// A row for each symbol that is held at each close.
fn holdings(outcome: Arc<Outcome>) -> Sheet {
    let headers = headers(&outcome, &["symbol", "shares", "value"]);
    Sheet::new("holdings", headers, statement(&outcome).holding_count(), move |place| {
        let held = statement(&outcome).holding(place);
        let cells = [held.symbol.as_str().into(), held.shares.into(), held.value.into()];
        row(outcome.days[held.bar].stamp(), cells)
    })
}
