use super::bar::{Bar, Legs, is_price};
use super::stamp::Stamp;

/// One symbol's prices on one bar.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Quote {
    /// The closing price.
    pub close: f64,
    /// The opening price, on the close's scale. Only `next-open` fills need it.
    pub open: Option<f64>,
}

impl Quote {
    /// Joins a close and perhaps an open.
    pub const fn new(close: f64, open: Option<f64>) -> Self {
        Self { close, open }
    }

    /// The bar of a pair whose legs have these quotes. It has opens only if both legs do.
    #[inline]
    #[doc(hidden)]
    pub fn join(now: Stamp, y: Self, x: Self) -> Bar {
        let open = y.open.zip(x.open).map(|(y, x)| Legs::new(y, x));
        Bar { open, ..Bar::at(now, y.close, x.close) }
    }

    /// The quote of one `leg` of `bar`, where Y is 0 and X is 1: the way back from [`join`](Self::join).
    #[inline]
    #[doc(hidden)]
    pub fn of_leg(bar: &Bar, leg: usize) -> Self {
        let price = |legs: Legs| if leg == 0 { legs.y } else { legs.x };
        Self::new(price(bar.close), bar.open.map(price))
    }

    /// Whether every price is positive and finite.
    #[inline]
    pub fn is_valid(&self) -> bool {
        is_price(self.close) && self.open.is_none_or(is_price)
    }
}
