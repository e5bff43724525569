//! One bar of many symbols.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spreadline_engine::market::Symbol;
use spreadline_engine::{Bar, Legs, Stamp};

/// A symbol's name, which is cheap to copy. A feed spells each symbol in one way throughout.
pub(crate) type SymbolName = Arc<str>;

/// How a feed spells each of its symbols.
pub(super) type Spellings = HashMap<Symbol, SymbolName>;

/// Two of `names` that differ only in case are two symbols, and neither is ever spelled otherwise.
pub(super) fn spellings(names: &[SymbolName]) -> Spellings {
    let twice = Symbol::spelled_twice(names.iter().map(|name| &**name));
    let all = names.iter().map(|name| (Symbol::new(&**name), name.clone()));
    all.filter(|(symbol, _)| !twice.contains(symbol)).collect()
}

/// Stores a list that is keyed by symbol.
mod by_symbol {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::SymbolName;

    pub fn serialize<S: Serializer>(
        list: &[(SymbolName, impl Serialize)],
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.collect_seq(list.iter().map(|(symbol, value)| (&**symbol, value)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
        from: D,
    ) -> Result<Vec<(SymbolName, T)>, D::Error> {
        let list = Vec::<(String, T)>::deserialize(from)?;
        Ok(list.into_iter().map(|(symbol, value)| (symbol.into(), value)).collect())
    }
}

/// One symbol's prices in one bar.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
// Formats and errors that state a struct's name keep the released one.
#[serde(rename = "Quote", expecting = "struct Quote")]
pub struct LiveQuote {
    /// The adjusted close.
    pub close: f64,
    /// The open, on the same scale.
    pub open: Option<f64>,
    /// The close as the exchange printed it.
    pub quoted: f64,
    /// What the source's adjusted prices were multiplied by.
    pub scale: f64,
    /// What `close` was also multiplied by, to be in an account's currency. A feed's is 1.
    #[serde(default = "one", skip_serializing)]
    pub exchange_rate: f64,
}

fn one() -> f64 {
    1.0
}

impl LiveQuote {
    /// A quote, if `close` is a price. An open that is not one is dropped.
    pub fn new(close: f64, open: Option<f64>) -> Option<Self> {
        is_price(&close).then(|| Self::stored(close, open.filter(is_price), close, 1.0))
    }

    /// Puts a stored quote together again.
    #[doc(hidden)]
    pub const fn stored(close: f64, open: Option<f64>, quoted: f64, scale: f64) -> Self {
        Self { close, open, quoted, scale, exchange_rate: 1.0 }
    }

    /// The same, where the close is `factor` times the one that the exchange printed.
    pub(super) fn adjusted_by(self, factor: f64) -> Self {
        Self { quoted: self.close / factor, ..self }
    }

    /// Prices as a source sent them, which nothing has checked yet.
    pub(super) const fn unscaled(prices: spreadline_engine::Quote) -> Self {
        Self::stored(prices.close, prices.open, prices.close, 1.0)
    }

    /// The close and the open, as the engine takes them.
    pub(super) const fn prices(&self) -> spreadline_engine::Quote {
        spreadline_engine::Quote::new(self.close, self.open)
    }

    /// The source's prices times `scale`.
    pub(super) fn on_scale(self, scale: f64) -> Self {
        let by = scale / self.scale;
        Self { close: self.close * by, open: self.open.map(|open| open * by), scale, ..self }
    }

    /// The bar that starts with this row and ends with a `later` one.
    pub(crate) fn through(self, later: Self) -> Self {
        Self { open: self.open, ..later }
    }
}

fn is_price(price: &f64) -> bool {
    price.is_finite() && *price > 0.0
}

/// The prices of every symbol that has any at one stamp.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slice {
    /// When the bar starts.
    pub stamp: Stamp,
    /// In the order of the symbols' names.
    #[serde(with = "by_symbol")]
    quotes: Vec<(SymbolName, LiveQuote)>,
    /// What happened on the way to this bar: bars skipped, prices restated.
    pub notes: Vec<String>,
}

impl Slice {
    /// A bar with these quotes, one for each symbol.
    pub fn new(stamp: Stamp, quotes: impl IntoIterator<Item = (SymbolName, LiveQuote)>) -> Self {
        let mut quotes = Vec::from_iter(quotes);
        quotes.sort_by(|a, b| a.0.cmp(&b.0));
        Self { stamp, quotes, notes: Vec::new() }
    }

