//! New terms and rates for an account that is already trading, as a paper account gets them.

use std::sync::Arc;

use super::broker::BrokerSettings;
use super::carrying::BarPoint;
use super::data::AccountData;
use super::limits::Limits;
use super::state::{Account, SpreadId};
use crate::Stamp;

impl Account {
    /// Puts every spread on `broker`'s terms, with the instruments and rates of `data`. `last_bars` has
    /// each spread's last bar, up to which it has paid its funding.
    pub fn change_terms(
        &mut self,
        broker: BrokerSettings,
        data: Arc<AccountData>,
        last_bars: impl Iterator<Item = Stamp>,
    ) {
        self.set_data(data.clone());
        let mut previous = None;
        for (place, last_bar) in last_bars.enumerate() {
            let set = self.ledgers[place].table.set.clone();
            let table = self.table_for(&set, broker, previous);
            previous = Some(table.clone());
            let ledger = self.ledger_mut(SpreadId::at(place));
            ledger.take_terms(table, &data);
            ledger.start_funding(BarPoint::Close(last_bar));
        }
        self.committed = None;
        self.note_terms();
    }

    /// Sets the limits that later orders must pass.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }
}
