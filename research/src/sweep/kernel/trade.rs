//! One trade, from its entry to each way that it may end.
//!
//! The money is added up in the broker's own order, so a position sized from the real equity has
//! the pipeline's returns to the last bit. Ties between policies then fall as they do there.

use spreadline_engine::performance::{ReturnSums, daily_return, return_before_costs};
use spreadline_engine::{Hedge, Legs, Side};

use super::indicators::{FillPoint, PossibleEntry, Restrictions, WindowIndicators};
use super::shares::Shares;
use crate::sweep::score::ReplayTotals;

/// One way for a trade to end.
#[derive(Clone, Copy)]
pub(super) struct TradeExit {
    /// The signal ends the trade here under any exit threshold above this, unless it has ended
    /// sooner. It is negative infinity where the trade ends under every threshold.
    pub distance: f64,
    /// Whether a guard stops the trade here, if the signal does not end it.
    pub stopped: bool,
    /// The first bar that may decide another entry.
    pub resume: usize,
    /// The equity after the trade.
    pub equity: f64,
    pub returns: ReturnSums,
    /// The same returns, with each bar's costs added back.
    pub before_costs: ReturnSums,
}

impl TradeExit {
    /// Counts the trade and its returns in a policy's `totals`.
    #[inline]
    pub fn add_to(&self, totals: &mut ReplayTotals) {
        totals.returns += self.returns;
        totals.before_costs += self.before_costs;
        totals.trade_count += 1;
    }
}

/// The trade that one bar decided.
pub(super) struct OpenTrade {
    side: Side,
    hedge: Hedge,
    /// The first bar whose close may decide the exit.
    watched_from: usize,
    /// The equity at which a stop-loss closes it.
    stop_equity: f64,
    /// The bar at which a time stop closes it.
    stop_bar: usize,
    shares: Shares,
    /// Where [`hold`](Self::hold) goes on from.
    balance: OpeningBalance,
}

/// The account as a bar starts.
#[derive(Clone, Copy)]
struct OpeningBalance {
    /// The bar's place in the window.
    bar: usize,
    cash: f64,
    /// The equity at the close before.
    last_equity: f64,
    /// What the bar has cost so far: an entry's commission and slippage, or the borrow fee.
    costs: f64,
    /// The trade's returns so far, and the same before costs.
    returns: ReturnSums,
    before_costs: ReturnSums,
}

impl OpenTrade {
    /// Fills the entry that the bar at `decided` made. There is none if a leg is less than a lot.
    pub fn open(
        indicators: &WindowIndicators,
        decided: usize,
        entry: PossibleEntry,
        equity: f64,
    ) -> Option<Self> {
        let strategy = indicators.strategy;
        let stops = strategy.guards.stops;
        let PossibleEntry { z, hedge, exposure } = entry;
        let side = if z > 0.0 { Side::Short } else { Side::Long };
        let bar = decided + strategy.fill.lag;
        let notional = equity * exposure;
        let dollars = Legs::new(1.0, -hedge.beta).map(|weight| weight * side.sign() * notional);
        let (shares, fill) = Shares::buy(indicators, dollars, indicators.fill_point(bar))?;
        let cash = equity - (fill.value + fill.commission);

        let value_at_entry = shares.gross_at_entry();
        let most_lost =
            stops.dollars.min(stops.loss * equity).min(stops.position_loss * value_at_entry);
        Some(Self {
            side,
            hedge,
            watched_from: decided + 1,
            stop_equity: equity - most_lost,
            stop_bar: bar.saturating_add(stops.bars.ceil() as usize),
            shares,
            balance: OpeningBalance {
                bar,
                cash,
                last_equity: equity,
                costs: fill.commission + fill.slippage,
                returns: ReturnSums::default(),
                before_costs: ReturnSums::default(),
            },
        })
    }

