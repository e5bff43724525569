//! Looks at a paper account, and steps in.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use spreadline_engine::{Control, Date, Pair, Performance, WarningKind};

use super::findings::{Findings, to_json};
use super::job::Job;
use crate::paper::{self, LastKept, NetOrder, PaperError, Status, StatusQuery, view};
use crate::report::Sheet;
use crate::report::outcome_sheets::{account_sheets, sheets};
use crate::report::statement_sheets::statement_sheets;
use crate::scenario::Override;
use crate::{Error, VERSION};

#[derive(Serialize)]
struct StatusSummary<'a> {
    #[serde(flatten)]
    status: &'a Status,
    orders: Vec<NetOrder>,
    orders_are_estimates: bool,
    performance: Performance,
    margin_calls: usize,
    version: &'static str,
}

/// Shows the paper account at `account`, running or not. Its tables are `daily`, `trades`, `orders`,
/// `fills` and `holdings`.
///
/// # Errors
/// If the file is not an account that this version can read, or the result can't be saved.
pub fn status(account: &Path, job: &Job) -> Result<Findings, Error> {
    status_against(account, None, job)
}

/// The same, where the orders are those that bring any file of the user's own `holdings` to the account's.
///
/// # Errors
/// As for [`status`], or if that file can't be read.
pub fn status_against(
    account: &Path,
    holdings: Option<&Path>,
    job: &Job,
) -> Result<Findings, Error> {
    let query = StatusQuery { holdings, ..StatusQuery::default() };
    let (status, outcome) = Status::query(account, query).map_err(|it| blame(account, it))?;
    warn_of_holdings(&status, job);
    let outcome = Arc::new(outcome);
    let tables =
        if status.portfolio.is_some() { account_sheets(&outcome) } else { sheets(&outcome) };
    let tables =
        tables.into_iter().chain([orders_sheet(&status)]).chain(statement_sheets(&outcome));
    let findings = Findings::new(
        (status, outcome, account.to_owned()),
        |(status, outcome, _)| {
            to_json(&StatusSummary {
                status,
                orders: status.orders(),
                orders_are_estimates: !status.settings.orders_in_shares(),
                performance: outcome.performance(),
                margin_calls: outcome.margin_calls.len(),
                version: VERSION,
            })
        },
        |(status, outcome, file), medium| view::page(medium, file, status, outcome, true),
    );
    job.finish(job.open()?, findings.with_tables(tables))
}

/// What the account is to trade on its next bar, netted by symbol.
///
/// # Errors
/// If the file is not an account that this version can read.
pub fn orders(account: &Path) -> Result<Sheet, Error> {
    orders_against(account, None, &Job::default())
}

/// The same, or with a file of the user's own `holdings`, the orders that bring those to what the account
/// will hold. It warns if the shares are estimates or the list is old, and names the symbols that it leaves alone.
///
/// # Errors
/// As for [`orders`], or if that file can't be read.
pub fn orders_against(account: &Path, holdings: Option<&Path>, job: &Job) -> Result<Sheet, Error> {
    let query = StatusQuery { holdings, ..StatusQuery::PRESENT };
    let (status, _) = Status::query(account, query).map_err(|it| blame(account, it))?;
    warn_of_holdings(&status, job);
    if let Some(warning) = status.estimates_warning() {
        job.warnings().warn(WarningKind::Settings, warning);
    }
    if let Some(warning) = status.old_list_warning().filter(|_| !status.orders().is_empty()) {
        job.warnings().warn(WarningKind::Account, warning);
    }
    Ok(orders_sheet(&status))
}

fn warn_of_holdings(status: &Status, job: &Job) {
    for warning in status.holdings_warnings.iter().flatten() {
        job.warnings().warn(WarningKind::Account, warning);
    }
}

fn orders_sheet(status: &Status) -> Sheet {
    let row = |NetOrder { symbol, shares, price, value }| {
        let side = if shares < 0.0 { "sell" } else { "buy" };
        [symbol.into(), side.into(), shares.into(), price.into(), value.into()]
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

/// The same for every spread that holds `symbol`.
///
/// # Errors
/// If the account can't be written, or has no such symbol.
pub fn control_symbol(account: &Path, control: Control, symbol: &str) -> Result<String, Error> {
    paper::control_symbol(account, control, symbol).map_err(|it| blame(account, it))
}

/// Changes an account's settings from its next bar on, and says what will happen.
///
/// # Errors
/// If the account can't be written, a key can't change, or a value is impossible.
pub fn change_settings(account: &Path, changes: &[Override], job: &Job) -> Result<String, Error> {
    paper::change_settings(account, changes, &job.registry).map_err(|it| blame(account, it))
}

/// Has an account trade the bar that it holds as doubtful, and says when.
///
/// # Errors
/// If the account can't be written, or holds no bar.
pub fn accept_held(account: &Path) -> Result<String, Error> {
    paper::accept_held(account).map_err(|it| blame(account, it))
}

/// Undoes a stopped account's bars after the day `to`, and says where its backup is.
///
/// # Errors
/// If the account is running, or has no bar on one side of that day.
pub fn rewind(account: &Path, to: Date) -> Result<String, Error> {
    rewind_to(account, LastKept::Day(to))
}

/// The same, to a day or a time.
///
/// # Errors
/// As for [`rewind`].
pub fn rewind_to(account: &Path, to: LastKept) -> Result<String, Error> {
    let backup = paper::rewind_to(account, to).map_err(|it| blame(account, it))?;
    Ok(format!("the bars after {to} are undone; the account as it was is in {}", backup.display()))
}

/// Names the account's path, if the fault lies there.
pub(super) fn blame(account: &Path, error: PaperError) -> Error {
    match error {
        PaperError::Setting(invalid) => Error::Call(invalid.to_string()),
        PaperError::Pipeline(error) => Error::Research(error.into()),
        PaperError::Control(text) => Error::Call(text),
        PaperError::History(text) | PaperError::Selection(text) => Error::Coverage(text),
        PaperError::Input(text) => Error::File(text),
        PaperError::Observer(error) => Error::File(error.to_string()),
        _ => Error::File(format!("{}: {error}", account.display())),
    }
}
