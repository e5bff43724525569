//! Puts a feed's prices into the account's currency, by the rules of a replay.

use std::collections::{BTreeMap, HashMap};

use spreadline_engine::market::History;
use spreadline_engine::{Date, Stamp};
use spreadline_feeds::exchange_rates::{CurrencyPair, ExchangeRate, OLDEST_RATE};
use spreadline_feeds::live::{MarketFeed, Slice};
use spreadline_feeds::{PriceSeries, Timetable};

use crate::paper::error::PaperResult;
use crate::paper::journal::{Conversion, Journal};
use crate::paper::settings::{AccountSettings, Instruments};
use crate::scenario::AccountKeys;

pub struct CurrencyConverter {
    account: AccountKeys,
    instruments: Instruments,
    timetable: Timetable,
    /// Each exchange rate that is needed, by the stamp from which it is known.
    rates: BTreeMap<CurrencyPair, BTreeMap<Stamp, Conversion>>,
    /// What converted each symbol's last close.
    latest: HashMap<String, Conversion>,
}

/// A bar in the account's currency.
pub struct ConvertedBar {
    pub slice: Slice,
    pub conversions: Vec<(String, Conversion)>,
    /// The symbols that lost their price for want of a rate, each with that rate.
    pub unconverted: Vec<(String, CurrencyPair)>,
}

impl ConvertedBar {
    /// Whether it still has the prices that make a bar of `feed`.
    pub fn is_whole(&self, feed: &MarketFeed) -> bool {
        self.unconverted.is_empty() || !feed.is_pair() && !self.slice.quotes().is_empty()
    }

    /// Says which prices it lost, if any.
    pub fn loss(&self) -> Option<String> {
        let (_, pair) = self.unconverted.first()?;
        let symbols = self.unconverted.iter().filter(|it| it.1 == *pair).map(|it| it.0.as_str());
        Some(format!(
            "{} can't be converted, since the feed has given no {} of the last {OLDEST_RATE} days",
            Vec::from_iter(symbols).join(", "),
            name_of(*pair)
        ))
    }
}

fn name_of(pair: CurrencyPair) -> String {
    let [direct, _, inverted, _] = pair.symbols();
    format!("exchange rate {direct} or {inverted}")
}

impl CurrencyConverter {
    pub fn new(settings: &AccountSettings, journal: &Journal) -> PaperResult<Self> {
        let account = settings.account_keys();
        Ok(Self {
            rates: account.exchange_rates().into_iter().map(|it| (it, BTreeMap::new())).collect(),
            account,
            instruments: Instruments::of(settings),
            timetable: settings.timetable(),
            latest: journal.latest_conversions()?,
        })
    }

    /// Takes in `series`, if it is one of the exchange rates.
    pub fn receive(&mut self, series: &PriceSeries) {
        for (pair, known) in &mut self.rates {
            let found = ExchangeRate::find(*pair, std::slice::from_ref(series), &self.timetable);
            for (known_from, (rate, quoted_on)) in found.iter().flat_map(ExchangeRate::factors) {
                known.insert(known_from, Conversion { rate, quoted_on });
            }
        }
    }

    /// Says which exchange rate is needed and has never come, if one has not.
    pub fn lacking_rate(&self) -> Option<String> {
        let (pair, _) =
            self.rates.iter().find(|(_, known)| known.is_empty() && self.latest.is_empty())?;
        Some(format!(
            "prices in {} need the {}, and the feed gave neither; add it to the feed, or correct the instrument's `currency`",
            pair.from,
            name_of(*pair)
        ))
    }

    /// Forgets the rates that no bar from the day `first` on needs.
    pub fn forget_before(&mut self, first: Date) {
        let oldest = Stamp::from(first - chrono::TimeDelta::days(OLDEST_RATE + 1));
        for known in self.rates.values_mut() {
            *known = known.split_off(&oldest);
        }
    }

    /// The feed's next bar. An open takes the rate of its symbol's bar before.
    pub fn convert_bar(&mut self, mut slice: Slice) -> ConvertedBar {
        let (bar, mut conversions, mut unconverted) = (slice.stamp, Vec::new(), Vec::new());
        slice.retain(|symbol, quote| {
            let Some((unit, pair)) = self.currency_of(symbol) else { return true };
            let before = self.latest.get(&**symbol).copied();
            let Some(conversion) = self.conversion(unit, pair, bar, before) else {
                unconverted.extend(pair.map(|pair| (symbol.to_string(), pair)));
                return false;
            };
            let of_open = if pair.is_some() { before } else { Some(conversion) };
            quote.close *= conversion.rate;
            quote.open = quote.open.zip(of_open).map(|(open, it)| open * it.rate);
            quote.exchange_rate = conversion.rate;
            conversions.push((symbol.to_string(), conversion));
            true
        });
        self.latest.extend(conversions.iter().cloned());
        ConvertedBar { slice, conversions, unconverted }
    }

    /// A `close` of `symbol` on `bar`, unless it has no rate.
    pub fn convert_close(&self, symbol: &str, bar: Stamp, close: f64) -> Option<f64> {
        match self.currency_of(symbol) {
            Some((unit, pair)) => Some(close * self.conversion(unit, pair, bar, None)?.rate),
            None => Some(close),
        }
    }

    /// The closes of `series` that have a rate.
    pub fn convert_series(&self, series: &PriceSeries) -> History {
        let converted = |(bar, close): (Stamp, &f64)| {
            Some((bar, self.convert_close(&series.symbol, bar, *close)?))
        };
        let (stamps, closes) = series.stamps().zip(&series.closes).filter_map(converted).unzip();
        History::new(&series.symbol, stamps, closes)
    }

    /// The way back, to a bar as its feed gave it.
    pub fn unconverted(mut slice: Slice) -> Slice {
        slice.retain(|_, quote| {
            let rate = std::mem::replace(&mut quote.exchange_rate, 1.0);
            quote.close /= rate;
            quote.open = quote.open.map(|open| open / rate);
            true
        });
        slice
    }

    /// What the prices of `symbol` are multiplied by for their unit, such as pence, and the exchange rate
    /// that they need. `None` if they are in the account's currency.
    fn currency_of(&self, symbol: &str) -> Option<(f64, Option<CurrencyPair>)> {
        let ours = self.account.currency;
        let theirs = self.instruments.get(symbol).currency.filter(|it| *it != ours)?;
        Some((theirs.in_main_unit().1 / ours.in_main_unit().1, self.account.rate_for(theirs)))
    }

    /// The latest rate that is known at the close of `bar`, unless it is too old. After a restart the
    /// feed may not have sent that again, and it is the one used `before`.
    fn conversion(
        &self,
        unit: f64,
        pair: Option<CurrencyPair>,
        bar: Stamp,
        before: Option<Conversion>,
    ) -> Option<Conversion> {
        let Some(pair) = pair else { return Some(Conversion { rate: unit, quoted_on: bar.date }) };
        let of_feed = self.rates.get(&pair)?.range(..=bar).next_back();
        let of_feed = of_feed.map(|(_, it)| Conversion { rate: it.rate * unit, ..*it });
        let latest = before.into_iter().chain(of_feed).max_by_key(|it| it.quoted_on)?;
        ((bar.date - latest.quoted_on).num_days() <= OLDEST_RATE).then_some(latest)
    }
}