    /// Holds on until z is nearer its mean than `exit`, a guard stops the trade, or the bars or the
    /// money run out. Another call, with a lower `exit`, goes on from where the signal ended it.
    ///
    /// `on_return` is given each bar's place and return. A bar may be given twice, and then the
    /// later return is the one that counts.
    #[inline]
    pub fn hold(
        &mut self,
        indicators: &WindowIndicators,
        exit: f64,
        on_return: &mut impl FnMut(usize, f64),
    ) -> TradeExit {
        let strategy = indicators.strategy;
        let signal = strategy.signal;
        let stop_z = strategy.guards.stops.z;
        let mut current = self.balance;
        loop {
            let bar = current.bar;
            let equity = current.cash + self.shares.value_on(indicators, bar);
            if bar + 1 == indicators.bars.len() || equity <= 0.0 {
                let close = FillPoint { bar, at_open: false };
                return self.close(indicators, current, close, bar, on_return);
            }
            let gain = daily_return(current.last_equity, equity);
            on_return(bar, gain);
            // Most bars have no costs, and are spared a second division.
            let gain_before_costs = if current.costs == 0.0 {
                gain
            } else {
                return_before_costs(current.last_equity, equity, current.costs)
            };
            let borrow_fee = self.borrow_fee(indicators, bar);
            let next = OpeningBalance {
                bar: bar + 1,
                cash: current.cash - borrow_fee,
                last_equity: equity,
                costs: borrow_fee,
                returns: current.returns.with(gain),
                before_costs: current.before_costs.with(gain_before_costs),
            };

            let z = self.hedge.z(indicators.logs[bar]).unwrap_or(f64::NAN);
            let distance = signal.distance(self.side, z);
            let Restrictions { blocked, day_is_ending } = indicators.restrictions[bar];
            // `|` in place of `||` spares the kernel's innermost loop three branches.
            let stopped = (equity <= self.stop_equity)
                | (bar >= self.stop_bar)
                | (-self.side.sign() * z >= stop_z)
                | blocked;
            if (distance < exit || stopped || day_is_ending) && bar >= self.watched_from {
                self.balance = next;
                let closing = if strategy.fill.lag == 0 { current } else { next };
                let at = indicators.fill_point(closing.bar);
                let closed = self.close(indicators, closing, at, bar, on_return);
                let precedes_stops =
                    strategy.guards.end_of_day.is_some_and(|rule| rule.precedes_stops);
                if day_is_ending && (!stopped || precedes_stops) {
                    return closed;
                }
                return TradeExit { distance, stopped, ..closed };
            }
            current = next;
        }
    }

    /// The fee for the nights between the bar at `place` and the next.
    #[inline]
    fn borrow_fee(&self, indicators: &WindowIndicators, place: usize) -> f64 {
        if indicators.strategy.broker.borrow_rate == 0.0 {
            return 0.0;
        }
        let bar = &indicators.bars[place];
        let nights = (indicators.bars[place + 1].date - bar.date).num_days();
        self.shares.borrow_fee(indicators, place, nights as f64)
    }

    /// Closes on the bar that starts with `balance`, whatever the exit threshold.
    #[inline]
    fn close(
        &self,
        indicators: &WindowIndicators,
        balance: OpeningBalance,
        at: FillPoint,
        decided: usize,
        on_return: &mut impl FnMut(usize, f64),
    ) -> TradeExit {
        let fill = self.shares.sell(indicators, at);
        let equity = balance.cash - (fill.value + fill.commission);
        let gain = daily_return(balance.last_equity, equity);
        on_return(balance.bar, gain);
        let costs = balance.costs + fill.commission + fill.slippage;
        let gain_before_costs = return_before_costs(balance.last_equity, equity, costs);
        TradeExit {
            distance: f64::NEG_INFINITY,
            stopped: false,
            // An insolvent account never trades again.
            resume: if equity > 0.0 { decided + 1 } else { indicators.bars.len() },
            equity,
            returns: balance.returns.with(gain),
            before_costs: balance.before_costs.with(gain_before_costs),
        }
    }
}
