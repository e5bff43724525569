//! A spread whose settings change in the middle of its round, as a paper account's may.

use super::trader::SpreadTrader;
use crate::account::Account;
use crate::actors::DataReader;
use crate::error::StepResult;
use crate::events::EventLog;
use crate::{Bar, Limits};

impl SpreadTrader {
    /// Adds the `bars` that follow its [history](Self::with_history), for a trader that is to
    /// [replace another's actors](crate::book::Book::replace_actors).
    #[must_use]
    pub fn with_later_bars(mut self, bars: &[Bar]) -> Self {
        self.history.extend_from_slice(bars);
        self
    }

    /// Plays all those bars with the series of `real`, on an account of its own where it takes no position.
    pub(crate) async fn catch_up(&mut self, real: &Account) -> StepResult {
        let Some(first) = self.history.first().map(Bar::stamp) else { return Ok(()) };
        let mut account = Account::new(real.equity(), Limits::default());
        account.set_data(real.data().clone());
        let mut log = EventLog::new();
        log.keeps_routine = false;
        self.join(&mut account, first);
        self.is_paused = true;
        self.show_equity(&account, real.equity());
        for bar in std::mem::take(&mut self.history) {
            self.play_earlier_bar(&mut account, &mut log, bar).await?;
            log.clear();
        }
        Ok(())
    }

    /// Takes the actors of `newer`, except where `kept` gives the place of one of its own to keep.
    pub(crate) fn take_actors(&mut self, newer: Self, kept: &[Option<usize>]) {
        self.actors.replace_actors(newer.actors, kept);
    }

    /// Has its actors read the series that `account` now has, from the next bar on.
    pub(crate) fn follow_series(&mut self, account: &Account) {
        self.data = DataReader::continuing(account.series(), &mut self.actors.ctx);
    }
}
