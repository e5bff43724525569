//! What the reader returns.

use spreadline_engine::market::Symbol;

use crate::series::PriceSeries;

/// What was read from price files.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Prices {
    /// One series a symbol, none of them empty.
    pub series: Vec<PriceSeries>,
    /// What was left out or looks wrong, a sentence each.
    pub warnings: Vec<String>,
}

impl Prices {
    /// The series of `symbol`, as it is spelled or else in any letter case.
    pub fn get(&self, symbol: &str) -> Option<&PriceSeries> {
        let place = Symbol::new(symbol).place_among(self.series.iter().map(|it| &*it.symbol))?;
        self.series.get(place)
    }
}
