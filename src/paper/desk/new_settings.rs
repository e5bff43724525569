//! How a desk takes a change of settings, between two bars.
//!
//! Positions, waiting orders and the actors whose settings stay are left as they are. Each changed actor
//! is made afresh and shown its round's bars so far, so it stands as if it had always had those settings.

use std::collections::BTreeMap;

use spreadline_engine::book::{Book, BookKind, SpreadTrader};
use spreadline_engine::{Limits, Stamp};
use spreadline_feeds::live::Slice;
use spreadline_strategies::{ActorSpec, Strategy};

use super::trading::{Desk, check_opens};
use crate::paper::error::PaperResult;
use crate::paper::inputs::KnownInputs;
use crate::paper::journal::Journal;
use crate::paper::rounds::{AccountPlan, ChosenSpread, source_of, symbols_of};

impl Desk {
    /// Trades by the settings of `new` in place of those of `old`, from the bar `next` on. If that
    /// fails, the desk trades as it did.
    ///
    /// It only reads the journal, but a shared reference to that would keep the future from being `Send`.
    pub async fn change_settings(
        &mut self,
        old: &AccountPlan,
        new: &AccountPlan,
        next: &Slice,
        known: &KnownInputs,
        journal: &mut Journal,
    ) -> PaperResult<()> {
        let (before, after) = (&old.settings.strategy, &new.settings.strategy);
        if after.broker.fill != before.broker.fill {
            check_opens(new, next)?;
        }
        let mut traders = Vec::new();
        if spread_actors(before) != spread_actors(after) {
            traders = self.fresh_traders(new, next.stamp, journal)?;
        }
        // New actors read the series over all the bars that they are shown.
        self.renew_terms(old, known, spreadline_engine::Date::MIN.into());
        for (_, trader) in &mut traders {
            self.book.catch_up(trader).await?;
        }
        if after.risk != before.risk {
            self.take_risk_actor(new).await?;
        }

        let kept = kept_actors(before, after);
        for (serial, trader) in traders {
            self.book.replace_actors(serial, trader, &kept);
        }
        self.follow_settings(new);
        self.renew_terms(new, known, next.stamp);
        Ok(())
    }

    /// Gives the book the risk actor of `plan`, which first hears the marks that any earlier one did.
    pub(super) async fn take_risk_actor(&mut self, plan: &AccountPlan) -> PaperResult<()> {
        let strategy = &plan.settings.strategy;
        let (capital, days) = (strategy.broker.capital, strategy.days_per_year);
        let mut other = Book::new(BookKind::Portfolio, capital, days, Limits::default());
        plan.registry.add_risk_actor(&mut other, strategy)?;
        Ok(self.book.replace_risk_actor(other).await?)
    }

    /// A trader by `plan` for each spread that is being traded, with its serial number, and with the
    /// bars of its round before `next`.
    fn fresh_traders(
        &mut self,
        plan: &AccountPlan,
        next: Stamp,
        journal: &Journal,
    ) -> PaperResult<Vec<(usize, SpreadTrader)>> {
        // Carried spreads are of the round before.
        let mut by_round = BTreeMap::<usize, (_, Vec<usize>, Vec<ChosenSpread>)>::new();
        for serial in self.book.traded_serials() {
            let Some((round, chosen)) = self.spreads.get(&serial) else { continue };
            let (_, serials, spreads) =
                by_round.entry(round.number).or_insert((*round, Vec::new(), Vec::new()));
            serials.push(serial);
            spreads.push(chosen.clone());
        }
        let mut traders = Vec::new();
        for (round, serials, spreads) in by_round.into_values() {
            let history = source_of(plan).history(round, &symbols_of(&spreads), next, journal)?;
            traders.extend(serials.into_iter().zip(history.traders(
                &spreads,
                plan,
                &mut self.columns,
            )?));
        }
        Ok(traders)
    }
}

/// The actors that each spread has, in the order of their stages.
fn spread_actors(strategy: &Strategy) -> Vec<&ActorSpec> {
    let Strategy { estimator, signal, guards, sizer, .. } = strategy;
    [estimator, signal].into_iter().chain(guards).chain([sizer]).collect()
}

/// For each of the actors of `after`, the place of one of `before` that is just the same.
fn kept_actors(before: &Strategy, after: &Strategy) -> Vec<Option<usize>> {
    let mut unused = Vec::from_iter(spread_actors(before).into_iter().map(Some));
    let mut kept = Vec::new();
    for actor in spread_actors(after) {
        let place = unused.iter().position(|old| *old == Some(actor));
        if let Some(place) = place {
            unused[place] = None;
        }
        kept.push(place);
    }
    kept
}
