//! Finds a symbol by its name, and lists names in messages.

use spreadline_engine::market::Symbol;
use spreadline_feeds::PriceSeries;

/// The place among `series` of the one that `symbol` names.
pub fn place_of(symbol: &str, series: &[PriceSeries]) -> Option<usize> {
    Symbol::new(symbol).place_among(series.iter().map(|one| one.symbol.as_str()))
}

/// The first few of `names`, and how many more there are.
pub fn some_of(names: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 3;
    let count = names.len();
    let shown = names.take(SHOWN).collect::<Vec<_>>().join(", ");
    if count > SHOWN { format!("{shown} and {} more", count - SHOWN) } else { shown }
}
