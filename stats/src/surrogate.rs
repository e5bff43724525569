//! Prices that move as some real ones do, and can't revert.

use std::collections::HashMap;

use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// An endless series of random choices, each as likely true as false. A surrogate flips the returns
/// of the bars whose choice is true.
///
/// Each (`seed`, `stream`) has its own series, so surrogates can be made in any order, on any thread.
pub fn coins(seed: u64, stream: u64) -> impl Iterator<Item = bool> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(stream);
    std::iter::repeat_with(move || random.next_u64())
        .flat_map(|word| (0..u64::BITS).map(move |bit| word >> bit & 1 == 1))
}

/// The numbers below `len`, each once, in a random order that is worked out only as far as it is
/// read. Each (`seed`, `stream`) has its own.
///
/// ```
/// let mut drawn: Vec<_> = spreadline_stats::shuffled(50, 1, 0).collect();
/// assert!(!drawn.is_sorted());
/// drawn.sort();
/// assert!(drawn.into_iter().eq(0..50));
/// ```
pub fn shuffled(len: usize, seed: u64, stream: u64) -> impl Iterator<Item = usize> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(stream);
    // Fisher and Yates's shuffle, of a list that holds only what has moved.
    let mut moved = HashMap::new();
    (0..len).map(move |next| {
        let first = moved.remove(&next).unwrap_or(next);
        match random.random_range(next..len) {
            drawn if drawn == next => first,
            drawn => moved.insert(drawn, first).unwrap_or(drawn),
        }
    })
}

/// Follows one series of prices, and negates the log returns that it is told to.
///
/// ```
/// # use spreadline_stats::Flipper;
/// let mut flipper = Flipper::after(100.0);
/// assert_eq!(flipper.advance(200.0, true), 50.0);
/// assert_eq!(flipper.advance(300.0, false), 75.0);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Flipper {
    real: f64,
    made: f64,
}

impl Flipper {
    /// Starts from the last real price that is kept.
    pub const fn after(price: f64) -> Self {
        Self { real: price, made: price }
    }

    /// What stands for the real `price`, such as an open, without moving on to it.
    #[inline]
    pub fn peek(&self, price: f64, negate: bool) -> f64 {
        // Indexing spares a branch that no processor could predict.
        let ends = [price, self.real];
        self.made * (ends[usize::from(negate)] / ends[usize::from(!negate)])
    }

    /// Moves on to the next real `price`, and returns what stands for it.
    #[inline]
    pub fn advance(&mut self, price: f64, negate: bool) -> f64 {
        *self = Self { real: price, made: self.peek(price, negate) };
        self.made
    }
}
