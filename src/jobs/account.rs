//! Looks at a paper account, and steps in.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use spreadline_engine::{Control, Date, Pair, Performance};

use super::findings::{Findings, to_json};
use super::job::Job;
use crate::paper::{self, NetOrder, PaperError, Status, view};
use crate::report::Sheet;
use crate::report::outcome_sheets::{account_sheets, sheets};
use crate::{Error, VERSION};

#[derive(Serialize)]
struct StatusSummary<'a> {
    #[serde(flatten)]
    status: &'a Status,
    orders: Vec<NetOrder>,
    performance: Performance,
    version: &'static str,
}

/// Shows the paper account at `account`, running or not. Its tables are `daily`, `trades` and
/// `orders`.
///
/// # Errors
/// If the file is not an account that this version can read, or the result can't be saved.
pub fn status(account: &Path, job: &Job) -> Result<Findings, Error> {
    let (status, outcome) =
        Status::read_with_outcome(account, None).map_err(|it| blame(account, it))?;
    let outcome = Arc::new(outcome);
    let tables =
        if status.portfolio.is_some() { account_sheets(&outcome) } else { sheets(&outcome) };
    let tables = tables.into_iter().chain([orders_sheet(&status)]);
    let findings = Findings::new(
        (status, outcome),
        |(status, outcome)| {
            to_json(&StatusSummary {
                status,
                orders: status.orders(),
                performance: outcome.performance(),
                version: VERSION,
            })
        },
        |(status, outcome), medium| view::page(medium, status, outcome, true),
    );
    job.finish(job.open()?, findings.with_tables(tables))
}

/// What the account is to trade on its next bar, netted by symbol.
///
/// # Errors
/// If the file is not an account that this version can read.
pub fn orders(account: &Path) -> Result<Sheet, Error> {
    Ok(orders_sheet(&Status::read(account).map_err(|it| blame(account, it))?))
}

fn orders_sheet(status: &Status) -> Sheet {
    let row = |NetOrder { symbol, shares, price }| {
        let side = if shares < 0.0 { "sell" } else { "buy" };
        [symbol.into(), side.into(), shares.into(), price.into(), (shares * price).into()]
    };
    Sheet::of_rows(
        "orders",
        ["symbol", "side", "shares", "price", "value"],
        status.orders().into_iter().map(row),
    )
}

/// Closes, pauses or resumes one `pair` of an account, or all, and says what will happen.
///
/// # Errors
/// If the account can't be written, or does not trade that pair.
pub fn control(account: &Path, control: Control, pair: Option<&Pair>) -> Result<String, Error> {
    paper::control(account, control, pair).map_err(|it| blame(account, it))
}

/// Undoes a stopped account's bars after the day `to`, and says where its backup is.
///
/// # Errors
/// If the account is running, or has no bar on one side of that day.
pub fn rewind(account: &Path, to: Date) -> Result<String, Error> {
    let backup = paper::rewind(account, to).map_err(|it| blame(account, it))?;
    Ok(format!("the bars after {to} are undone; the account as it was is in {}", backup.display()))
}

/// Names the account's path, if the fault lies there.
pub(super) fn blame(account: &Path, error: PaperError) -> Error {
    match error {
        PaperError::Setting(invalid) => Error::Call(invalid.to_string()),
        PaperError::Pipeline(error) => Error::Research(error.into()),
        PaperError::Control(text) => Error::Call(text),
        PaperError::History(text) | PaperError::Selection(text) => Error::Coverage(text),
        PaperError::Observer(error) => Error::File(error.to_string()),
        _ => Error::File(format!("{}: {error}", account.display())),
    }
}
