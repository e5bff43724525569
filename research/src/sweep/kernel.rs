//! Scores many (entry, exit) policies of the built-in actors without replaying each.
//!
//! The hedge, z and volatility are the same for all policies, so they are found once. A
//! position is sized as a share of equity, so a trade's daily returns depend only on the day that
//! decided it, never on what the policy did before. Each such trade is followed once, noting how
//! it would end under every exit threshold; a policy is then a few hops from trade to trade.

use std::ops::Range;

use rayon::prelude::*;
use spreadline_engine::performance::{ReturnSums, daily_return};
use spreadline_engine::{FillTiming, Hedge, Legs, Side, Stage, Window};
use spreadline_strategies::{RiskBudget, ZScore};

use super::grid::{ENTRY, EXIT};
use super::policies::Policies;
use super::tape::{Offer, Tape};
use super::{Score, Tally};
use crate::{Backtest, Error};

/// Threads share no trades, so a thread's share must be large enough to repay finding them again.
const POLICIES_PER_TASK: usize = 1 << 16;

/// Whether the kernel knows everything that this strategy does.
pub(super) fn covers(backtest: &Backtest, policies: &Policies, windows: &[Window]) -> bool {
    let Backtest { registry, strategy, bars, .. } = backtest;
    let has_opens = |window: &Window| window.of(bars).iter().all(|bar| bar.open.is_some());
    policies.keys().ends_with(&[ENTRY.to_owned(), EXIT.to_owned()])
        && registry.is_built_in(Stage::Estimator, &strategy.estimator.kind)
        && (strategy.signal.kind == ZScore::KIND
            && registry.is_built_in(Stage::Signal, ZScore::KIND))
        && (strategy.sizer.kind == RiskBudget::KIND
            && registry.is_built_in(Stage::Sizer, RiskBudget::KIND))
        && strategy.guards.is_empty()
        && strategy.broker.delay == 0
        && (strategy.broker.fill != FillTiming::NextOpen || windows.iter().all(has_opens))
}

/// Scores `rows`, which differ only in their thresholds. Gives up if the money overflows.
pub(super) fn score(
    backtest: &Backtest,
    policies: &Policies,
    rows: Range<usize>,
    windows: &[Window],
) -> Result<Option<Vec<Score>>, Error> {
    let tapes =
        windows.iter().map(|it| Tape::record(backtest, *it)).collect::<Result<Vec<_>, _>>()?;
    let mut scores = vec![Score::default(); rows.len()];
    scores.par_chunks_mut(POLICIES_PER_TASK).enumerate().for_each(|(task, scores)| {
        let mut books: Vec<_> = tapes.iter().map(Book::new).collect();
        for (score, row) in scores.iter_mut().zip(rows.start + task * POLICIES_PER_TASK..) {
            let &[.., entry, exit] = policies.row(row) else { continue };
            let tally = books
                .iter_mut()
                .map(|book| book.tally(entry, exit))
                .fold(Tally::default(), Tally::plus);
            *score = tally.score(backtest.strategy.days_per_year);
        }
    });
    Ok(scores.iter().all(|score| score.net_pnl.is_finite()).then_some(scores))
}

/// One way for a trade to end.
#[derive(Clone, Copy)]
struct Ending {
    /// It ends so under any exit threshold above this, unless it has ended sooner.
    distance: f64,
    /// The first day that may decide another entry.
    resume: usize,
    /// The equity after it, for each dollar before it.
    growth: f64,
    returns: ReturnSums,
}

/// A position of an account that had one dollar, on the morning of `day`.
#[derive(Clone, Copy)]
struct Holding {
    day: usize,
    cash: f64,
    shares: Legs,
    entry_prices: Legs,
    last_equity: f64,
    returns: ReturnSums,
}

impl Holding {
    fn equity(&self, tape: &Tape) -> f64 {
        self.cash + self.shares.dot(tape.bars[self.day].close)
    }

    /// Holds through today's close and the night.
    fn next_morning(mut self, tape: &Tape) -> Self {
        let equity = self.equity(tape);
        self.returns = self.returns.with(daily_return(self.last_equity, equity));
        self.last_equity = equity;
        if tape.broker.borrow_rate > 0.0 {
            let (today, tomorrow) = (&tape.bars[self.day], &tape.bars[self.day + 1]);
            let nights = (tomorrow.date - today.date).num_days() as f64;
            self.cash -= tape.broker.borrow_fee(self.shares, today.close, nights);
        }
        self.day += 1;
        self
    }

    /// Closes today, with the market at `market`.
    fn close(&self, tape: &Tape, market: Legs, distance: f64, resume: usize) -> Ending {
        let prices = tape.broker.fill_prices(market, self.shares.map(|n| -n));
        let commission = tape.broker.exit_commission(self.shares, self.entry_prices, prices);
        let growth = self.cash + self.shares.dot(prices) - commission;
        let returns = self.returns.with(daily_return(self.last_equity, growth));
        Ending {
            distance,
            resume: if growth > 0.0 { resume } else { tape.bars.len() },
            growth,
            returns,
        }
    }
}

