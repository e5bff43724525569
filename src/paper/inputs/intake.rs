//! Finds what is new with each bar, in the feed and in the scenario's files.

use std::collections::{BTreeMap, BTreeSet};

use spreadline_engine::market::Symbol;
use spreadline_engine::{InstrumentKind, Stamp, WarningChannel};
use spreadline_feeds::Timetable;
use spreadline_feeds::files::FundingPayment;
use spreadline_feeds::live::{MarketFeed, Slice, Time};

use super::currency::{ConvertedBar, CurrencyConverter};
use super::files::{InputFiles, Reading};
use super::known::{KnownInputs, first_needed};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::journal::{BarInputs, Journal, RateSeen, ValueSeen, bar_key};
use crate::paper::settings::{AccountSettings, Instruments};
use crate::scenario::{AccountKeys, known_close};

pub struct Intake {
    pub converter: CurrencyConverter,
    account: AccountKeys,
    instruments: Instruments,
    timetable: Timetable,
    warnings: WarningChannel,
    files: Option<InputFiles>,
    /// The symbols that the files are read for: all that may be traded.
    symbols: BTreeSet<String>,
    /// The closes that series are made of, by symbol, until their bar comes.
    closes: BTreeMap<String, BTreeMap<Stamp, f64>>,
    /// Likewise each perpetual's funding rates.
    rates: BTreeMap<String, BTreeMap<Time, f64>>,
    lots: BTreeMap<String, f64>,
}

impl Intake {
    /// # Errors
    /// If a file of the scenario can't be read.
    pub fn new(
        settings: &AccountSettings,
        journal: &Journal,
        warnings: WarningChannel,
    ) -> PaperResult<Self> {
        let mut intake = Self {
            converter: CurrencyConverter::new(settings, journal)?,
            account: settings.account_keys(),
            instruments: Instruments::of(settings),
            timetable: settings.timetable(),
            warnings,
            files: settings.scenario().and_then(|scenario| InputFiles::of(scenario)),
            symbols: settings.feed_symbols().into_iter().collect(),
            closes: BTreeMap::new(),
            rates: BTreeMap::new(),
            lots: BTreeMap::new(),
        };
        if let Some(last) = journal.slices_before(i64::MAX, 1)?.pop() {
            intake.note_symbols(&last);
        }
        if !intake.symbols.is_empty() {
            intake.read_files()?;
        }
        Ok(intake)
    }

    /// Takes all that came with the `feed`'s bar `slice`, and puts that into the account's currency.
    pub fn receive(&mut self, feed: &mut MarketFeed, slice: Slice) -> ConvertedBar {
        for series in feed.take_references() {
            self.converter.receive(&series);
            if self.account.data_symbols().any(|name| Symbol::new(name).is(&series.symbol)) {
                let closes = series.stamps().zip(series.closes.iter().copied());
                self.closes.entry(series.symbol.clone()).or_default().extend(closes);
            }
        }
        let perpetuals = feed.take_perpetuals();
        self.lots.extend(perpetuals.lots);
        for (symbol, payments) in perpetuals.funding {
            self.offer_rates(symbol, &payments);
        }
        self.note_symbols(&slice);
        self.converter.convert_bar(slice)
    }

    /// What is new with a bar of history. Files will still be there when trading starts.
    pub fn of_history(&mut self, slice: &Slice, known: &KnownInputs) -> BarInputs {
        BarInputs { values: self.new_closes(slice, known), ..BarInputs::default() }
    }

    /// What is new with a bar that is traded, and any note about the files. A series' first values
    /// are those that the bars from `first_needed` on need.
    pub fn of_traded_bar(
        &mut self,
        slice: &Slice,
        first_needed: Stamp,
        known: &KnownInputs,
        journal: &Journal,
    ) -> PaperResult<(BarInputs, Option<String>)> {
        let note = self.read_files()?;
        let mut inputs = self.of_history(slice, known);
        inputs.values.extend(self.new_values(slice.stamp, first_needed, known));
        inputs.perpetuals = self.new_perpetuals(known)?;
        inputs.funding = self.new_rates(slice.stamp, journal)?;
        Ok((inputs, note))
    }

    fn note_symbols(&mut self, slice: &Slice) {
        for (symbol, _) in slice.quotes().iter().filter(|_| self.files.is_some()) {
            if !self.symbols.contains(&**symbol) {
                self.symbols.insert(symbol.to_string());
            }
        }
    }

