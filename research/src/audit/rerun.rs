//! The replays of an audit, and how much of each must be as in the first run.

use chrono::Days;
use spreadline_engine::{self as engine, Bar, Date, Event, Legs, PipelineBuilder};
use spreadline_engine::{Record, Replay, Window};

use super::compare::{Mismatch, first_mismatch};
use super::{Check, Difference};
use crate::Error;
use crate::blocking::try_block_on;

/// The 400 years after which the Gregorian calendar repeats, weekdays included.
const CALENDAR_CYCLE: Days = Days::new(146_097);

/// One replay. A number is the position of the last bar that is left alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rerun {
    Repeat,
    Cut(usize),
    Raised(usize),
    Lowered(usize),
    Calendar,
}

/// What is audited.
pub(super) struct Subject<'a> {
    pub bars: &'a [Bar],
    pub window: Window,
    pub make: &'a dyn Fn(&[Bar]) -> Result<PipelineBuilder, Error>,
}

/// A replay's events, and the error that ended it, if one did.
type Played = (Vec<Record>, Option<engine::Error>);

impl Subject<'_> {
    pub fn first_run(&self) -> Result<Vec<Record>, Error> {
        match self.play(Rerun::Repeat)? {
            (records, None) => Ok(records),
            (_, Some(failure)) => Err(failure.into()),
        }
    }

    /// Plays `rerun`, and finds where it departs from the `first` run.
    pub fn compare(&self, rerun: Rerun, first: &[Record]) -> Result<Option<Difference>, Error> {
        let (mut records, failure) = self.play(rerun)?;
        let (check, after) = match rerun {
            Rerun::Repeat => (Check::Repeat, None),
            Rerun::Calendar => (Check::Calendar, None),
            Rerun::Cut(day) => (Check::Cut, Some(self.bars[day].date)),
            Rerun::Raised(day) | Rerun::Lowered(day) => (Check::Changed, Some(self.bars[day].date)),
        };
        let restore = |date| if check == Check::Calendar { move_back(date) } else { date };
        let undated: Vec<Record>;
        let mut first = first;
        if check == Check::Calendar {
            records.iter_mut().for_each(|record| *record = without_dates(record, restore));
            undated = first.iter().map(|record| without_dates(record, |date| date)).collect();
            first = &undated;
        }

        // The next morning's hedge is set before its prices are seen, so it may not change either.
        let with_morning = check == Check::Changed && failure.is_none();
        let [mut expected, found] = [first, &records].map(|all| before(all, after, with_morning));
        let mut failed = None;
        match failure {
            Some(engine::Error::Actor { actor, date, cause, .. })
                if after.is_none_or(|after| date <= after) =>
            {
                expected = &expected[..found.len().min(expected.len())];
                let (expected, found) = ("no failure".to_owned(), format!("it failed: {cause}"));
                failed = Some(Mismatch { actor, date: restore(date), expected, found });
            }
            // Any other failure follows from an earlier difference, or from the changed prices.
            _ => {}
        }
        let mismatch = first_mismatch(expected, found).or(failed);
        Ok(mismatch.map(|Mismatch { actor, date, expected, found }| Difference {
            check,
            after,
            actor,
            date,
            expected,
            found,
        }))
    }

    fn play(&self, rerun: Rerun) -> Result<Played, Error> {
        let (mut bars, mut from) = (self.bars.to_vec(), self.window.from);
        let days = self.window.locate(self.bars);
        match rerun {
            Rerun::Repeat => {}
            Rerun::Cut(day) => bars.truncate(day + 1),
            Rerun::Raised(day) => distort(&mut bars[day + 1..], 1.0),
            Rerun::Lowered(day) => distort(&mut bars[day + 1..], -1.0),
            Rerun::Calendar => {
                bars.iter_mut().for_each(|bar| bar.date = move_on(bar.date));
                from = move_on(from);
            }
        }
        let builder = (self.make)(&bars)?.quiet().trading_from(from).trading_to(Date::MAX);
        let mut pipeline = builder.build()?;
        let end = match rerun {
            Rerun::Repeat | Rerun::Calendar => days.end,
            Rerun::Cut(day) => day + 1,
            Rerun::Raised(day) | Rerun::Lowered(day) => day + 2,
        };
        let bars = &bars[days.start.saturating_sub(pipeline.warm_up())..end];
        let mut records = Vec::new();
        let played = try_block_on(async {
            if let Rerun::Cut(_) = rerun {
                // A replay would close the position on its last day; stepping leaves it open.
                for bar in bars {
                    records.extend_from_slice(pipeline.step(bar).await?);
                }
                return Ok(());
            }
            let keep = |record: &Record| records.push(record.clone());
            pipeline.run_with(Replay::new(bars), keep).await.map(drop)
        })?;
        Ok((records, played.err()))
    }
}

/// The events through the day `after`, and `with_morning` those of the next day that precede
/// its prices.
fn before(records: &[Record], after: Option<Date>, with_morning: bool) -> &[Record] {
    let Some(after) = after else { return records };
    let end = records.partition_point(|record| record.date <= after);
    let precedes_prices =
        |record: &&Record| with_morning && !matches!(record.event, Event::Bar(_) | Event::Fill(_));
    &records[..end + records[end..].iter().take_while(precedes_prices).count()]
}

/// Moves Y one way and X the other, by more than any ordinary day does, and unevenly, so that
/// every later level, return and spread differs. One direction or the other flips any comparison.
fn distort(bars: &mut [Bar], direction: f64) {
    let sizes = [1.0, 1.5, 1.2].map(|size| direction * size);
    let factors = sizes.map(|size| Legs::new(1.5, 0.85).map(|factor| factor.powf(size)));
    for (bar, factors) in bars.iter_mut().zip(factors.into_iter().cycle()) {
        let scale = |prices: Legs| prices.zip(factors, |price, factor| price * factor);
        (bar.close, bar.open) = (scale(bar.close), bar.open.map(scale));
    }
}

fn move_on(date: Date) -> Date {
    date.checked_add_days(CALENDAR_CYCLE).unwrap_or(Date::MAX)
}

fn move_back(date: Date) -> Date {
    date.checked_sub_days(CALENDAR_CYCLE).unwrap_or(Date::MIN)
}

/// `record` on the day that `restore` gives, less the dates inside it, and less the digits of
/// its reason, which may spell one.
fn without_dates(record: &Record, restore: impl Fn(Date) -> Date) -> Record {
    let mut record = record.clone();
    record.date = restore(record.date);
    let mut reason = None;
    match &mut record.event {
        Event::Formation(formation) => formation.through = None,
        Event::Bar(bar) => bar.date = record.date,
        Event::Signal(signal) => reason = Some(&mut signal.reason),
        Event::Refusal(refusal) => reason = Some(&mut refusal.reason),
        Event::Order(order) => reason = Some(&mut order.reason),
        Event::Trade(trade) => {
            (trade.opened, trade.closed) = (restore(trade.opened), record.date);
            reason = Some(&mut trade.reason);
        }
        _ => {}
    }
    if let Some(reason) = reason {
        *reason = reason.replace(|letter: char| letter.is_ascii_digit(), "#").into();
    }
    record
}
