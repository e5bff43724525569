//! A scenario's account: its instruments, funding rates and series, read and put on the prices' bars.

use std::collections::BTreeMap;
use std::sync::Arc;

use spreadline_engine::book::{AccountData, FundingRate, SymbolData};
use spreadline_engine::market::KnownValues;
use spreadline_engine::{Date, Instrument, InstrumentKind, Warning, WarningKind};
use spreadline_feeds::files::{Funding, FundingSeries, read_funding};
use spreadline_feeds::{Perpetual, PriceSeries, Timetable};

use super::data::read_data;
use super::names::some_of;
use crate::Error;
use crate::scenario::settings::ScenarioSettings;

/// A symbol that may be traded, with its [adjustments](spreadline_feeds::PriceSeries::adjustments),
/// and its funding rates and lot size if those were downloaded.
pub(super) type TradedSymbol<'a> = (&'a str, &'a [(Date, f64)], Option<&'a Perpetual>);

/// What a scenario's account knows, under the prices' spelling of each symbol.
#[derive(Debug, Clone, Default)]
pub(crate) struct AccountSetup {
    pub data: Arc<AccountData>,
    pub(super) instruments: BTreeMap<String, Instrument>,
    pub(super) funding: BTreeMap<String, FundingSeries>,
    /// How many symbols have the funding rates that were downloaded with their prices.
    pub downloaded_funding: usize,
    /// How many have the lot size that was.
    pub downloaded_lots: usize,
    /// What a reader of any result should know about these.
    pub(super) warnings: Vec<Warning>,
}

impl AccountSetup {
    /// Reads the files that `settings` name, for these `symbols`. `closes` has the prices that its series name.
    pub(super) fn read(
        settings: &ScenarioSettings,
        symbols: &[TradedSymbol],
        closes: &[PriceSeries],
    ) -> Result<Self, Error> {
        let names = Vec::from_iter(symbols.iter().map(|(name, ..)| *name));
        let mut account = Self::default();
        account.find_instruments(settings, &names)?;
        account.read_funding(settings, &names)?;
        account.add_downloaded(settings, symbols);
        let series = read_data(settings, &names, closes, &mut account.warnings)?;
        let mut data = AccountData { series, ..Default::default() };
        let keeps_adjustments = settings.counts_real_shares();
        for (symbol, adjustments, _) in symbols {
            let adjustments = adjustments.iter().filter(|_| keeps_adjustments);
            let own = SymbolData {
                instrument: account.instruments.get(*symbol).copied().unwrap_or_default(),
                funding: account
                    .funding
                    .get(*symbol)
                    .map_or(Vec::new(), |it| on_bars(it, &settings.files.timetable)),
                adjustments: KnownValues::new(
                    adjustments.map(|(date, factor)| ((*date).into(), *factor)),
                ),
            };
            account.check_kind(settings, symbol, &own)?;
            // The prices are in the account's currency by now.
            let mut plain = SymbolData::default();
            plain.instrument.currency = own.instrument.currency;
            if own != plain {
                data.symbols.insert((*symbol).to_owned(), Arc::new(own));
            }
        }
        Ok(Self { data: Arc::new(data), ..account })
    }

    /// How many of the symbols that may be traded have an instrument.
    pub fn instrument_count(&self) -> usize {
        self.instruments.len()
    }

    fn warn(&mut self, kind: WarningKind, text: impl Into<String>) {
        self.warnings.push(Warning::new(kind, text));
    }

    fn find_instruments(
        &mut self,
        settings: &ScenarioSettings,
        symbols: &[&str],
    ) -> Result<(), Error> {
        let (by_place, mut unknown) = settings.account.instruments_of(symbols)?;
        self.instruments =
            by_place.into_iter().map(|(at, it)| (symbols[at].to_owned(), it)).collect();
        unknown.retain(|name| {
            let mut untraded =
                settings.benchmark.as_deref().into_iter().chain(settings.account.data_symbols());
            !untraded.any(|it| it.eq_ignore_ascii_case(name))
        });
        if !unknown.is_empty() {
            let known = some_of(symbols.iter().map(|it| (*it).to_owned()));
            let unknown = some_of(unknown.into_iter().map(str::to_owned));
            self.warn(
                WarningKind::Settings,
                format!("`instruments` has terms for {unknown}, and no symbol of the prices that are traded ({known}) is named so; those terms are not used. Check the spelling"),
            );
        }
        Ok(())
    }

    fn read_funding(&mut self, settings: &ScenarioSettings, symbols: &[&str]) -> Result<(), Error> {
        let Funding { series, warnings, .. } = read_funding_files(settings, symbols)?;
        self.funding = series.into_iter().map(|it| (it.symbol.clone(), it)).collect();
        self.warnings.extend(WarningKind::Prices.of_each(warnings));
        Ok(())
    }

    /// Makes each symbol that was downloaded as a perpetual one, with the exchange's funding rates
    /// and lot size where the scenario gives none of its own.
    fn add_downloaded(&mut self, settings: &ScenarioSettings, symbols: &[TradedSymbol]) {
        let broker_has_lot = settings.strategy.broker.lot > 0.0 || settings.varies("broker.lot");
        for &(symbol, _, perpetual) in symbols {
            let Some(Perpetual { funding, lot, .. }) = perpetual else { continue };
            let instrument = self.instruments.entry(symbol.to_owned()).or_default();
            instrument.kind.get_or_insert(InstrumentKind::Perpetual);
            if !broker_has_lot && instrument.lot.is_none() && lot.is_some() {
                instrument.lot = *lot;
                self.downloaded_lots += 1;
            }
            if !funding.is_empty() && !self.funding.contains_key(symbol) {
                let series = FundingSeries::downloaded(symbol, "the feed", funding.clone());
                self.funding.insert(symbol.to_owned(), series);
                self.downloaded_funding += 1;
            }
        }
    }

    /// Refuses a future in another currency, and warns of funding rates that change a symbol's kind.
    fn check_kind(
        &mut self,
        settings: &ScenarioSettings,
        symbol: &str,
        data: &SymbolData,
    ) -> Result<(), Error> {
        if data.instrument.kind.is_some_and(|kind| kind != data.kind()) {
            let text = format!(
                "{symbol} has funding rates, so it is traded as a perpetual whatever its `kind` says; if it is none, leave its rates out"
            );
            self.warn(WarningKind::Settings, text);
        }
        settings.account.check_currency_of(symbol, data.instrument.currency, data.kind())
    }
}

/// Reads the rates that the files under `funding` have for these `symbols`.
pub(crate) fn read_funding_files(
    settings: &ScenarioSettings,
    symbols: &[&str],
) -> Result<Funding, Error> {
    let mut all = Funding::default();
    for file in &settings.account.funding {
        let source = settings.account.frames.source(&file.file, file.symbol.as_deref());
        all.add(read_funding(&source, &file.reading(&settings.files))?)?;
    }
    Ok(all.of_symbols(symbols)?)
}

/// Each rate of `series`, with the bar on which it falls due.
fn on_bars(series: &FundingSeries, timetable: &Timetable) -> Vec<FundingRate> {
    series.payments.iter().map(|it| timetable.funding_rate(it.at, it.rate)).collect()
}
