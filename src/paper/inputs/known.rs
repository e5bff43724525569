//! The funding rates and series that an account has seen, as the engine takes them.

use std::collections::BTreeMap;

use spreadline_engine::book::FundingRate;
use spreadline_engine::market::{DataSet, KnownValues};
use spreadline_engine::{DataSeries, Stamp};
use spreadline_feeds::Timetable;

use crate::paper::journal::BarInputs;
use crate::paper::settings::AccountSettings;

/// A series' values, oldest first: under no symbol if they are the market's.
type ValuesBySymbol = BTreeMap<Option<String>, Vec<(Stamp, f64)>>;

pub struct KnownInputs {
    timetable: Timetable,
    perpetuals: BTreeMap<String, Perpetual>,
    series: BTreeMap<String, ValuesBySymbol>,
}

/// A symbol that has funding rates.
#[derive(Default)]
pub struct Perpetual {
    /// The step in which its exchange counts it.
    pub lot: Option<f64>,
    /// Its rates that may still be owed, and the one before those, oldest first.
    pub funding: Vec<FundingRate>,
}

impl KnownInputs {
    pub fn new(settings: &AccountSettings) -> Self {
        let series =
            settings.data.keys().map(|name| (name.clone(), ValuesBySymbol::new())).collect();
        Self { timetable: settings.timetable(), perpetuals: BTreeMap::new(), series }
    }

    pub fn is_empty(&self) -> bool {
        self.perpetuals.is_empty() && self.series.is_empty()
    }

    pub fn add(&mut self, inputs: &BarInputs) {
        for (symbol, lot) in &inputs.perpetuals {
            self.perpetuals.entry(symbol.clone()).or_default().lot = *lot;
        }
        for seen in &inputs.funding {
            let rate = self.timetable.funding_rate(seen.due, seen.rate);
            let rates = &mut self.perpetuals.entry(seen.symbol.clone()).or_default().funding;
            let order = |rate: &FundingRate| (rate.bar, !rate.precedes_open);
            rates.insert(rates.partition_point(|other| order(other) <= order(&rate)), rate);
        }
        for seen in &inputs.values {
            let series = self.series.entry(seen.name.clone()).or_default();
            series.entry(seen.symbol.clone()).or_default().push((seen.known_from, seen.value));
        }
    }

    pub fn perpetual(&self, symbol: &str) -> Option<&Perpetual> {
        self.perpetuals.get(symbol)
    }

    /// The stamp from which the latest value of a series is known.
    pub fn latest_value(&self, name: &str, symbol: &Option<String>) -> Option<Stamp> {
        Some(self.series.get(name)?.get(symbol)?.last()?.0)
    }

    /// The names of the series that have had no value.
    pub fn empty_series(&self) -> impl Iterator<Item = &str> {
        self.series.iter().filter(|(_, values)| values.is_empty()).map(|(name, _)| name.as_str())
    }

    /// Each series, as it is needed for the bars from `first` on.
    pub fn series_since(&self, first: Stamp) -> DataSet {
        let known = |values: &[(Stamp, f64)]| {
            KnownValues::new(values[first_needed(values, |it| it.0, first)..].iter().copied())
        };
        let mut all = DataSet::new();
        for (name, by_symbol) in &self.series {
            let series = if by_symbol.keys().any(Option::is_some) {
                let each =
                    by_symbol.iter().filter_map(|(symbol, it)| Some((symbol.clone()?, known(it))));
                DataSeries::known_by_symbol(each)
            } else {
                DataSeries::known_by_market(
                    by_symbol.get(&None).map(|it| known(it)).unwrap_or_default(),
                )
            };
            all.insert(name.clone(), series);
        }
        all
    }

    /// Forgets the rates that no bar from `first` on needs.
    pub fn forget_funding_before(&mut self, first: Stamp) {
        for Perpetual { funding, .. } in self.perpetuals.values_mut() {
            funding.drain(..first_needed(funding, |rate| rate.bar, first));
        }
    }

    /// The same for the series.
    pub fn forget_values_before(&mut self, first: Stamp) {
        for values in self.series.values_mut().flat_map(BTreeMap::values_mut) {
            values.drain(..first_needed(values, |it| it.0, first));
        }
    }
}

/// The place of the last of `items` that is before `first`, which still holds there.
pub(super) fn first_needed<T>(items: &[T], stamp_of: impl Fn(&T) -> Stamp, first: Stamp) -> usize {
    items.partition_point(|item| stamp_of(item) < first).saturating_sub(1)
}
