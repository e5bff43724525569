use crate::error::Played;
use crate::pipeline::Trader;
use crate::{Bar, Error, Formation, Legs, Pair, Pipeline, Position, Quote, Stamp, WaitingOrder};

/// A pair in a [`Portfolio`](crate::Portfolio), for one round.
pub struct Member {
    pair: Pair,
    keys: [usize; 2],
    history: Vec<Bar>,
    /// Each leg's last known close.
    known: Legs,
    pub(super) trader: Trader,
    /// The bar being played, if the pair has it.
    pub(super) bar: Option<Bar>,
    /// The bars in a row that it has lacked.
    pub(super) missed: usize,
    pub(super) dropped: bool,
}

impl Member {
    /// Seats `pipeline` for `pair`. Its capital and dates are the portfolio's, not its own.
    ///
    /// `keys` are the numbers by which [`Portfolio::step`](crate::Portfolio::step) asks for Y's and
    /// X's quotes. The last bars of `history`, which precedes the round, are the warm-up.
    ///
    /// # Errors
    /// If the history is too short for the warm-up, or has a bad price.
    pub fn new(
        pair: Pair,
        keys: [usize; 2],
        pipeline: Pipeline,
        history: &[Bar],
    ) -> Result<Self, Error> {
        let mut trader = pipeline.into_trader();
        let Some(first) = history.len().checked_sub(trader.warm_up) else {
            let last = history.last().map_or(trader.desk.cast.ctx.now, Bar::stamp);
            return Err(Error::short_history(last, trader.warm_up, history.len()));
        };
        let history = history[first..].to_vec();
        if let Some(bad) = history.iter().find(|bar| !bar.is_valid()) {
            return Err(Error::BadPrice(*bad));
        }
        let ctx = &mut trader.desk.cast.ctx;
        (ctx.pair, ctx.ledger.cash) = (Some(pair.clone()), 0.0);
        let known = Legs::default();
        Ok(Self { pair, keys, history, known, trader, bar: None, missed: 0, dropped: false })
    }

    /// Its symbols.
    pub fn pair(&self) -> &Pair {
        &self.pair
    }

    /// The fit that it was given.
    pub fn formation(&self) -> Option<&Formation> {
        self.trader.desk.cast.ctx.formation()
    }

    /// Its open position, at its last close.
    pub fn position(&self) -> Option<&Position> {
        self.trader.desk.cast.ctx.position()
    }

    /// The z-score of its last bar.
    pub fn z(&self) -> Option<f64> {
        self.trader.z
    }

    /// Its profit in this round, after costs, an open position's included.
    #[inline]
    pub fn net_pnl(&self) -> f64 {
        self.trader.desk.cast.ctx.ledger.own_equity()
    }

    /// Its order that is waiting for a fill.
    pub fn waiting_order(&self) -> Option<WaitingOrder> {
        self.trader.desk.waiting_order()
    }

    /// Whether its entries are paused.
    pub fn is_paused(&self) -> bool {
        self.trader.desk.paused
    }

    /// Whether it is out for the rest of the round, because its prices stopped.
    pub fn is_dropped(&self) -> bool {
        self.dropped
    }

    /// Takes its legs' quotes for the bar of `now`.
    #[inline]
    pub(super) fn look_up(
        &mut self,
        now: Stamp,
        quotes: impl Fn(usize) -> Option<Quote>,
    ) -> Played {
        let [y, x] = if self.dropped { [None; 2] } else { self.keys.map(quotes) };
        let known = |quote: Option<Quote>, last: f64| quote.map_or(last, |quote| quote.close);
        self.known = Legs::new(known(y, self.known.y), known(x, self.known.x));
        self.bar = y.zip(x).map(|(y, x)| Quote::join(now, y, x));
        self.missed = if self.bar.is_some() { 0 } else { self.missed + 1 };
        let is_price = |price: f64| price.is_finite() && price > 0.0;
        match [y, x].iter().flatten().all(|it| is_price(it.close) && it.open.is_none_or(is_price)) {
            true => Ok(()),
            false => Err(Error::BadPrice(Bar::at(now, self.known.y, self.known.x)).into()),
        }
    }

    /// Tells its actors that the whole account has `equity`.
    #[inline]
    pub(super) fn show(&mut self, equity: f64) {
        self.trader.desk.cast.ctx.ledger.rest = equity - self.net_pnl();
    }

    /// How much of the limits it uses: a place, and gross dollars.
    #[inline]
    pub(super) fn usage(&self) -> (usize, f64) {
        let (desk, held) = (&self.trader.desk, self.trader.desk.cast.ctx.ledger.exposure());
        desk.broker
            .waiting_entry()
            .map_or((held.positions as usize, held.gross), |it| (1, it.gross()))
    }

    pub(super) async fn warm_up(&mut self, before: Stamp) -> Played {
        let history = std::mem::take(&mut self.history);
        let next = history.iter().skip(1).map(Bar::stamp).chain([before]);
        if let Some((bar, next)) = history.iter().zip(next).find(|(bar, next)| bar.stamp() >= *next)
        {
            return Err(Error::out_of_order(next, bar.stamp()).into());
        }
        for bar in &history {
            self.trader.play(bar, false).await?;
        }
        Ok(())
    }

    /// Closes out on the bar of `now`, which it has not played, at its last known closes.
    pub(super) async fn leave(&mut self, now: Stamp, reason: &'static str) -> Played {
        self.trader.leave(now, self.known, self.bar.is_some(), reason).await
    }
}
