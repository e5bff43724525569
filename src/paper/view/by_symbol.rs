//! The parts of an account's page that tell of its holdings and its order list.

use super::line::{net_order, share_count};
use crate::paper::status::Status;
use crate::report::format::{amount, counted, money};
use crate::report::{Page, Table};

/// The most rows of a table, or orders of spreads, that a terminal is shown.
pub const MOST_IN_TERMINAL: usize = 60;

/// Adds `table`, or in a terminal its first rows, each of which is a `noun`.
pub fn add_table(page: &mut Page, mut table: Table, noun: &str) {
    let shown = if page.is_html() { usize::MAX } else { MOST_IN_TERMINAL };
    let hidden = table.rows.len().saturating_sub(shown);
    table.rows.truncate(shown);
    page.table(table);
    if hidden > 0 {
        page.paragraph(format!(
            "{} not shown; --json has them all.",
            counted(hidden, &format!("more {noun}"))
        ));
    }
}

pub fn holdings(page: &mut Page, status: &Status) {
    if status.holdings.is_empty() {
        return;
    }
    let mut table = Table::new(["Symbol", "Shares", "Close", "Value"]);
    for held in &status.holdings {
        let value = money(held.value, page.currency);
        table.row([held.symbol.clone(), share_count(held.shares), amount(held.price), value]);
    }
    page.heading("Holdings");
    add_table(page, table, "holding");
}

pub fn order_list(page: &mut Page, status: &Status) {
    let (orders, is_mending) = (status.orders(), status.holdings_warnings.is_some());
    if orders.is_empty() && !is_mending {
        return;
    }
    page.heading("Order list");
    if orders.is_empty() {
        return page
            .paragraph("Your holdings are those that the account will have after its next bar.");
    }
    if is_mending {
        page.paragraph("These orders bring your holdings to those that the account will have after its next bar.");
    }
    let mut table = Table::new(["Order for the next bar", "Value"]);
    for order in &orders {
        table.row([net_order(order), money(order.value, page.currency)]);
    }
    add_table(page, table, "order");
    if let Some(warning) = status.estimates_warning() {
        page.paragraph(format!("Note that {warning}."));
    }
}
