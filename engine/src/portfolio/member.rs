use crate::spread::{PriceKey, SpreadState, SpreadTrader};
use crate::{Bar, Date, Error, Formation, Pair, Pipeline, Position, WaitingOrder};

/// A pair in a [`Portfolio`](crate::Portfolio), for one round.
pub struct Member {
    state: SpreadState,
    /// Its actors, until a portfolio takes them.
    trader: Option<Box<SpreadTrader>>,
}

impl Member {
    /// Has `pipeline` trade `pair`. Its capital and dates are the portfolio's, not its own.
    ///
    /// `keys` are the numbers by which [`Portfolio::step`](crate::Portfolio::step) asks for Y's and
    /// X's quotes. The last bars of `history`, which precedes the round, are the warm-up.
    ///
    /// # Errors
    /// If the history is too short for the warm-up, or has a bad price, or if `pipeline` is in a trade.
    pub fn new(
        pair: Pair,
        keys: [usize; 2],
        pipeline: Pipeline,
        history: &[Bar],
    ) -> Result<Self, Error> {
        let keys = keys.map(|column| PriceKey { round: 0, column });
        let last = history.last().map_or(Date::MIN.into(), Bar::stamp);
        let trader = pipeline.into_trader()?.trading(pair, keys).with_history(history, last)?;
        Ok(Self::from(trader))
    }

    pub(super) fn in_state(state: SpreadState) -> Self {
        Self { state, trader: None }
    }

    pub(super) fn into_trader(self) -> Option<SpreadTrader> {
        self.trader.map(|trader| *trader)
    }

    /// Its symbols.
    pub fn pair(&self) -> &Pair {
        &self.state.pair
    }

    /// The fit that it was given.
    pub fn formation(&self) -> Option<&Formation> {
        self.state.formation.as_ref()
    }

    /// Its open position, at its last close.
    pub fn position(&self) -> Option<&Position> {
        self.state.position.as_ref()
    }

    /// The z-score of its last bar.
    pub fn z(&self) -> Option<f64> {
        self.state.z
    }

    /// Its profit in this round, after costs, an open position's included.
    pub fn net_pnl(&self) -> f64 {
        self.state.equity
    }

    /// Its order that is waiting for a fill.
    pub fn waiting_order(&self) -> Option<WaitingOrder> {
        self.state.waiting_order
    }

    /// Whether its entries are paused.
    pub fn is_paused(&self) -> bool {
        self.state.is_paused
    }

    /// Whether it is out for the rest of the round, because its prices stopped.
    pub fn is_dropped(&self) -> bool {
        self.state.is_dropped
    }

    /// Whether its position was carried over from the round before.
    pub fn is_carried(&self) -> bool {
        self.state.is_carried
    }
}

#[doc(hidden)]
impl From<SpreadTrader> for Member {
    fn from(trader: SpreadTrader) -> Self {
        Self { state: trader.state(None), trader: Some(Box::new(trader)) }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;
    use crate::FillTiming;
    use crate::test_support::{LONG, actors, day, terms};

    #[test]
    fn a_pipeline_that_is_in_a_trade_is_refused() {
        let mut pipeline = actors(terms(FillTiming::SameClose), &[(1, LONG)]).build().unwrap();
        pipeline.step(&Bar::at(day(1), 100.0, 50.0)).now_or_never().unwrap().unwrap();
        let error = Member::new(Pair::new("A", "B"), [0, 1], pipeline, &[]).err().unwrap();
        assert!(error.to_string().contains("has a position or an order"), "{error}");
    }
}
