//! Downloads of past prices.

use std::sync::Arc;

use chrono::{Datelike, TimeDelta};
use spreadline_engine::{Date, Stamp, WarningKind};

use super::download::{BarQuery, Currencies};
use super::error::ProviderError;
use super::provider::Provider;
use crate::{PriceSeries, checks};

/// What came of a download of several symbols.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Histories {
    /// The symbols that have prices, in the order asked for.
    pub series: Vec<PriceSeries>,
    /// Why others have none.
    pub failures: Vec<ProviderError>,
    /// The symbols that were given up on, after the last failure.
    pub untried: Vec<String>,
    /// What looks wrong in the prices. They pass the same checks as files.
    pub warnings: Vec<String>,
    /// What the prices are quoted in.
    pub currencies: Currencies,
}

impl Provider {
    /// Downloads a symbol's finished bars, adjusted for splits and dividends. A bound that is
    /// `None` is open. Warnings about them go to the provider's [channel](Self::warning_to).
    ///
    /// # Errors
    /// If the symbol or a key is wrong, the range has no prices, or the provider keeps failing.
    pub async fn history(
        &self,
        symbol: &str,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<PriceSeries, ProviderError> {
        let mut found = self.histories(&[symbol], from, to).await;
        for warning in found.warnings {
            self.endpoint.monitor.warnings.warn(WarningKind::Prices, warning);
        }
        found.series.pop().ok_or_else(|| found.failures.remove(0))
    }

    /// Downloads several symbols, as many at once as the provider allows. One that fails costs no
    /// other its prices, unless the provider is down.
    pub async fn histories(
        &self,
        symbols: &[impl AsRef<str>],
        from: Option<Date>,
        to: Option<Date>,
    ) -> Histories {
        let symbols: Vec<&str> = symbols.iter().map(AsRef::as_ref).collect();
        if let Err(error) = self.check_kept(from.or(to)) {
            return Histories { failures: vec![error], ..Histories::default() };
        }
        let table = self.timetable.clone();
        let wanted =
            BarQuery { from: from.map(Stamp::from), to, table, quoted: false, is_live: false };
        let outcome = self.download_all(&symbols, wanted.clone(), false).await;
        let (name, mut found) = (self.name(), Histories::default());
        let (needed_from, now) = (self.needed_from.or(from), self.endpoint.clock.now());
        for (symbol, mut download) in outcome.downloads {
            if let Some(short) = &download.short_history {
                let limit = short.describe(name, now);
                if let Some(from) = needed_from.or(to).filter(|it| *it < short.first_day(now)) {
                    let symbol = symbol.to_owned();
                    found.failures.push(ProviderError::NotKept { symbol, from, limit });
                    continue;
                }
                if needed_from.is_none() && !found.warnings.contains(&limit) {
                    found.warnings.push(limit);
                }
            }
            found
                .warnings
                .extend(download.odd_rows_warning(name, symbol, |row| wanted.covers(row)));
            let column = if self.venue().is_some() { "close" } else { "adj close" };
            let (mut series, mut empty) = (PriceSeries::new(symbol, name, column), Vec::new());
            for (stamp, row) in download.bars(&wanted) {
                match row {
                    Some(quote) => {
                        series.push_at(stamp, quote.close, quote.open);
                        series.push_adjustment(stamp.date, quote.close / quote.quoted);
                    }
                    None => empty.push(stamp),
                }
            }
            if series.dates.is_empty() {
                found.failures.push(self.no_prices(symbol, &wanted));
                continue;
            }
            found.warnings.extend(empty.last().map(|last| {
                let (count, noun) = (empty.len(), series.bar_noun());
                format!(
                    "{name} lists {count} of {symbol}'s {noun}s without a price, the last on {last}"
                )
            }));
            series.perpetual = download.perpetual.take().map(Arc::new);
            download.warnings.retain(|warning| !found.warnings.contains(warning));
            found.warnings.append(&mut download.warnings);
            found.currencies.add(symbol, &download);
            found.series.push(series);
        }
        found.warnings.extend(self.late_start_warning(needed_from, &found.series));
        found.warnings.extend(checks::warnings(&found.series));
        found.failures.extend(outcome.failures.into_iter().map(|(_, error)| error));
        found.untried = outcome.untried.into_iter().map(str::to_owned).collect();
        found
    }

    /// Checks that the provider still has the bars of the day `from`.
    ///
    /// # Errors
    /// If it does not, with how much it keeps.
    #[doc(hidden)]
    pub fn check_kept(&self, from: Option<Date>) -> Result<(), ProviderError> {
        let Some((from, days)) = from.zip(self.days_kept()) else { return Ok(()) };
        let first = (self.endpoint.clock.now() - TimeDelta::days(days)).date_naive();
        if from >= first {
            return Ok(());
        }
        Err(ProviderError::Setup(format!(
            "{} keeps {} bars for only the last {days} days, back to {first}, and {from} is before that; use later dates, longer bars, or another provider",
            self.name(),
            self.timetable.interval
        )))
    }

    /// A warning if prices are needed from before the provider's first year, and none came.
    fn late_start_warning(&self, needed_from: Option<Date>, all: &[PriceSeries]) -> Option<String> {
        let (year, needed_from) = (self.first_year()?, needed_from?);
        let first = all.iter().filter_map(|series| series.dates.first()).min()?;
        (needed_from.year() < year && first.year() >= year).then(|| {
            format!(
                "{}'s history begins in {year}, so the prices from {needed_from} until then are missing; use later dates, or another provider",
                self.name()
            )
        })
    }

    pub(super) fn no_prices(&self, symbol: &str, wanted: &BarQuery) -> ProviderError {
        let mut range = wanted.range();
        if let Some((year, to)) = self.first_year().zip(wanted.to)
            && to.year() < year
        {
            range += &format!(", since its history begins in {year}");
        }
        ProviderError::NoPrices { provider: self.name(), symbol: symbol.to_owned(), range }
    }
}
