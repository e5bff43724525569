use spreadline_engine::{Bar, Legs};
use spreadline_stats::Flipper;

/// `bars` with the reversion taken out from position `first` on.
///
/// Each of `flips` says whether a bar's two log returns are negated, and with them the gaps from
/// the closes before to its opens. Volatility, its clustering and the legs' correlation stay.
///
/// ```
/// # use spreadline_research::luck::surrogate;
/// # use spreadline_strategies::synthetic::SyntheticPair;
/// let bars = SyntheticPair::cointegrated(1).bars(200);
/// let made = surrogate(&bars, 100, spreadline_stats::coins(7, 0));
/// assert!(made[..100] == bars[..100] && made[100..] != bars[100..]);
/// ```
pub fn surrogate(bars: &[Bar], first: usize, flips: impl IntoIterator<Item = bool>) -> Vec<Bar> {
    let mut made = bars.to_vec();
    let Some([kept, later @ ..]) = made.get_mut(first.saturating_sub(1)..) else { return made };
    let mut y = Flipper::after(kept.close.y);
    let mut x = Flipper::after(kept.close.x);
    for (bar, negate) in later.iter_mut().zip(flips) {
        bar.open = bar.open.map(|open| Legs::new(y.peek(open.y, negate), x.peek(open.x, negate)));
        bar.close = Legs::new(y.advance(bar.close.y, negate), x.advance(bar.close.x, negate));
    }
    made
}
