//! `tables.md` has each CSV table under its command, and each of its columns once.

use super::outputs::{ADVICE, OUTPUTS, Table};
use super::page::Page;

/// The page's name for a file or a column, which may be named after a symbol or a setting.
fn general_name(name: &str) -> String {
    if name.contains('.') && !name.ends_with(".csv") {
        return "SETTING".to_owned();
    }
    let symbols = ["S000", "NEAR", "ETHUSDT"];
    symbols.iter().fold(name.to_owned(), |name, symbol| name.replace(symbol, "SYMBOL"))
}

#[test]
fn the_reference_has_each_table_and_column_once() {
    let page = Page::read("tables.md");
    for Table { command, name, columns } in &OUTPUTS.tables {
        let name = general_name(name);
        let heading = if name.starts_with("--") {
            format!("`{command} {name}`")
        } else {
            page.expect_row(&[&format!("`{command}`")], &name);
            format!("`{name}`")
        };
        for column in columns {
            page.expect_row(&[&heading], &general_name(column));
        }
    }
    page.assert_exact(ADVICE);
}
