//! The audit of a portfolio: its actors, and its selector.

use std::ops::Range;
use std::sync::Arc;
use std::sync::OnceLock;

use spreadline_engine::{self as engine, Event, Record, Stage, Stamp};

use super::examine::examine;
use super::findings::{Audit, AuditPlan};
use super::rerun::{Audited, Observer, Rerun};
use crate::portfolio::{ChosenRound, PortfolioBacktest};
use crate::{Error, Progress};

/// Audits a portfolio. It takes a second at least.
///
/// A selector is handed nothing after its formation, so it can only peek by looking its dates up
/// elsewhere, or by keeping what it saw on an earlier run. Each repeat, and the replay on moved
/// dates, therefore chooses every round again. Nothing must have run it before the audit does.
///
/// # Errors
/// If the plan can't be replayed even once. A later failure is a [`Difference`](super::Difference).
pub fn audit_portfolio(
    backtest: &PortfolioBacktest,
    plan: &AuditPlan,
    progress: &Progress,
) -> Result<Audit, Error> {
    let kind = backtest.registry.make_selector(&backtest.plan.selector)?.1.kind;
    let selector = backtest.registry.selector_kinds().into_iter().find(|name| *name == kind);
    let subject = AuditedPortfolio {
        backtest,
        progress,
        selector: selector.unwrap_or("selector"),
        first: OnceLock::new(),
    };
    examine(&subject, plan, progress)
}

struct AuditedPortfolio<'a> {
    backtest: &'a PortfolioBacktest<'a>,
    progress: &'a Progress,
    selector: &'static str,
    /// The rounds of the first run.
    first: OnceLock<Vec<ChosenRound>>,
}

impl Audited for AuditedPortfolio<'_> {
    fn traded(&self) -> Range<usize> {
        self.backtest.traded()
    }

    fn stamp(&self, position: usize) -> Stamp {
        self.backtest.market.stamps()[position]
    }

    fn play(&self, rerun: Rerun, observe: Observer) -> Result<Option<engine::Error>, Error> {
        let played = match (rerun, self.first.get()) {
            (Rerun::Calendar, _) => {
                let market = self.backtest.market.with_dates(|date| rerun.date(date));
                let mut plan = self.backtest.plan.clone();
                (plan.schedule.from, plan.to) =
                    (rerun.date(plan.schedule.from), plan.to.map(|to| rerun.date(to)));
                plan.roster = Arc::new(plan.roster.moved(|date| rerun.date(date)));
                let moved = PortfolioBacktest::new(self.backtest.registry, plan, &market)
                    .with_account_data(rerun.data(&self.backtest.data, |bar| self.stamp(bar)));
                self.choose(&moved).and_then(|rounds| self.replay(&moved, &rounds, rerun, observe))
            }
            (Rerun::Repeat, Some(_)) => self
                .choose(self.backtest)
                .and_then(|rounds| self.replay(self.backtest, &rounds, rerun, observe)),
            (_, Some(rounds)) => {
                let data = rerun.data(&self.backtest.data, |bar| self.stamp(bar));
                self.replay(&self.backtest.clone().with_account_data(data), rounds, rerun, observe)
            }
            (_, None) => {
                let rounds = self.choose(self.backtest)?;
                self.replay(self.backtest, self.first.get_or_init(|| rounds), rerun, observe)
            }
        };
        match played {
            Ok(()) => Ok(None),
            Err(Error::Replay(failure)) => Ok(Some(failure)),
            // Only its name, date and cause are reported.
            Err(Error::Selector { start: date, cause, .. }) => Ok(Some(engine::Error::Actor {
                stage: Stage::Signal,
                actor: self.selector,
                date,
                cause,
            })),
            Err(other) => Err(other),
        }
    }
}

impl AuditedPortfolio<'_> {
    /// One round at a time, so that a selector with a memory gives the same finding every time.
    fn choose(&self, backtest: &PortfolioBacktest) -> Result<Vec<ChosenRound>, Error> {
        let chooser = backtest.chooser()?;
        let choose = |number| self.progress.proceed().and_then(|()| chooser.choose(number));
        backtest.round_numbers()?.into_iter().map(choose).collect()
    }

    fn replay(
        &self,
        backtest: &PortfolioBacktest,
        rounds: &[ChosenRound],
        rerun: Rerun,
        observe: Observer,
    ) -> Result<(), Error> {
        let mut now = None;
        // A warm-up counts as part of the bar on which it is played, which keeps the log in order.
        let mut show = |record: &Record| {
            let (stamp, is_round) = (record.stamp(), matches!(record.event, Event::Round(_)));
            let now = *now.insert(now.map_or(stamp, |now: Stamp| now.max(stamp)));
            if stamp == now && !is_round {
                return observe(record);
            }
            let mut record = record.clone();
            (record.date, record.at) = (now.date, now.timed());
            record.source = if is_round { self.selector } else { record.source };
            observe(&record);
        };
        let until = rerun.end(backtest.traded().end);
        let prices = rerun.prices(backtest.market);
        let rounds = backtest.schedule(rounds);
        backtest.simulation(&rounds, &prices).until(until).replay_with(&mut show).map(drop)
    }
}