    fn read_files(&mut self) -> PaperResult<Option<String>> {
        let Some(files) = &mut self.files else { return Ok(None) };
        match files.read(&self.symbols, &self.warnings)? {
            Reading::Unchanged => {}
            Reading::New(funding) => {
                for series in funding {
                    self.offer_rates(series.symbol, &series.payments);
                }
            }
            Reading::Failed(cause) => {
                return Ok(Some(format!("{cause}. The account goes on with what it had read")));
            }
        }
        Ok(None)
    }

    fn offer_rates(&mut self, symbol: String, payments: &[FundingPayment]) {
        let rates = self.rates.entry(symbol).or_default();
        for payment in payments {
            rates.entry(payment.at).or_insert(payment.rate);
        }
    }

    /// The values of the series that are some symbol's closes, up to those of `slice`.
    fn new_closes(&mut self, slice: &Slice, known: &KnownInputs) -> Vec<ValueSeen> {
        let mut values = Vec::new();
        for (name, keys) in &self.account.data {
            let Some(symbol) = keys.closes_of().map(Symbol::new) else { continue };
            let mut closes = Vec::new();
            if let Some((own, waiting)) = self.closes.iter().find(|(own, _)| symbol.is(own)) {
                for (bar, close) in waiting.range(..=slice.stamp) {
                    closes.extend(
                        self.converter.convert_close(own, *bar, *close).map(|it| (*bar, it)),
                    );
                }
            } else if let Some(at) = symbol.place_among(slice.quotes().iter().map(|it| &*it.0)) {
                closes.push((slice.stamp, slice.quotes()[at].1.close));
            }
            let latest = known.latest_value(name, &None);
            for (bar, close) in closes {
                let (known_from, value) = known_close(bar, close, keys, &self.timetable);
                if Some(known_from) > latest {
                    values.push(ValueSeen { name: name.clone(), symbol: None, known_from, value });
                }
            }
        }
        for waiting in self.closes.values_mut() {
            *waiting = waiting.split_off(&slice.stamp);
        }
        values
    }

    /// The files' values that are known by the close of `bar`, and later than any that the account has.
    fn new_values(&self, bar: Stamp, needed_from: Stamp, known: &KnownInputs) -> Vec<ValueSeen> {
        let mut values = Vec::new();
        for (name, series) in self.files.iter().flat_map(|files| &files.series) {
            for (symbol, all) in series.parts() {
                let (symbol, all) = (symbol.map(str::to_owned), all.all());
                let first = match known.latest_value(name, &symbol) {
                    Some(latest) => all.partition_point(|(known_from, _)| *known_from <= latest),
                    None => first_needed(all, |it| it.0, needed_from),
                };
                for &(known_from, value) in all[first..].iter().take_while(|it| it.0 <= bar) {
                    values.push(ValueSeen {
                        name: name.clone(),
                        symbol: symbol.clone(),
                        known_from,
                        value,
                    });
                }
            }
        }
        values
    }

    fn new_perpetuals(&self, known: &KnownInputs) -> PaperResult<Vec<(String, Option<f64>)>> {
        let mut new = Vec::new();
        for symbol in self.rates.keys() {
            let lot = self.lots.get(symbol).copied();
            if known.perpetual(symbol).is_none_or(|it| lot.is_some() && lot != it.lot) {
                let currency = self.instruments.get(symbol).currency;
                let checked =
                    self.account.check_currency_of(symbol, currency, InstrumentKind::Perpetual);
                checked.map_err(|error| PaperError::Input(error.to_string()))?;
                new.push((symbol.clone(), lot));
            }
        }
        Ok(new)
    }

    /// The rates that have fallen due by the end of `bar`, since trading began, and that the journal lacks.
    fn new_rates(&mut self, bar: Stamp, journal: &Journal) -> PaperResult<Vec<RateSeen>> {
        let mut new = Vec::new();
        if self.rates.is_empty() {
            return Ok(new);
        }
        let first_traded = journal.first_traded()?.unwrap_or(bar_key(bar));
        for (symbol, rates) in &mut self.rates {
            while let Some(oldest) = rates.first_entry() {
                let own_bar = self.timetable.bar_or_time(*oldest.key());
                if own_bar > bar {
                    break;
                }
                let (due, rate) = oldest.remove_entry();
                if bar_key(own_bar) >= first_traded && !journal.has_rate(symbol, due)? {
                    new.push(RateSeen { symbol: symbol.clone(), due, rate });
                }
            }
        }
        Ok(new)
    }
}
