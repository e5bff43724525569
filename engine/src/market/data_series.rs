//! Series other than a spread's prices, which actors read once each value is known.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::known_values::KnownValues;
use super::stamp::Stamp;
use crate::setting::suggest;

/// A scenario's series, by name.
#[doc(hidden)]
pub type DataSet = BTreeMap<String, DataSeries>;

/// A series for [`Context::data`](crate::Context::data): one for the market, or one for each symbol.
///
/// A value that is stamped with a date is known from the close of that date, which on bars shorter
/// than a day means from the next date. One that is stamped with a bar is known from that bar's close.
/// Each holds until the next. Values that are not finite are left out.
///
/// ```
/// # use spreadline_engine::{DataSeries, Date, Pipeline};
/// let day: Date = "2024-01-02".parse()?;
/// let builder = Pipeline::builder().data("vix", DataSeries::of_market([(day, 13.2)]));
/// # Ok::<(), spreadline_engine::BoxError>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct DataSeries {
    scope: Scope,
    /// Whether a stamp with no time stands for the close of its date, and not for the start.
    dates_are_closes: bool,
    /// For a symbol's closes, the bar of each. A lag makes them known later than that.
    price_bars: Option<Arc<[Stamp]>>,
}

#[derive(Clone, PartialEq)]
enum Scope {
    Market(Arc<KnownValues>),
    BySymbol(BTreeMap<String, Arc<KnownValues>>),
}

impl DataSeries {
    /// One series that is the same for every spread.
    pub fn of_market(values: impl IntoIterator<Item = (impl Into<Stamp>, f64)>) -> Self {
        Self { dates_are_closes: true, ..Self::known_by_market(finite(values)) }
    }

    /// A series for each symbol. A lone pipeline's legs are called `Y` and `X`.
    pub fn of_symbols<S: Into<Stamp>, V: IntoIterator<Item = (S, f64)>>(
        series: impl IntoIterator<Item = (impl Into<String>, V)>,
    ) -> Self {
        let series = series.into_iter().map(|(symbol, values)| (symbol.into(), finite(values)));
        Self { dates_are_closes: true, ..Self::known_by_symbol(series) }
    }

    /// As [`of_market`](Self::of_market), for values that are already stamped for the bars in use.
    #[doc(hidden)]
    pub fn known_by_market(values: KnownValues) -> Self {
        Self { scope: Scope::Market(values.into()), dates_are_closes: false, price_bars: None }
    }

    /// The same for each symbol, as the prices spell it.
    #[doc(hidden)]
    pub fn known_by_symbol(series: impl IntoIterator<Item = (String, KnownValues)>) -> Self {
        let series = series.into_iter().map(|(symbol, values)| (symbol, values.into()));
        Self { scope: Scope::BySymbol(series.collect()), dates_are_closes: false, price_bars: None }
    }

    /// A symbol's `closes`, and the one of `bars` on which each was made.
    #[doc(hidden)]
    pub fn of_closes(closes: KnownValues, bars: Arc<[Stamp]>) -> Self {
        Self { price_bars: Some(bars), ..Self::known_by_market(closes) }
    }

    /// Those closes and bars, if it is a series of prices.
    #[doc(hidden)]
    pub fn closes(&self) -> Option<(&KnownValues, &Arc<[Stamp]>)> {
        Some((self.market()?, self.price_bars.as_ref()?))
    }

    /// Its values, unless each symbol has its own.
    #[doc(hidden)]
    pub fn market(&self) -> Option<&Arc<KnownValues>> {
        match &self.scope {
            Scope::Market(values) => Some(values),
            Scope::BySymbol(_) => None,
        }
    }

    /// The values that apply to `symbol`, if any do.
    #[doc(hidden)]
    pub fn of_symbol(&self, symbol: &str) -> Option<&Arc<KnownValues>> {
        match &self.scope {
            Scope::Market(values) => Some(values),
            Scope::BySymbol(series) => series.get(symbol),
        }
    }

    /// Each of its lists of values, with its symbol if it has one.
    #[doc(hidden)]
    pub fn parts(&self) -> Vec<(Option<&str>, &KnownValues)> {
        match &self.scope {
            Scope::Market(values) => vec![(None, values)],
            Scope::BySymbol(series) => {
                series.iter().map(|(symbol, values)| (Some(symbol.as_str()), &**values)).collect()
            }
        }
    }

    /// A series with each list of values as `changed` gives it. It no longer counts as one of prices.
    #[doc(hidden)]
    #[must_use]
    pub fn map(&self, changed: impl Fn(&KnownValues) -> KnownValues) -> Self {
        let scope = match &self.scope {
            Scope::Market(values) => Scope::Market(changed(values).into()),
            Scope::BySymbol(series) => Scope::BySymbol(
                series.iter().map(|(symbol, it)| (symbol.clone(), changed(it).into())).collect(),
            ),
        };
        Self { scope, dates_are_closes: self.dates_are_closes, price_bars: None }
    }

    /// Whether a stamp with no time stands for the close of its date.
    pub(crate) fn dates_are_closes(&self) -> bool {
        self.dates_are_closes
    }
}

fn finite(values: impl IntoIterator<Item = (impl Into<Stamp>, f64)>) -> KnownValues {
    let finite = values.into_iter().filter(|(_, value)| value.is_finite());
    KnownValues::new(finite.map(|(stamp, value)| (stamp.into(), value)))
}

/// It shows no value, so that printing whatever holds a series gives none away.
impl fmt::Debug for DataSeries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DataSeries").finish_non_exhaustive()
    }
}

/// What to tell someone who asked for the series `name`, which is none of those `known`.
#[doc(hidden)]
pub fn no_such_series<'a>(name: &str, known: impl IntoIterator<Item = &'a String>) -> String {
    let advice = match Vec::from_iter(known.into_iter().map(String::as_str)) {
        known if known.is_empty() => "add it there".to_owned(),
        known => suggest(name, &known),
    };
    format!("`{name}` is no series under [data]; {advice}")
}
