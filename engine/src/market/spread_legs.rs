//! The real legs of a spread, and how they look to actors, who see only Y and X.

use super::bar::Legs;
use super::pair::Pair;
use super::symbol::Symbol;

/// The symbols that a spread trades: Y first, and then the hedge legs that make up X.
///
/// A pair's X is its second leg. With more legs X is their blend, whose log price is the weighted
/// sum of theirs. Every list of legs here is in this order.
#[derive(Debug, Clone)]
pub(crate) struct SpreadLegs {
    symbols: Vec<Symbol>,
    /// Each hedge leg's part of X. Their absolute values add up to 1.
    weights: Vec<f64>,
}

impl SpreadLegs {
    /// Y against `hedge`, which gives each other leg with its weight.
    pub fn new(y: Symbol, hedge: impl IntoIterator<Item = (Symbol, f64)>) -> Self {
        let (mut symbols, mut weights) = (vec![y], Vec::new());
        for (symbol, weight) in hedge {
            symbols.push(symbol);
            weights.push(weight);
        }
        Self { symbols, weights }
    }

    pub fn of_pair(pair: &Pair) -> Self {
        Self::new(pair.y().into(), [(pair.x().into(), 1.0)])
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The prices of Y and X, given the `price` of each of the `legs`.
    #[inline]
    pub fn prices_of_y_and_x<L>(&self, legs: &[L], price: impl Fn(&L) -> f64) -> Legs {
        match legs {
            [y, x] => Legs::new(price(y), price(x)),
            _ => Legs::new(price(&legs[0]), self.blend(&legs[1..], price)),
        }
    }

    #[inline(never)]
    fn blend<L>(&self, hedge: &[L], price: impl Fn(&L) -> f64) -> f64 {
        let logs = hedge.iter().zip(&self.weights).map(|(leg, weight)| weight * price(leg).ln());
        logs.sum::<f64>().exp()
    }

    /// The shares of Y and X that stand for the `shares` of each of the `legs`, at its `price`.
    pub fn shares_of_y_and_x<L>(
        &self,
        legs: &[L],
        shares: impl Fn(&L) -> f64,
        price: impl Fn(&L) -> f64,
    ) -> Legs {
        if let [y, x] = legs {
            return Legs::new(shares(y), shares(x));
        }
        let mut dollars_of_x = 0.0;
        for (leg, weight) in legs[1..].iter().zip(&self.weights) {
            dollars_of_x += shares(leg) * price(leg) * weight.signum();
        }
        Legs::new(shares(&legs[0]), dollars_of_x / self.blend(&legs[1..], price))
    }

    /// Each leg's dollars, given those of Y and X.
    pub fn dollars_of_each(&self, dollars: Legs) -> Vec<f64> {
        let of_hedge = self.weights.iter().map(|weight| dollars.x * weight);
        std::iter::once(dollars.y).chain(of_hedge).collect()
    }
}