    pub(super) fn of_pair(bar: &Bar, y: &SymbolName, x: &SymbolName) -> Self {
        let [y_prices, x_prices] = [0, 1].map(|leg| spreadline_engine::Quote::of_leg(bar, leg));
        let quotes = [
            (y.clone(), LiveQuote::unscaled(y_prices)),
            (x.clone(), LiveQuote::unscaled(x_prices)),
        ];
        Self::new(bar.stamp(), quotes)
    }

    /// Every quote, in the order of the symbols' names.
    pub fn quotes(&self) -> &[(SymbolName, LiveQuote)] {
        &self.quotes
    }

    /// The quote of `symbol`, unless that has a gap here.
    pub fn get(&self, symbol: &str) -> Option<&LiveQuote> {
        self.place(symbol).ok().map(|at| &self.quotes[at].1)
    }

    /// One number of each leg's quote, if both have one.
    pub fn legs(&self, y: &str, x: &str, number: impl Fn(&LiveQuote) -> f64) -> Option<Legs> {
        Some(Legs::new(number(self.get(y)?), number(self.get(x)?)))
    }

    /// The bar of a pair, if both legs have a price.
    pub fn bar(&self, y: &str, x: &str) -> Option<Bar> {
        Some(spreadline_engine::Quote::join(
            self.stamp,
            self.get(y)?.prices(),
            self.get(x)?.prices(),
        ))
    }

    pub(super) fn set(&mut self, symbol: &SymbolName, quote: LiveQuote) {
        match self.place(symbol) {
            Ok(at) => self.quotes[at].1 = quote,
            Err(at) => self.quotes.insert(at, (symbol.clone(), quote)),
        }
    }

    pub(super) fn spell_as(&mut self, spellings: &Spellings) {
        for (name, _) in &mut self.quotes {
            if let Some(spelling) = spellings.get(&Symbol::new(&**name)) {
                name.clone_from(spelling);
            }
        }
        self.quotes.sort_by(|a, b| a.0.cmp(&b.0));
    }

    /// Changes each quote by `keep`, and drops those of which that says false.
    #[doc(hidden)]
    pub fn retain(&mut self, mut keep: impl FnMut(&SymbolName, &mut LiveQuote) -> bool) {
        self.quotes.retain_mut(|(symbol, quote)| keep(symbol, quote));
    }

    /// What messages call a bar like this.
    pub(super) fn noun(&self) -> &'static str {
        if self.stamp.time.is_some() { "bar" } else { "day" }
    }

    fn place(&self, symbol: &str) -> Result<usize, usize> {
        self.quotes.binary_search_by(|(known, _)| known.as_ref().cmp(symbol))
    }
}

/// A bar that is kept back, because a price in it moved past the [jump limit](crate::checks::JUMP).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Held {
    /// The bar.
    pub slice: Slice,
    /// Each doubted symbol, with its last close before the bar.
    #[serde(with = "by_symbol")]
    pub doubted: Vec<(SymbolName, f64)>,
}

impl std::fmt::Display for Held {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let moves = self.doubted.iter().filter_map(|(symbol, before)| {
            Some(format!("{symbol}'s price moved ×{:.2}", self.slice.get(symbol)?.close / before))
        });
        write!(
            f,
            "{} is held, since {}; it waits until the feed corrects it, or the next bar confirms or undoes the move",
            self.slice.stamp,
            crate::wording::list(moves, 5)
        )
    }
}

/// What a [`MarketFeed`](super::MarketFeed) has to say.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum MarketUpdate {
    /// A bar that it has not given before.
    Bar(Slice),
    /// A bar waits. A later [`Bar`](Self::Bar) or `Held` ends the wait.
    Held(Held),
    /// A later bar waits behind a held one. It will come again as a [`Bar`](Self::Bar), and is
    /// given now only so that it can be stored.
    #[doc(hidden)]
    Queued(Slice),
    /// A note on the bars already given.
    Note(String),
    /// It has given all that its source holds for now.
    CaughtUp,
    /// A source that cannot say whether it has more has fallen silent.
    Paused,
}
