//! A made-up market as a price file.

use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use super::Desk;

/// The weekdays of 2000 to 2002.
pub const DAYS: usize = 782;

/// Each symbol's name, and its close on each of those days. NaN is no price.
pub struct MadeUpMarket(pub Vec<(String, Vec<f64>)>);

impl MadeUpMarket {
    /// So many `symbols` from `S000` on, of which the first three are a true basket.
    pub fn new(symbols: usize) -> Self {
        Self(SyntheticMarket::new(3, symbols).with_basket(3, 8.0).closes(DAYS))
    }

    /// Adds `symbol`, whose close on each day is made from those of the others.
    pub fn with(mut self, symbol: &str, close: impl Fn(&[f64]) -> f64) -> Self {
        let on_day = |day| close(&Vec::from_iter(self.0.iter().map(|(_, closes)| closes[day])));
        let closes = (0..DAYS).map(on_day).collect();
        self.0.push((symbol.to_owned(), closes));
        self
    }

    /// Writes it as `prices.csv`, with a column for each symbol.
    pub fn write(&self, desk: &Desk) {
        let mut text = String::from("Date");
        text.extend(self.0.iter().map(|(symbol, _)| format!(",{symbol}")));
        for (day, date) in weekdays().take(DAYS).enumerate() {
            let cell =
                |close: f64| if close.is_nan() { ",".to_owned() } else { format!(",{close}") };
            text += &format!("\n{date}");
            text.extend(self.0.iter().map(|(_, closes)| cell(closes[day])));
        }
        desk.write("prices.csv", text + "\n");
    }
}
