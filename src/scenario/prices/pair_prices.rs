use std::sync::Arc;

use spreadline_engine::market::join::SeriesStamps;
use spreadline_engine::market::{Currency, Listing, Market, Symbol};
use spreadline_engine::{Bar, Date, Legs, Stamp, Window};
use spreadline_feeds::files::{PriceSource, Prices, ReadOptions, read};
use spreadline_feeds::{Aligned, Perpetual, PriceSeries, align};
use spreadline_research::basket::LoneBasket;

use super::basket_prices::BasketPrices;
use super::conversion::{Converted, in_account_currency};
use super::sample;
use super::supply::Supply;
use crate::error::{Error, HOW_TO_SUPPLY};
use crate::scenario::settings::{Scenario, ScenarioSettings, SpreadKeys, Use};

/// A pair's prices, joined by date, and where they came from.
///
/// A basket's are those of its first two legs until an [`Experiment`](crate::Experiment) has fitted it, and
/// then those of its Y and its blend.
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
    adjustments: Vec<Vec<(Date, f64)>>,
    /// As each leg's [`PriceSeries::perpetual`].
    perpetuals: Vec<Option<Arc<Perpetual>>>,
    /// All the legs, where there are more than two.
    basket: Option<BasketPrices>,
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
        Self::of_legs(&converted, &read.warnings, &settings)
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
        let span = Window::spanning(&aligned.bars).ok_or_else(|| no_common_day(series))?;
        let symbols = [y.symbol.clone(), x.symbol.clone()];
        let (source, adjustments) =
            (describe_source(series), vec![y.adjustments.clone(), x.adjustments.clone()]);
        let (converted_to, basket, of_data) = (None, None, Vec::new());
        Ok(Self {
            symbols,
            source,
            aligned,
            span,
            warnings,
            converted_to,
            adjustments,
            perpetuals: vec![y.perpetual.clone(), x.perpetual.clone()],
            basket,
            of_data,
        })
    }

    /// The same for the three or more `legs` of a basket.
    fn of_basket(legs: &[PriceSeries], warnings: Vec<String>) -> Result<Self, Error> {
        let (basket, mut joined) =
            (BasketPrices::join(legs), Self::from_series(&legs[..2], warnings)?);
        joined.span = basket.market.span().ok_or_else(|| no_common_day(legs))?;
        joined.aligned.bars = basket.market.bars([0, 1], 0..basket.market.stamps().len()).collect();
        joined.source = describe_source(legs);
        joined.adjustments = legs.iter().map(|leg| leg.adjustments.clone()).collect();
        joined.perpetuals = legs.iter().map(|leg| leg.perpetual.clone()).collect();
        Ok(Self { basket: Some(basket), ..joined })
    }

    /// Makes its symbols and its bars those of the Y and the blend of `basket`.
    pub(crate) fn show_blend_of(&mut self, basket: &LoneBasket) {
        let name = basket.fit.name();
        self.symbols = [name.y(), name.x()].map(str::to_owned);
        self.aligned.bars = basket.bars();
    }

    /// Joins the legs, which come first among `prices`. Those are those that `settings` want, in the
    /// account's currency. `warnings` are those of their reading.
    pub(crate) fn of_legs(
        prices: &Converted,
        warnings: &[String],
        settings: &ScenarioSettings,
    ) -> Result<Self, Error> {
        let count = match &settings.spreads {
            SpreadKeys::Pair(keys) => keys.symbols().len(),
            SpreadKeys::Portfolio(_) => 2,
        };
        let legs = prices.series.get(..count).unwrap_or_default();
        let is_repeated =
            |place: &usize| legs[..*place].iter().any(|it| it.symbol == legs[*place].symbol);
        // Two spellings of one name have found the same series.
        match (0..legs.len()).find(is_repeated) {
            Some(_) if count == 2 => return Err(too_few_legs()),
            Some(place) => {
                let symbol = &legs[place].symbol;
                return Err(Error::Coverage(format!(
                    "two legs are both {symbol}; give each leg once"
                )));
            }
            None => {}
        }
        let warnings = [warnings, &prices.warnings].concat();
        let joined = match legs.len() {
            ..=2 => Self::from_series(legs, warnings)?,
            _ => Self::of_basket(legs, warnings)?,
        };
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

    /// The leg of a basket that starts after the others, with its first bar.
    pub(crate) fn late_leg(&self) -> Option<(&str, Stamp)> {
        self.basket.as_ref()?.late_leg()
    }

    pub(crate) fn of_data(&self) -> &[PriceSeries] {
        &self.of_data
    }

    pub(crate) fn converted_to(&self) -> Option<Currency> {
        self.converted_to
    }

    pub(crate) fn adjustments(&self) -> &[Vec<(Date, f64)>] {
        &self.adjustments
    }

    /// The funding rates and lot size that were downloaded with a leg's prices.
    pub(crate) fn perpetual(&self, leg: usize) -> Option<&Perpetual> {
        self.perpetuals.get(leg)?.as_deref()
    }

    /// The days on which [`of_legs`](Self::of_legs) has a bar for so many legs, found without making a pair's.
    pub(crate) fn days_of_legs(prices: &Prices, count: usize) -> Result<Vec<Date>, Error> {
        let legs = prices.series.get(..count).ok_or_else(too_few_legs)?;
        let mut days: Vec<Date> = match legs {
            [y, x] => {
                let [of_y, of_x] =
                    [y, x].map(|leg| SeriesStamps { dates: &leg.dates, times: &leg.times });
                of_y.shared_with(of_x).map(|(bar, _)| y.dates[bar]).collect()
            }
            _ => BasketPrices::join(legs).market.stamps().iter().map(|stamp| stamp.date).collect(),
        };
        days.dedup();
        if days.is_empty() { Err(no_common_day(legs)) } else { Ok(days) }
    }

    /// The bars as a market with a column for each leg, in the order given.
    pub(crate) fn market(&self) -> Market {
        if let Some(basket) = &self.basket {
            return basket.market.clone();
        }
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
        let of_joining = match &self.basket {
            Some(basket) => basket.warnings(window),
            None => self.aligned.warnings(y, x, window),
        };
        [self.warnings.clone(), of_joining].concat()
    }
}

fn too_few_legs() -> Error {
    Error::Coverage("a pair needs the prices of two different symbols".into())
}

fn no_common_day(legs: &[PriceSeries]) -> Error {
    let dates = Vec::from_iter(legs.iter().map(describe_dates)).join(", and ");
    Error::Coverage(format!("the legs share no day: {dates}. {HOW_TO_SUPPLY}"))
}

fn describe_dates(series: &PriceSeries) -> String {
    match (series.dates.first(), series.dates.last()) {
        (Some(first), Some(last)) => format!("{} has {first} to {last}", series.symbol),
        _ => format!("{} has no prices", series.symbol),
    }
}

fn describe_source(legs: &[PriceSeries]) -> String {
    let mut sources = Vec::new();
    for leg in legs {
        let source = match leg.column == leg.symbol {
            true => leg.source.clone(),
            false => format!("{} ({})", leg.source, leg.column),
        };
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
    sources.join(" and ")
}
