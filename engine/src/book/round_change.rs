//! A round's first bar: the old spreads close or are carried, and the new ones warm up.

use super::state::{Book, BookKind, NextRound};
use crate::account::SpreadId;
use crate::error::StepResult;
use crate::events::source::ENGINE;
use crate::spread::{CloseOut, PriceKey, SpreadTrader};
use crate::{Event, Quote, Round, Stamp};

impl Book {
    /// Ends the old round, and warms up the new spreads with the account at `equity`.
    pub(super) async fn change_round(
        &mut self,
        now: Stamp,
        quotes: &(impl Fn(PriceKey) -> Option<Quote> + Sync),
        equity: f64,
    ) -> StepResult {
        let Some(NextRound { number, mut spreads }) = self.next_round.take() else { return Ok(()) };
        self.leaving = std::mem::take(&mut self.spreads);
        if self.carries_positions {
            self.carry_open_positions(now).await?;
        }
        for spread in &mut self.leaving {
            spread.look_up(now, quotes)?;
        }
        // Netted, they close later in the bar, in one batch with the carried spreads' orders.
        if !self.account.is_netted() {
            self.close_leaving_spreads(now).await?;
            self.settle_leaving_spreads();
        }

        for spread in &mut spreads {
            spread.join(&mut self.account, now);
            spread.round = number;
            spread.is_paused = self.pauses.include(spread.pair(), spread.legs().held_symbols());
            match self.kind {
                BookKind::LonePair => self.account.dedicate_to(spread.id()),
                BookKind::Portfolio => spread.name_in_events(),
            }
        }
        if let Some(risk) = &mut self.risk {
            risk.join(&self.account, now);
        }
        if self.kind == BookKind::Portfolio {
            let pairs = spreads.iter().map(|spread| spread.pair().clone()).collect();
            self.log.push(now, None, ENGINE, Event::Round(Box::new(Round { number, pairs })));
        }
        for spread in &mut spreads {
            spread.show_equity(&self.account, equity);
            let played = spread.play_history(&mut self.account, &mut self.log, now).await;
            played.map_err(|error| spread.blame(error))?;
        }
        // The carried spreads go first. Appending to them would copy every new one, and spreads are large.
        spreads.splice(0..0, self.spreads.drain(..));
        self.spreads = spreads;
        Ok(())
    }

    /// Takes back each leaving spread that has a position, unless that has been carried once already.
    async fn carry_open_positions(&mut self, now: Stamp) -> StepResult {
        let Self { account, log, spreads, leaving, .. } = self;
        spreads.extend(leaving.extract_if(.., |spread| {
            let ledger = account.ledger(spread.id());
            ledger.position().is_some() && !ledger.is_carried()
        }));
        for spread in spreads {
            spread.carry(account, log, now).await.map_err(|error| spread.blame(error))?;
        }
        Ok(())
    }

    /// Closes the positions of the spreads whose round has ended.
    pub(super) async fn close_leaving_spreads(&mut self, now: Stamp) -> StepResult {
        let Self { account, log, leaving, .. } = self;
        for spread in leaving {
            let closed = spread.close_out(account, log, now, CloseOut::EndOfRound).await;
            closed.map_err(|error| spread.blame(error))?;
        }
        Ok(())
    }

    /// Takes those spreads, which are flat by now, off the account.
    pub(super) fn settle_leaving_spreads(&mut self) {
        if self.leaving.is_empty() {
            return;
        }
        let ledgers = Vec::from_iter(self.leaving.iter().map(SpreadTrader::id));
        self.leaving.clear();
        self.account.close_ledgers(&ledgers);
        for (place, spread) in self.spreads.iter_mut().enumerate() {
            spread.move_to(SpreadId::at(place));
        }
    }

    /// A carried spread is gone once it is flat.
    pub(super) fn retire_flat_carried_spreads(&mut self) {
        for spread in &mut self.spreads {
            let ledger = self.account.ledger(spread.id());
            if ledger.is_carried() && ledger.position().is_none() {
                spread.retire();
            }
        }
    }
}
