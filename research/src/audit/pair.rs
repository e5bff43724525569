//! The audit of one pair's pipeline.

use std::ops::Range;

use spreadline_engine::{
    self as engine, Bar, Date, Legs, PairAccount, PipelineBuilder, Record, Stamp, Window, feed,
};

use super::basket::AuditedBasket;
use super::examine::examine;
use super::findings::{Audit, AuditPlan};
use super::rerun::{Audited, Observer, Rerun};
use crate::blocking::try_block_on;
use crate::{Backtest, Error, Progress};

/// Audits the strategy of `backtest` over `window`. It takes a second at least.
///
/// # Errors
/// If the strategy can't be replayed even once. A later failure is a [`Difference`](super::Difference).
pub fn audit(
    backtest: &Backtest,
    window: Window,
    plan: &AuditPlan,
    progress: &Progress,
) -> Result<Audit, Error> {
    backtest.account.data.check(&backtest.strategy.broker)?;
    if let Some(basket) = &backtest.basket {
        return examine(&AuditedBasket { backtest, basket, window }, plan, progress);
    }
    let (bars, account) = (backtest.bars, backtest.account.clone());
    let subject = AuditedPair { bars, window, account, make: &|_| backtest.builder() };
    examine(&subject, plan, progress)
}

/// Audits the pipeline that `make` puts together, which is called afresh for each replay.
///
/// `make` is given that replay's prices, so whatever it works out from them ahead of time, or
/// shares with its actors, is audited too. Their dates may be moved, and they may end early.
///
/// # Errors
/// As for [`audit`].
pub fn audit_pipeline(
    bars: &[Bar],
    window: Window,
    plan: &AuditPlan,
    make: impl Fn(&[Bar]) -> PipelineBuilder,
) -> Result<Audit, Error> {
    let account = PairAccount::default();
    let subject = AuditedPair { bars, window, account, make: &|bars| Ok(make(bars)) };
    examine(&subject, plan, &Progress::default())
}

struct AuditedPair<'a> {
    bars: &'a [Bar],
    window: Window,
    account: PairAccount,
    make: &'a dyn Fn(&[Bar]) -> Result<PipelineBuilder, Error>,
}

impl Audited for AuditedPair<'_> {
    fn traded(&self) -> Range<usize> {
        self.window.locate(self.bars)
    }

    fn stamp(&self, position: usize) -> Stamp {
        self.bars[position].stamp()
    }

    fn play(&self, rerun: Rerun, observe: Observer) -> Result<Option<engine::Error>, Error> {
        let bars = self.altered(rerun);
        self.replay(rerun, &bars, &bars, observe)
    }

    /// Hands `make` other prices than the feed has, which only an actor that reads them can tell.
    fn uses_handed_prices(&self, first: &[Record]) -> Result<bool, Error> {
        for rerun in [Rerun::Raised(0), Rerun::Lowered(0)] {
            let (mut expected, mut same) = (first.iter(), true);
            let compare = &mut |record: &Record| same &= expected.next() == Some(record);
            let failure = self.replay(Rerun::Repeat, &self.altered(rerun), self.bars, compare)?;
            if failure.is_some() || !same {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl AuditedPair<'_> {
    fn altered(&self, rerun: Rerun) -> Vec<Bar> {
        let kept = if let Rerun::Cut(last) = rerun { &self.bars[..=last] } else { self.bars };
        let (y, x) = (rerun.factors(0), rerun.factors(1));
        let alter = |(position, mut bar): (usize, Bar)| {
            let scale = |prices: Legs| Legs::new(prices.y * y(position), prices.x * x(position));
            (bar.date, bar.close, bar.open) =
                (rerun.date(bar.date), scale(bar.close), bar.open.map(scale));
            bar
        };
        kept.iter().copied().enumerate().map(alter).collect()
    }

    /// Makes the pipeline from the `handed` prices, and plays it the `fed` ones.
    fn replay(
        &self,
        rerun: Rerun,
        handed: &[Bar],
        fed: &[Bar],
        observe: Observer,
    ) -> Result<Option<engine::Error>, Error> {
        let data = rerun.data(&self.account.data, |position| self.stamp(position));
        let account = PairAccount { data, ..self.account.clone() };
        let builder = (self.make)(handed)?.account(account).quiet();
        let builder = builder.trading_from(rerun.date(self.window.from));
        let (mut pipeline, days) = (builder.trading_to(Date::MAX).build()?, self.traded());
        let bars = &fed[days.start.saturating_sub(pipeline.warm_up())..rerun.end(days.end)];
        let played = try_block_on(async {
            if let Rerun::Cut(_) = rerun {
                for bar in bars {
                    pipeline.step(bar).await?.iter().for_each(&mut *observe);
                }
                return Ok(());
            }
            pipeline.run_with(feed::from_slice(bars), observe).await.map(drop)
        })?;
        Ok(played.err())
    }
}
