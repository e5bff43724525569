//! What a source knows of perpetual futures, besides their bars.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::files::FundingPayment;

/// The funding rates and lot sizes that a source has downloaded, by symbol as its bars spell them.
#[derive(Debug, Clone, Default)]
pub struct Perpetuals {
    /// The rates of every symbol that was asked for, oldest first, even if it has none. They may
    /// repeat those of an earlier poll, and may be later than the newest bar.
    pub funding: BTreeMap<String, Vec<FundingPayment>>,
    /// The step in which each symbol's quantity is counted, where that is known.
    pub lots: BTreeMap<String, f64>,
}

/// Where a source leaves [`Perpetuals`] until its feed's user takes them.
#[derive(Clone, Default)]
pub(crate) struct PerpetualsInbox(Arc<Mutex<Perpetuals>>);

impl PerpetualsInbox {
    /// Keeps each rate once, so that polls don't fill an inbox that is never emptied with repeats.
    #[cfg(feature = "providers")]
    pub fn add(&self, symbol: &str, rates: &[FundingPayment], lot: Option<f64>) {
        let mut inbox = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = inbox.funding.entry(symbol.to_owned()).or_default();
        known.extend(rates);
        known.sort_by_key(|payment| payment.at);
        known.dedup_by_key(|payment| payment.at);
        inbox.lots.extend(lot.map(|lot| (symbol.to_owned(), lot)));
    }

    pub fn take(&self) -> Perpetuals {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
