//! What a paper account asks of its book between two bars, and a replay never does.

use std::sync::Arc;

use super::state::Book;
use crate::account::{AccountData, DealByLeg, FundingRate, LateFunding};
use crate::market::SpreadLegs;
use crate::spread::{SpreadState, SpreadTrader};
use crate::{BrokerSettings, Error, Limits, Pair, Stamp};

/// Where a spread stands, leg by leg. Each list is in the order of [`SpreadLegs::symbols`].
#[derive(Debug)]
pub struct SpreadByLeg<'a> {
    /// How many spreads joined the account before it.
    pub serial: usize,
    /// Where its Y and X stand.
    pub state: SpreadState,
    /// Its legs.
    pub legs: &'a SpreadLegs,
    /// What its waiting order would buy at its last closes. It is empty if none waits.
    pub to_buy: Vec<f64>,
    /// Whether that order raises its size, and so is cancelled if the position is carried.
    pub order_raises_size: bool,
    /// The last close of X.
    pub price_of_x: f64,
}

impl Book {
    /// Has the account log its orders and fills by leg, and remember what late rates need.
    pub fn go_live(&mut self) {
        self.account.keep_leg_log();
        self.account.keep_funding_history();
    }

    /// The orders and fills since the last call: one for each such event, in the same order.
    pub fn take_deals(&mut self) -> Vec<DealByLeg> {
        self.account.take_leg_log()
    }

    /// Equity less the maintenance margin on the last bar, if there is such a margin.
    pub fn take_margin_to_spare(&mut self) -> Option<f64> {
        self.account.take_margin_to_spare()
    }

    /// As [`spreads`](Self::spreads), with their legs.
    pub fn spreads_by_leg(&self) -> impl Iterator<Item = SpreadByLeg<'_>> {
        self.current_spreads().map(|spread| {
            let (state, ledger) =
                (spread.state(Some(&self.account)), self.account.ledger(spread.id()));
            let to_buy = match state.waiting_order {
                Some(_) => self.account.shares_to_buy(spread.id(), spread.now()),
                None => Vec::new(),
            };
            SpreadByLeg {
                serial: ledger.serial(),
                state,
                legs: spread.legs(),
                to_buy,
                order_raises_size: ledger.waiting().is_some_and(|order| ledger.raises_size(order)),
                price_of_x: ledger.prices().x,
            }
        })
    }

    /// The serial numbers of those whose prices have not stopped.
    pub fn traded_serials(&self) -> impl Iterator<Item = usize> {
        let traded = self.current_spreads().filter(|spread| !spread.is_dropped);
        traded.map(|spread| self.account.ledger(spread.id()).serial())
    }

    /// The serial number of each spread whose order waits, and the bars until that is due.
    pub fn waiting_orders(&self) -> impl Iterator<Item = (usize, usize)> {
        let ledgers = self.spreads.iter().map(|spread| self.account.ledger(spread.id()));
        ledgers.filter_map(|ledger| Some((ledger.serial(), ledger.order_due_in()?)))
    }

    /// This round's spreads whose prices have stopped.
    pub fn dropped_spreads(&self) -> impl Iterator<Item = &Pair> {
        let is_carried = |spread: &SpreadTrader| self.account.ledger(spread.id()).is_carried();
        self.spreads
            .iter()
            .filter(move |it| it.is_dropped && !is_carried(it))
            .map(SpreadTrader::pair)
    }

    /// The oldest bar that is some spread's last. No spread needs a rate or a value from before it.
    pub fn oldest_last_bar(&self) -> Option<Stamp> {
        let trading = self.spreads.iter().filter(|spread| !spread.is_dropped);
        trading.map(SpreadTrader::now).chain(self.last_bar).min()
    }

    /// Puts every spread on the terms of `broker`, with the instruments, rates and series of `data`.
    /// Rates of a bar that a spread has had are left to [`charge_late_funding`](Self::charge_late_funding).
    pub fn change_terms(&mut self, broker: BrokerSettings, data: Arc<AccountData>) {
        self.account.change_terms(broker, data, self.spreads.iter().map(SpreadTrader::now));
        for spread in &mut self.spreads {
            spread.follow_series(&self.account);
        }
        if let Some(risk) = &mut self.risk {
            risk.follow_series(&self.account);
        }
    }

    /// Sets the limits that later orders must pass.
    pub fn set_limits(&mut self, limits: Limits) {
        self.account.set_limits(limits);
    }

    /// Charges a `rate` of `symbol` to the positions that would have paid it, had it been known on
    /// its bar. `None` if it is older than the account remembers.
    pub fn charge_late_funding(&mut self, symbol: &str, rate: &FundingRate) -> Option<LateFunding> {
        let paid = self.account.charge_late_funding(symbol, rate);
        for spread in &mut self.spreads {
            spread.show_ledger(&self.account);
        }
        paid
    }

    /// Brings `newer` up to the last bar, so that it can [replace](Self::replace_actors) a spread's
    /// actors. The book stays as it is.
    ///
    /// # Errors
    /// If one of its actors fails.
    pub async fn catch_up(&mut self, newer: &mut SpreadTrader) -> Result<(), Error> {
        newer.catch_up(&self.account).await.map_err(|error| *error)
    }

    /// Gives the spread of this `serial` number the actors of `newer`, except where `kept` gives the
    /// place of one of its own to keep. Actors have their places in the order of their stages.
    pub fn replace_actors(&mut self, serial: usize, newer: SpreadTrader, kept: &[Option<usize>]) {
        let account = &self.account;
        let is_meant = |spread: &&mut SpreadTrader| account.ledger(spread.id()).serial() == serial;
        if let Some(spread) = self.spreads.iter_mut().find(is_meant) {
            spread.take_actors(newer, kept);
        }
    }

    /// Gives the account the risk actor of `other`, once that has heard the latest marks that any
    /// earlier one did.
    ///
    /// # Errors
    /// If it fails on one of those. The book then stays as it is.
    pub async fn replace_risk_actor(&mut self, other: Self) -> Result<(), Error> {
        let Some(mut newer) = other.risk else { return Ok(()) };
        let marks = self.risk.as_ref().map(|older| older.latest_marks()).unwrap_or_default();
        newer.catch_up(&self.account, marks).await.map_err(|error| *error)?;
        self.risk = Some(newer);
        Ok(())
    }
}
