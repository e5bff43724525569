//! Trades that policies share. Each is followed once, on an account of one dollar, noting how it
//! would end under every exit threshold; a policy is then a few hops from trade to trade.

use super::holding::{Ending, Holding};
use super::tape::{Entries, Tape};
use crate::sweep::score::Tally;

/// The trade decided on one bar, followed as far as any policy has yet needed.
struct Course {
    holding: Holding,
    /// One for each bar on which z came nearer its mean than ever before.
    endings: Vec<Ending>,
    /// The last policy's ending. The next policy's exit is near its own, and so is its ending.
    at: usize,
}

impl Course {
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
        while nearest >= exit {
            let ending = self.holding.hold(tape, nearest, &mut |_, _| {});
            if ending.distance < nearest {
                nearest = ending.distance;
                self.endings.push(Ending { stopped: false, ..ending });
            }
            if ending.stopped {
                return self.endings.push(Ending { distance: f64::NEG_INFINITY, ..ending });
            }
        }
    }
}

/// The trades of one window that have been followed so far, and the last policy's result.
pub(crate) struct Book<'a> {
    tape: &'a Tape<'a>,
    courses: Vec<Option<Box<Course>>>,
    entries: Entries,
    /// The exits for which, with the last entry threshold, the result is still `tally`.
    exits: (f64, f64),
    tally: Tally,
}

impl<'a> Book<'a> {
    /// Only for rules that are [scale-free](super::Rules::is_scale_free).
    pub fn new(tape: &'a Tape) -> Self {
        Self {
            tape,
            courses: std::iter::repeat_with(|| None).take(tape.bars.len()).collect(),
            entries: Entries::new(),
            exits: (f64::NAN, f64::NAN),
            tally: Tally::default(),
        }
    }

    #[inline]
    pub fn tally(&mut self, entry: f64, exit: f64) -> Tally {
        let tape = self.tape;
        if !self.entries.set(tape, entry) && (self.exits.0..=self.exits.1).contains(&exit) {
            return self.tally;
        }
        let (mut equity, mut tally, mut same_up_to) = (1.0, Tally::default(), f64::INFINITY);
        let mut day = self.entries.next(tape, 0, false);
        while let Some(Some(offer)) = tape.offers.get(day) {
            let course = self.courses[day].get_or_insert_with(|| {
                let holding =
                    Holding::open(tape, day, *offer, 1.0).expect("scale-free rules have no lots");
                Box::new(Course { holding, endings: Vec::with_capacity(16), at: 0 })
            });
            let (ending, limit) = course.ending(tape, exit);
            equity *= ending.equity;
            tally.returns += ending.returns;
            tally.trade_count += 1;
            same_up_to = same_up_to.min(limit);
            day = self.entries.next(tape, ending.resume, ending.stopped);
        }
        tally.returns = tally.returns.padded_to(tape.bars.len());
        tally.net_pnl = (equity - 1.0) * tape.rules.broker.capital;
        (self.exits, self.tally) = ((exit, same_up_to), tally);
        tally
    }
}
