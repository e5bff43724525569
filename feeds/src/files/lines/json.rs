//! A JSON line, which is a header and its row in one.

use std::collections::HashMap;

use serde_json::{Map, Value};
use spreadline_engine::Bar;
use spreadline_engine::market::Symbol;

use super::header::LineHeader;

/// The keys that may hold a line's stamp, the likeliest first.
const STAMP_KEYS: [&str; 4] = ["datetime", "date", "timestamp", "time"];

pub enum JsonLine {
    /// A pair's serialised bar.
    Bar(Bar),
    /// The stamp and the prices, written as CSV.
    Table { header: LineHeader, row: String },
}

/// Reads `{"date": …, "PEP": …, "KO": …}`, the same with `y` and `x`, or a serialised [`Bar`].
/// `None` if it is none of those, or lacks a leg where `symbols` are a pair.
pub fn parse(line: &str, symbols: &[Symbol]) -> Option<JsonLine> {
    let fields: Map<String, Value> =
        serde_json::from_str(&crate::files::cells::nan_as_null(line)).ok()?;
    if symbols.len() == 2 && fields.get("close").is_some_and(|close| close.get("y").is_some()) {
        return serde_json::from_value(fields.into()).ok().map(JsonLine::Bar);
    }
    let stamp = STAMP_KEYS
        .iter()
        .find_map(|wanted| fields.iter().find(|(key, _)| key.eq_ignore_ascii_case(wanted)))?;
    let mut headings = "date".to_owned();
    let mut row = cell(stamp.1);
    for (symbol, price) in prices(&fields, symbols)? {
        headings += &format!(",{}", quoted(symbol));
        row += &format!(",{}", cell(price));
    }
    let mut header = LineHeader::default();
    header.push_line(&headings);
    Some(JsonLine::Table { header, row })
}

/// The fields that hold prices, each under its symbol: a pair's two, or else all but the stamp.
fn prices<'a>(
    fields: &'a Map<String, Value>,
    symbols: &'a [Symbol],
) -> Option<Vec<(&'a str, &'a Value)>> {
    let mut by_symbol = HashMap::new();
    for (key, value) in fields {
        by_symbol.entry(Symbol::new(key)).or_insert(value);
    }
    let price_of =
        |symbol: &str| fields.get(symbol).or_else(|| by_symbol.get(&Symbol::new(symbol)).copied());
    if let [y, x] = symbols {
        let (y, x) = (y.as_str(), x.as_str());
        let y_price = price_of(y).or_else(|| price_of("y"))?;
        let x_price = price_of(x).or_else(|| price_of("x"))?;
        return Some(vec![(y, y_price), (x, x_price)]);
    }
    let is_stamp = |key: &str| STAMP_KEYS.iter().any(|it| it.eq_ignore_ascii_case(key));
    // TIME is a ticker too.
    let has_two_stamps = fields.keys().filter(|key| is_stamp(key)).count() > 1;
    let keys = fields.keys().filter(|key| !is_stamp(key) || *key == "TIME" && has_two_stamps);
    keys.map(|key| Some((key.as_str(), price_of(key)?))).collect()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => quoted(""),
        Value::String(text) => quoted(text),
        other => quoted(&other.to_string()),
    }
}

/// `text` as a cell of CSV.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