/// The trade decided on one day, followed as far as any policy has yet needed.
struct Course {
    side: Side,
    hedge: Hedge,
    /// The first day whose close may decide the exit.
    watched_from: usize,
    holding: Holding,
    /// One for each day on which z came nearer its mean than ever before.
    endings: Vec<Ending>,
    /// The last policy's ending. The next policy's exit is near its own, and so is its ending.
    at: usize,
}

impl Course {
    fn open(tape: &Tape, decided: usize, Offer { z, hedge, exposure }: Offer) -> Self {
        let side = if z > 0.0 { Side::Short } else { Side::Long };
        let day = decided + tape.lag();
        let dollars = Legs::new(1.0, -hedge.beta).map(|weight| weight * side.sign() * exposure);
        let entry_prices = tape.broker.fill_prices(tape.market(day), dollars);
        let shares = dollars.zip(entry_prices, |amount, price| amount / price);
        let cash = 1.0 - dollars.sum() - tape.broker.cost * dollars.map(f64::abs).sum();
        let returns = ReturnSums::default();
        let holding = Holding { day, cash, shares, entry_prices, last_equity: 1.0, returns };
        Self { side, hedge, watched_from: decided + 1, holding, endings: Vec::new(), at: 0 }
    }

    /// How the trade ends under `exit`, and the highest threshold under which it ends the same.
    #[inline]
    fn ending(&mut self, tape: &Tape, exit: f64) -> (&Ending, f64) {
        if self.endings.last().is_none_or(|ending| ending.distance >= exit) {
            self.follow(tape, exit);
        }
        let mut at = self.at;
        while self.endings[at].distance >= exit {
            at += 1;
        }
        while at > 0 && self.endings[at - 1].distance < exit {
            at -= 1;
        }
        self.at = at;
        let same_up_to = at.checked_sub(1).map_or(f64::INFINITY, |at| self.endings[at].distance);
        (&self.endings[at], same_up_to)
    }

    #[inline(never)]
    fn follow(&mut self, tape: &Tape, exit: f64) {
        let mut nearest = self.endings.last().map_or(f64::INFINITY, |ending| ending.distance);
        let mut holding = self.holding;
        while nearest >= exit {
            let (today, day) = (holding, holding.day);
            if day + 1 == tape.bars.len() || today.equity(tape) <= 0.0 {
                let forced = today.close(tape, tape.bars[day].close, f64::NEG_INFINITY, day + 1);
                return self.endings.push(forced);
            }
            holding = today.next_morning(tape);
            let Some(z) = self.hedge.z(tape.logs[day]) else { continue };
            let distance = tape.signal.distance(self.side, z);
            if distance < nearest && day >= self.watched_from {
                nearest = distance;
                let closing = if tape.lag() == 0 { today } else { holding };
                self.endings.push(closing.close(tape, tape.market(closing.day), distance, day + 1));
            }
        }
        self.holding = holding;
    }
}

/// The trades of one window that have been followed so far, and the last policy's result.
struct Book<'a> {
    tape: &'a Tape<'a>,
    courses: Vec<Option<Box<Course>>>,
    entry: f64,
    /// For each day, the first from then on that decides an entry under `entry`.
    next_entry: Vec<usize>,
    /// The exits for which, with `entry`, the result is still `tally`.
    exits: (f64, f64),
    tally: Tally,
}

impl<'a> Book<'a> {
    fn new(tape: &'a Tape) -> Self {
        let days = tape.bars.len();
        Self {
            tape,
            courses: std::iter::repeat_with(|| None).take(days).collect(),
            entry: f64::NAN,
            next_entry: vec![days; days + 1],
            exits: (f64::NAN, f64::NAN),
            tally: Tally::default(),
        }
    }

    fn tally(&mut self, entry: f64, exit: f64) -> Tally {
        if entry != self.entry {
            self.set_entry(entry);
        } else if (self.exits.0..=self.exits.1).contains(&exit) {
            return self.tally;
        }
        let tape = self.tape;
        let (mut equity, mut tally, mut same_up_to) = (1.0, Tally::default(), f64::INFINITY);
        let mut day = self.next_entry[0];
        while let Some(Some(offer)) = tape.offers.get(day) {
            let course =
                self.courses[day].get_or_insert_with(|| Box::new(Course::open(tape, day, *offer)));
            let (ending, limit) = course.ending(tape, exit);
            equity *= ending.growth;
            tally.returns += ending.returns;
            tally.trade_count += 1;
            same_up_to = same_up_to.min(limit);
            day = self.next_entry[ending.resume];
        }
        tally.returns = tally.returns.padded_to(tape.bars.len());
        tally.net_pnl = (equity - 1.0) * tape.broker.capital;
        (self.exits, self.tally) = ((exit, same_up_to), tally);
        tally
    }

    fn set_entry(&mut self, entry: f64) {
        self.entry = entry;
        let mut next = self.tape.bars.len();
        for (day, (slot, reach)) in
            self.next_entry.iter_mut().zip(&self.tape.reaches).enumerate().rev()
        {
            next = if *reach > entry { day } else { next };
            *slot = next;
        }
    }
}
