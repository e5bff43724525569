//! One position, from its entry to each way that it may end.
//!
//! The money is added up in the broker's own order, so a position sized from the real equity has
//! the pipeline's returns to the last bit. Ties between policies then fall as they do there.

use spreadline_engine::performance::{ReturnSums, daily_return};
use spreadline_engine::{Hedge, Legs, Side};

use super::tape::{Barred, Offer, Tape};

/// One way for a trade to end.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    /// The signal ends it so under any exit threshold above this, unless it has ended sooner.
    pub distance: f64,
    /// Whether a guard ends it so, if the signal doesn't.
    pub stopped: bool,
    /// The first bar that may decide another entry.
    pub resume: usize,
    /// The equity after it.
    pub equity: f64,
    pub returns: ReturnSums,
}

/// The trade that one bar decided.
pub(super) struct Holding {
    side: Side,
    hedge: Hedge,
    /// The first bar whose close may decide the exit.
    watched_from: usize,
    /// The equity and the bar at which a guard stops it.
    floor: f64,
    deadline: usize,
    shares: Legs,
    entry_prices: Legs,
    morning: Morning,
}

/// The account as a bar starts.
#[derive(Clone, Copy)]
struct Morning {
    day: usize,
    cash: f64,
    last_equity: f64,
    returns: ReturnSums,
}

impl Holding {
    /// There is none if a leg is less than a lot.
    pub fn open(tape: &Tape, decided: usize, offer: Offer, equity: f64) -> Option<Self> {
        let (broker, stops) = (&tape.rules.broker, tape.rules.stops);
        let Offer { z, hedge, exposure } = offer;
        let side = if z > 0.0 { Side::Short } else { Side::Long };
        let (day, notional) = (decided + tape.lag(), equity * exposure);
        let dollars = Legs::new(1.0, -hedge.beta).map(|weight| weight * side.sign() * notional);
        let entry_prices = broker.fill_prices(tape.market(day), dollars);
        let (shares, dollars) = broker.purchase(dollars, entry_prices)?;
        let commission = broker.commission(shares, dollars);
        let cash = equity - (shares.dot(entry_prices) + commission);
        Some(Self {
            side,
            hedge,
            watched_from: decided + 1,
            floor: equity - stops.dollars.min(stops.loss * equity),
            deadline: day.saturating_add(stops.bars.ceil() as usize),
            shares,
            entry_prices,
            morning: Morning { day, cash, last_equity: equity, returns: ReturnSums::default() },
        })
    }

    /// Holds on until z is nearer its mean than `exit`, a guard stops it, or the bars or the money
    /// run out. Each bar's return is told to `note`; the last told for a bar is the one that counts.
    #[inline]
    pub fn hold(&mut self, tape: &Tape, exit: f64, note: &mut impl FnMut(usize, f64)) -> Ending {
        let (signal, z_stop) = (tape.rules.signal, tape.rules.stops.z);
        let mut today = self.morning;
        loop {
            let (day, close) = (today.day, tape.bars[today.day].close);
            let equity = today.cash + self.shares.dot(close);
            if day + 1 == tape.bars.len() || equity <= 0.0 {
                return self.close(tape, today, close, day, note);
            }
            let gain = daily_return(today.last_equity, equity);
            note(day, gain);
            let cash = today.cash - self.borrow_fee(tape, day);
            let returns = today.returns.with(gain);
            let tomorrow = Morning { day: day + 1, cash, last_equity: equity, returns };

            let z = self.hedge.z(tape.logs[day]).unwrap_or(f64::NAN);
            let distance = signal.distance(self.side, z);
            let Barred { shut, late } = tape.barred[day];
            let stopped = (equity <= self.floor)
                | (day >= self.deadline)
                | (-self.side.sign() * z >= z_stop)
                | shut;
            if (distance < exit || stopped || late) && day >= self.watched_from {
                self.morning = tomorrow;
                let closing = if tape.lag() == 0 { today } else { tomorrow };
                let ending = self.close(tape, closing, tape.market(closing.day), day, note);
                let by_curfew =
                    late && (!stopped || tape.rules.curfew.is_some_and(|it| it.overrules));
                return if by_curfew { ending } else { Ending { distance, stopped, ..ending } };
            }
            today = tomorrow;
        }
    }

    /// The fee for the nights between `day` and the next bar.
    #[inline]
    fn borrow_fee(&self, tape: &Tape, day: usize) -> f64 {
        let broker = &tape.rules.broker;
        if broker.borrow_rate == 0.0 {
            return 0.0;
        }
        let (today, tomorrow) = (&tape.bars[day], &tape.bars[day + 1]);
        broker.borrow_fee(self.shares, today.close, (tomorrow.date - today.date).num_days() as f64)
    }

    /// Closes on the bar that starts with `morning`, whatever the exit threshold.
    #[inline]
    fn close(
        &self,
        tape: &Tape,
        morning: Morning,
        market: Legs,
        decided: usize,
        note: &mut impl FnMut(usize, f64),
    ) -> Ending {
        let (broker, sold) = (&tape.rules.broker, self.shares.map(|n| -n));
        let prices = broker.fill_prices(market, sold);
        let commission = broker.exit_commission(sold, self.entry_prices, prices);
        let equity = morning.cash - (sold.dot(prices) + commission);
        let gain = daily_return(morning.last_equity, equity);
        note(morning.day, gain);
        Ending {
            distance: f64::NEG_INFINITY,
            stopped: false,
            resume: if equity > 0.0 { decided + 1 } else { tape.bars.len() },
            equity,
            returns: morning.returns.with(gain),
        }
    }
}
