//! The audit of a lone basket, whose real legs are altered one by one.

use std::ops::Range;

use spreadline_engine::{self as engine, Stamp, Window};

use super::rerun::{Audited, Observer, Rerun};
use crate::basket::LoneBasket;
use crate::simulation::Simulation;
use crate::{Backtest, Error};

pub(super) struct AuditedBasket<'a> {
    pub backtest: &'a Backtest<'a>,
    pub basket: &'a LoneBasket,
    pub window: Window,
}

impl Audited for AuditedBasket<'_> {
    fn traded(&self) -> Range<usize> {
        self.basket.prices.locate(self.window)
    }

    fn stamp(&self, position: usize) -> Stamp {
        self.basket.prices.stamps()[position]
    }

    fn play(&self, rerun: Rerun, observe: Observer) -> Result<Option<engine::Error>, Error> {
        let mut backtest = self.backtest.clone();
        backtest.account.data = rerun.data(&backtest.account.data, |bar| self.stamp(bar));
        let rounds = backtest.rounds(self.window)?;
        let market = self.basket.prices.with_dates(|date| rerun.date(date));
        let prices = rerun.prices(&market);
        let simulation = Simulation::new(backtest.registry, &backtest.strategy, &rounds, &prices);
        match simulation.until(rerun.end(self.traded().end)).replay_with(observe) {
            Ok(_) => Ok(None),
            Err(Error::Replay(failure)) => Ok(Some(failure)),
            Err(other) => Err(other),
        }
    }
}
