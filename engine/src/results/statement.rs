//! An account's own record of a run, by symbol.

use serde::Serialize;

use crate::market::Symbol;
use crate::{Action, Costs, Pair, Stamp};

/// What an account filled and held, symbol by symbol.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Statement {
    /// Each leg of each fill, oldest first.
    pub fills: Vec<SymbolFill>,
    /// The highest that each limit's measure was at a close.
    pub peaks: Peaks,
    /// What the same fills and short shares would have cost without netting, less what they did.
    pub saved_by_netting: Costs,
    /// The turnover of each bar, up to the last that had any.
    pub(crate) turnover: Vec<Turnover>,
    pub(crate) symbols: Vec<Symbol>,
    /// The holdings of every bar, one bar after another.
    pub(crate) held: Vec<HeldSymbol>,
    /// Where each bar's holdings end among those.
    pub(crate) ends: Vec<usize>,
    /// The place of each bar that had a maintenance margin, and what was to spare.
    pub(crate) margins: Vec<(usize, f64)>,
}

/// The value that was bought and sold on one bar, both counted as positive.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Turnover {
    /// What the spreads ordered.
    pub ordered: f64,
    /// What went to the market, after any netting.
    pub traded: f64,
}

/// One leg of a fill.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SymbolFill {
    /// The bar on which it was filled.
    pub at: Stamp,
    /// The spread that ordered it, and what that did. There is none where this is the sum of one symbol's
    /// hedge legs, over all the spreads of more than 50 legs that filled at the same prices.
    pub ordered_by: Option<(Pair, Action)>,
    /// The leg's symbol.
    pub symbol: Symbol,
    /// The shares bought; negative sold.
    pub shares: f64,
    /// The same in the shares of their day, where the prices' adjustment is known.
    pub real_shares: Option<f64>,
    /// The price paid. It includes the slippage, unless fills are netted.
    pub price: f64,
    /// The shares times the price and the symbol's multiplier.
    pub value: f64,
    /// Its commission, or its part of a netted order's.
    pub commission: f64,
    /// Its slippage, likewise.
    pub slippage: f64,
}

/// What an account held of one symbol at one close, over all its spreads.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct StatedHolding<'a> {
    /// The place of the bar among the outcome's days.
    pub bar: usize,
    /// The symbol.
    pub symbol: &'a Symbol,
    /// The net shares; negative is short.
    pub shares: f64,
    /// Their value. A spread that lacks the bar counts at the closes of its last.
    pub value: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HeldSymbol {
    /// Its place among the statement's symbols.
    pub symbol: usize,
    pub shares: f64,
    pub value: f64,
}

/// The peak of what each limit measures, as a multiple of equity. Waiting orders don't count.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Peaks {
    /// Gross exposure.
    pub gross: f64,
    /// Net exposure, long or short.
    pub net: f64,
    /// The net value of one symbol.
    pub holding: f64,
    /// The net value of one group, if the symbols that were held have groups.
    pub group: Option<f64>,
    /// The initial margin that the positions would need, if they have one.
    pub initial_margin: Option<f64>,
}

impl Peaks {
    /// Takes in the `measures` of a close, which are in money.
    pub(crate) fn raise_to(&mut self, measures: Self, equity: f64) {
        let higher = |peak: f64, measure: f64| peak.max(measure / equity);
        let higher_if_any = |peak: Option<f64>, measure: Option<f64>| {
            measure.map(|measure| higher(peak.unwrap_or(0.0), measure)).or(peak)
        };
        *self = Self {
            gross: higher(self.gross, measures.gross),
            net: higher(self.net, measures.net),
            holding: higher(self.holding, measures.holding),
            group: higher_if_any(self.group, measures.group),
            initial_margin: higher_if_any(self.initial_margin, measures.initial_margin),
        };
    }
}

impl SymbolFill {
    /// A fill that no spread ordered, and whose costs are not known.
    #[doc(hidden)]
    pub fn new(at: Stamp, symbol: Symbol, shares: f64, price: f64, value: f64) -> Self {
        let (ordered_by, real_shares, commission, slippage) = (None, None, f64::NAN, f64::NAN);
        Self { at, ordered_by, symbol, shares, real_shares, price, value, commission, slippage }
    }
}

impl Statement {
    /// Adds a bar that was stored elsewhere, with the symbol, shares and value of each of its `holdings`.
    #[doc(hidden)]
    pub fn add_stored_bar<'a>(
        &mut self,
        holdings: impl Iterator<Item = (&'a str, f64, f64)>,
        margin_to_spare: Option<f64>,
    ) {
        let mut held = Vec::new();
        // One bar's symbols mostly come in the order of the last one's.
        let mut next = 0;
        for (name, shares, value) in holdings {
            let mut places = (next..self.symbols.len()).chain(0..next);
            let symbol =
                places.find(|it| self.symbols[*it].as_str() == name).unwrap_or_else(|| {
                    self.symbols.push(Symbol::new(name));
                    self.symbols.len() - 1
                });
            next = symbol + 1;
            held.push(HeldSymbol { symbol, shares, value });
        }
        self.add_bar(held.into_iter(), margin_to_spare);
    }

    pub(crate) fn add_bar(
        &mut self,
        held: impl Iterator<Item = HeldSymbol>,
        margin_to_spare: Option<f64>,
    ) {
        self.margins.extend(margin_to_spare.map(|spare| (self.ends.len(), spare)));
        self.held.extend(held);
        self.ends.push(self.held.len());
    }

    /// Adds to the turnover of the bar being played.
    pub(crate) fn add_turnover(&mut self, ordered: f64, traded: f64) {
        let bar = self.ends.len();
        self.turnover.resize(bar + 1, Turnover::default());
        self.turnover[bar].ordered += ordered;
        self.turnover[bar].traded += traded;
    }

    /// The turnover of the bar at this place among the outcome's days.
    pub fn turnover(&self, bar: usize) -> Turnover {
        self.turnover.get(bar).copied().unwrap_or_default()
    }

    /// How many holdings it has, over all bars.
    pub fn holding_count(&self) -> usize {
        self.held.len()
    }

    /// The holding at this `place` among them.
    ///
    /// # Panics
    /// Unless `place` is below the [count](Self::holding_count).
    pub fn holding(&self, place: usize) -> StatedHolding<'_> {
        self.stated(self.ends.partition_point(|end| *end <= place), &self.held[place])
    }

    /// Every holding, oldest first.
    pub fn holdings(&self) -> impl Iterator<Item = StatedHolding<'_>> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).enumerate().flat_map(move |(bar, (start, end))| {
            self.held[*start..*end].iter().map(move |held| self.stated(bar, held))
        })
    }

    fn stated(&self, bar: usize, held: &HeldSymbol) -> StatedHolding<'_> {
        let HeldSymbol { symbol, shares, value } = *held;
        StatedHolding { bar, symbol: &self.symbols[symbol], shares, value }
    }

    /// Equity less the maintenance margin, on the bar at this place among the outcome's days. It is
    /// measured before a margin call or the replay's end closes anything, so a call makes it negative.
    pub fn margin_to_spare(&self, bar: usize) -> Option<f64> {
        let place = self.margins.binary_search_by_key(&bar, |(bar, _)| *bar).ok()?;
        Some(self.margins[place].1)
    }

    /// The place of the bar with the least margin to spare, and that amount.
    pub fn least_margin_to_spare(&self) -> Option<(usize, f64)> {
        self.margins.iter().copied().min_by(|one, other| one.1.total_cmp(&other.1))
    }
}
