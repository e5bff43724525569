use spreadline_engine::market::join::SeriesStamps;
use spreadline_engine::market::{Currency, Listing, Market, Symbol};
use spreadline_engine::{Bar, Date, Legs, Window};
use spreadline_feeds::files::{PriceSource, Prices, ReadOptions, read};
use spreadline_feeds::{Aligned, PriceSeries, align};

use super::conversion::{Converted, in_account_currency};
use super::sample;
use super::supply::Supply;
use crate::error::{Error, HOW_TO_SUPPLY};
use crate::scenario::settings::{Scenario, ScenarioSettings, Use};

/// A pair's prices, joined by date, and where they came from.
#[derive(Debug, Clone)]
pub struct PairPrices {
    symbols: [String; 2],
    source: String,
    aligned: Aligned,
    span: Window,
    warnings: Vec<String>,
    /// The account's currency, if a scenario's instruments have put the prices into that.
    converted_to: Option<Currency>,
    /// As each leg's [`PriceSeries::adjustments`].
    adjustments: [Vec<(Date, f64)>; 2],
    /// The prices whose closes a scenario's `[data]` names, each under that name.
    of_data: Vec<PriceSeries>,
}

impl PairPrices {
    /// The prices that `scenario` names, or the built-in sample if it names none, in the currency of
    /// its account.
    ///
    /// # Errors
    /// As for [`from_files`](Self::from_files).
    pub fn for_scenario(scenario: &Scenario) -> Result<Self, Error> {
        let settings = scenario.settings();
        let files = settings.reading(Use::Study);
        // These prices have no benchmark.
        let settings = ScenarioSettings { benchmark: None, ..settings };
        let read = Supply::Scenario.read(&scenario.prices, settings.wanted().as_deref(), &files)?;
        let converted = in_account_currency(&read.series, &settings)?;
        Self::of_first_two(&converted, &read.warnings, &settings)
    }

    /// Reads `pair` from files and folders.
    ///
    /// # Errors
    /// If a file can't be read, a symbol is absent, or the legs share no day.
    pub fn from_files(
        pair: &[String; 2],
        sources: &[PriceSource],
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let prices = read(sources, Some(pair), options)?;
        Self::from_series(&prices.series, prices.warnings)
    }

    /// Takes `pair` from the built-in sample.
    ///
    /// # Errors
    /// If a symbol is not in the sample.
    pub fn from_sample(pair: &[String; 2]) -> Result<Self, Error> {
        Self::from_series(&sample::series(Some(pair))?, Vec::new())
    }

    /// Joins two series, Y then X. `warnings` are passed on to every result.
    ///
    /// # Errors
    /// If there are not two series, or they share no day.
    pub fn from_series(series: &[PriceSeries], warnings: Vec<String>) -> Result<Self, Error> {
        let [y, x] = series else { return Err(too_few_legs()) };
        let aligned = align(y, x);
        let span = Window::spanning(&aligned.bars).ok_or_else(|| no_common_day(y, x))?;
        let symbols = [y.symbol.clone(), x.symbol.clone()];
        let (source, adjustments) =
            (describe_source(y, x), [y, x].map(|leg| leg.adjustments.clone()));
        let (converted_to, of_data) = (None, Vec::new());
        Ok(Self { symbols, source, aligned, span, warnings, converted_to, adjustments, of_data })
    }

    /// Joins the first two series of `prices`, which are those that `settings` want, in the
    /// account's currency. `warnings` are those of their reading.
    pub(crate) fn of_first_two(
        prices: &Converted,
        warnings: &[String],
        settings: &ScenarioSettings,
    ) -> Result<Self, Error> {
        let legs = prices.series.get(..2).unwrap_or_default();
        // Two spellings of one name have found the same series.
        if matches!(legs, [y, x] if y.symbol == x.symbol) {
            return Err(too_few_legs());
        }
        let joined = Self::from_series(legs, [warnings, &prices.warnings].concat())?;
        // A series is found by its place, since a file may have it under another name.
        let wanted = settings.wanted().unwrap_or_default();
        let named = |symbol: &str| {
            let place = wanted.iter().position(|it| Symbol::new(symbol).is_surely(it))?;
            let mut series = prices.series.get(place)?.clone();
            symbol.clone_into(&mut series.symbol);
            Some(series)
        };
        let of_data = settings.account.data_symbols().filter_map(named).collect();
        Ok(Self { converted_to: Some(settings.account.currency), of_data, ..joined })
    }

