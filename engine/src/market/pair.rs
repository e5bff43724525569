use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::symbol::Symbol;

/// The symbols of a pair's legs. It is cheap to clone, and orders by Y's name, then X's.
///
/// Where X is a blend, its name is a label, such as `EWA+IGE` or `15 components`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "Symbols", into = "Symbols")]
pub struct Pair(Arc<Symbols>);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Symbols {
    y: String,
    x: String,
}

impl Pair {
    /// Y, hedged with X.
    pub fn new(y: impl Into<String>, x: impl Into<String>) -> Self {
        Symbols { y: y.into(), x: x.into() }.into()
    }

    /// The first leg, which is regressed on the second.
    pub fn y(&self) -> &str {
        &self.0.y
    }

    /// The second leg, the hedge.
    pub fn x(&self) -> &str {
        &self.0.x
    }

    /// Whether `other` has the same symbols, either way round.
    #[doc(hidden)]
    pub fn has_legs_of(&self, other: &Self) -> bool {
        self == other || (self.y(), self.x()) == (other.x(), other.y())
    }

    /// The same, for a pair that a user wrote, and so may have spelt in another way.
    #[doc(hidden)]
    pub fn names_legs_of(&self, other: &Self) -> bool {
        let [y, x] = [self.y(), self.x()].map(Symbol::new);
        (y.is(other.y()) && x.is(other.x())) || (y.is(other.x()) && x.is(other.y()))
    }
}

impl From<Symbols> for Pair {
    fn from(symbols: Symbols) -> Self {
        Self(Arc::new(symbols))
    }
}

impl From<Pair> for Symbols {
    fn from(pair: Pair) -> Self {
        Arc::unwrap_or_clone(pair.0)
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}", self.y(), self.x())
    }
}
