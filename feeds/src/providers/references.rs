//! Asks a provider for the series that a live feed reads besides its symbols.

use chrono::TimeDelta;
use spreadline_engine::{Stamp, WarningKind};

use super::download::BarQuery;
use super::error::ProviderError;
use super::provider::Provider;
use crate::exchange_rates::{CurrencyPair, OLDEST_RATE};
use crate::live::plan::FeedPlan;

impl Provider {
    /// What this provider calls the rate of `pair`.
    #[doc(hidden)]
    pub fn symbol_of_rate(&self, pair: CurrencyPair) -> String {
        let [plain, of_yahoo, ..] = pair.symbols();
        if self.name() == "yahoo" { of_yahoo } else { plain }.to_string()
    }

    /// Downloads the references of `plan`, and sets them aside there.
    ///
    /// # Errors
    /// If one cannot be had. But a symbol that the provider no longer knows stops only a new account: a
    /// running one goes on with what it last saw of it.
    pub(super) async fn download_references(
        &self,
        plan: &FeedPlan,
        is_first_poll: bool,
    ) -> Result<(), ProviderError> {
        let references = &plan.references;
        if references.is_empty() {
            return Ok(());
        }
        let rates = references.exchange_rates.iter().map(|pair| self.symbol_of_rate(*pair));
        let names = Vec::from_iter(references.symbols.iter().map(ToString::to_string).chain(rates));
        let names = Vec::from_iter(names.iter().map(String::as_str));
        let first_bar = if is_first_poll { plan.first_surveyed() } else { plan.first_wanted() };
        // The first bar takes the latest value that was known by then.
        let from = first_bar.map(|bar| Stamp::from(bar.date - TimeDelta::days(OLDEST_RATE + 1)));
        let table = self.timetable.clone();
        let wanted = BarQuery { from, to: None, table, quoted: false, is_live: true };
        let outcome = self.download_all(&names, wanted.clone(), false).await;
        for (_, error) in outcome.failures {
            if plan.overlap.is_none() || !error.is_about_the_symbol() {
                return Err(error);
            }
            plan.monitor.warnings.warn(WarningKind::Feed, error.to_string());
        }
        let downloads = outcome.downloads.into_iter();
        let mut rows =
            downloads.map(|(name, download)| (name.into(), download.bars(&wanted))).collect();
        references.take_rows(&mut rows);
        Ok(())
    }
}