    pub(crate) fn of_data(&self) -> &[PriceSeries] {
        &self.of_data
    }

    pub(crate) fn converted_to(&self) -> Option<Currency> {
        self.converted_to
    }

    pub(crate) fn adjustments(&self) -> [&[(Date, f64)]; 2] {
        self.adjustments.each_ref().map(Vec::as_slice)
    }

    /// The days on which [`of_first_two`](Self::of_first_two) has a bar, found without making the bars.
    pub(crate) fn days_of_first_two(prices: &Prices) -> Result<Vec<Date>, Error> {
        let [y, x, ..] = &prices.series[..] else { return Err(too_few_legs()) };
        let [of_y, of_x] = [y, x].map(|leg| SeriesStamps { dates: &leg.dates, times: &leg.times });
        let mut days: Vec<Date> = of_y.shared_with(of_x).map(|(bar, _)| y.dates[bar]).collect();
        days.dedup();
        if days.is_empty() { Err(no_common_day(y, x)) } else { Ok(days) }
    }

    /// The bars as a market of two columns, Y then X.
    pub(crate) fn market(&self) -> Market {
        let bars = self.bars();
        let has_opens = bars.iter().any(|bar| bar.open.is_some());
        let listing = |symbol: &str, leg: fn(Legs) -> f64| {
            let closes = bars.iter().map(|bar| leg(bar.close)).collect();
            let opens = bars.iter().map(|bar| bar.open.map_or(f64::NAN, leg));
            Listing::new(symbol, closes, if has_opens { opens.collect() } else { Vec::new() })
        };
        let [y, x] = &self.symbols;
        let listings = vec![listing(y, |legs| legs.y), listing(x, |legs| legs.x)];
        Market::from_columns(bars.iter().map(Bar::stamp).collect(), listings)
    }

    /// The symbols of Y and X, as their source spells them.
    pub fn symbols(&self) -> &[String; 2] {
        &self.symbols
    }

    /// The files, provider or sample that the prices came from, and the columns used.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The first and last day that both legs have.
    pub fn span(&self) -> Window {
        self.span
    }

    /// A bar for each day that both legs have.
    pub fn bars(&self) -> &[Bar] {
        &self.aligned.bars
    }

    /// The bars alone.
    pub fn into_bars(self) -> Vec<Bar> {
        self.aligned.bars
    }

    /// What a user of the days in `window` should know about these prices.
    pub fn warnings(&self, window: Window) -> Vec<String> {
        let [y, x] = &self.symbols;
        [self.warnings.clone(), self.aligned.warnings(y, x, window)].concat()
    }
}

fn too_few_legs() -> Error {
    Error::Coverage("a pair needs the prices of two different symbols".into())
}

fn no_common_day(y: &PriceSeries, x: &PriceSeries) -> Error {
    let (y, x) = (describe_dates(y), describe_dates(x));
    Error::Coverage(format!("the legs share no day: {y}, and {x}. {HOW_TO_SUPPLY}"))
}

fn describe_dates(series: &PriceSeries) -> String {
    match (series.dates.first(), series.dates.last()) {
        (Some(first), Some(last)) => format!("{} has {first} to {last}", series.symbol),
        _ => format!("{} has no prices", series.symbol),
    }
}

fn describe_source(y: &PriceSeries, x: &PriceSeries) -> String {
    let [y, x] = [y, x].map(|leg| match leg.column == leg.symbol {
        true => leg.source.clone(),
        false => format!("{} ({})", leg.source, leg.column),
    });
    if y == x { y } else { format!("{y} and {x}") }
}
