//! A table's element, which `scripts/table.js` sorts and filters.

use std::ops::Range;

use maud::{Markup, html};

use super::embedded;
use crate::report::data::table::Table;

/// More rows would slow the page down, so they are compressed until they are asked for.
const ROWS_AT_FIRST: usize = 250;
const FEW_COLUMNS: usize = 5;
/// A date with its time is as long as this. Longer text may wrap.
const LONGEST_UNBROKEN: usize = 16;

pub fn draw_table(table: &Table) -> Markup {
    let classes = Vec::from_iter((0..table.headers.len()).map(|column| class_of(table, column)));
    // The column that a narrow screen shows right after the first, if it could be out of sight.
    let result = table.headers.iter().position(|it| it.contains("P&L") || it == "Total");
    let result = result.filter(|_| table.headers.len() > FEW_COLUMNS);
    let (all, at_first) = (table.rows.len(), table.rows.len().min(ROWS_AT_FIRST));
    html! {
        div.table data-key=(table.headers.join(", ")) data-rows=(all) data-result=[result] {
            div.scroll tabindex="0" { table {
                thead { tr {
                    @for (header, class) in table.headers.iter().zip(&classes) {
                        th class=[class] { (header) }
                    }
                    @if !table.commands.is_empty() { th.unsorted { "Command" } }
                } }
                tbody { (draw_rows(table, &classes, 0..at_first)) }
            } }
            @if all > at_first {
                (embedded::packed(&draw_rows(table, &classes, at_first..all).into_string()))
            }
        }
    }
}

fn class_of(table: &Table, column: usize) -> Option<&'static str> {
    if table.is_numeric(column) {
        return Some("number");
    }
    let mut cells = table.rows.iter().filter_map(|row| row.get(column));
    cells.any(|cell| cell.chars().count() > LONGEST_UNBROKEN).then_some("long")
}

fn draw_rows(table: &Table, classes: &[Option<&str>], places: Range<usize>) -> Markup {
    html! {
        @for place in places {
            @let is_best = table.best.contains(&place);
            tr class=[is_best.then_some("best")] {
                @for (column, (cell, class)) in table.rows[place].iter().zip(classes).enumerate() {
                    td class=[class] {
                        @match table.opens.get(place).copied().flatten().filter(|_| column == 0) {
                            Some(detail) => button type="button" data-detail=(detail) { (cell) },
                            None => (cell),
                        }
                        @if is_best && column == 0 { " " mark { "best" } }
                    }
                }
                @if let Some(command) = table.commands.get(place) {
                    td.command { code hidden { (command) } button.copy type="button" { "Copy" } }
                }
            }
        }
    }
}
