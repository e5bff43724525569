use spreadline_engine::market::{DataSeries, DataSet, KnownValues, Symbol, join, no_such_series};
use spreadline_engine::{BoxError, Stamp};

static NO_DATA: DataSet = DataSet::new();

/// An eligible symbol, and its prices over a formation.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// Its name.
    pub symbol: &'a str,
    /// Its group, if the portfolio has groups.
    pub group: Option<&'a str>,
    /// Its close on each of [`Closes::stamps`], or NaN where it has none.
    pub closes: &'a [f64],
}

impl<'a> Candidate<'a> {
    /// Joins a symbol's name, group and closes.
    pub const fn new(symbol: &'a str, group: Option<&'a str>, closes: &'a [f64]) -> Self {
        Self { symbol, group, closes }
    }
}

/// The eligible symbols' closes over one round's formation, and the other series on the same bars: all
/// that a selector can see.
///
/// It borrows the columns of a [`Market`](spreadline_engine::market::Market), cut to those days.
#[derive(Debug, Clone)]
pub struct Closes<'a> {
    stamps: &'a [Stamp],
    candidates: Vec<Candidate<'a>>,
    /// Those of the selector's hedge symbols that have enough prices.
    hedges: Vec<Candidate<'a>>,
    /// All the symbols, eligible or not. No method gives them to a selector.
    universe: &'a [Symbol],
    /// The whole of each other series. No method gives a value from after the last of `stamps`.
    data: &'a DataSet,
}

impl<'a> Closes<'a> {
    /// A table of `candidates`, which it puts in the order of their names.
    ///
    /// # Panics
    /// Unless each has a slot for each of `stamps`.
    pub fn new(stamps: &'a [Stamp], mut candidates: Vec<Candidate<'a>>) -> Self {
        assert!(
            candidates.iter().all(|it| it.closes.len() == stamps.len()),
            "a close for each bar"
        );
        candidates.sort_by_key(|candidate| candidate.symbol);
        Self { stamps, candidates, hedges: Vec::new(), universe: &[], data: &NO_DATA }
    }

    /// Names the whole universe, so that one of it which is not eligible is never taken for another
    /// that differs only in letter case.
    #[doc(hidden)]
    #[must_use]
    pub fn among(self, universe: &'a [Symbol]) -> Self {
        Self { universe, ..self }
    }

    /// Adds the symbols that the selector only hedges with.
    #[doc(hidden)]
    #[must_use]
    pub fn with_hedges(self, hedges: Vec<Candidate<'a>>) -> Self {
        Self { hedges, ..self }
    }

    /// The one of those that is called `symbol`, if it has enough prices.
    pub(crate) fn hedge(&self, symbol: &str) -> Option<Candidate<'a>> {
        let place = Symbol::new(symbol).place_among(self.hedges.iter().map(|it| it.symbol))?;
        Some(self.hedges[place])
    }

    /// Adds the scenario's other series.
    #[doc(hidden)]
    #[must_use]
    pub fn with_data(self, data: &'a DataSet) -> Self {
        Self { data, ..self }
    }

    /// The name of each other series, and whether it has values for each symbol.
    pub fn data_names(&self) -> impl Iterator<Item = (&'a str, bool)> + use<'a> {
        self.data.iter().map(|(name, series)| (name.as_str(), series.market().is_none()))
    }

    /// What was known of the series `name` at the close of each of the [`stamps`](Self::stamps), or NaN
    /// where it had no value yet.
    ///
    /// # Errors
    /// If there is no such series, or it has values for each symbol.
    pub fn data(&self, name: &str) -> Result<Vec<f64>, BoxError> {
        let by_symbol =
            || format!("the series `{name}` has a value for each symbol; use `data_of`");
        Ok(self.on_each_bar(self.series(name)?.market().ok_or_else(by_symbol)?))
    }

    /// The same for the candidate at `place`. A series of the market gives each its one value.
    ///
    /// # Errors
    /// If there is no such series.
    pub fn data_of(&self, name: &str, place: usize) -> Result<Vec<f64>, BoxError> {
        Ok(match self.series(name)?.of_symbol(self.candidates[place].symbol) {
            Some(values) => self.on_each_bar(values),
            None => vec![f64::NAN; self.stamps.len()],
        })
    }

    fn series(&self, name: &str) -> Result<&'a DataSeries, BoxError> {
        self.data.get(name).ok_or_else(|| no_such_series(name, self.data.keys()).into())
    }

    fn on_each_bar(&self, values: &KnownValues) -> Vec<f64> {
        self.stamps.iter().map(|bar| values.at_close_of(*bar).unwrap_or(f64::NAN)).collect()
    }

    /// The formation's bars, oldest first.
    pub fn stamps(&self) -> &'a [Stamp] {
        self.stamps
    }

    /// The symbols in the order of their names. A ranking names them by their places here.
    pub fn candidates(&self) -> &[Candidate<'a>] {
        &self.candidates
    }

    /// The place of `symbol`, in any letter case, if it is eligible.
    pub fn place_of(&self, symbol: &str) -> Option<usize> {
        if let Ok(exact) = self.candidates.binary_search_by_key(&symbol, |it| it.symbol) {
            return Some(exact);
        }
        if self.universe.iter().any(|other| other.as_str() == symbol) {
            return None;
        }
        let symbol = Symbol::new(symbol);
        self.candidates.iter().position(|candidate| symbol.is(candidate.symbol))
    }

    /// The places after `place` that it may pair with: those in its group.
    pub fn partners(&self, place: usize) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let group = self.candidates[place].group;
        (place + 1..self.candidates.len())
            .filter(move |other| self.candidates[*other].group == group)
    }

    /// Every pair that may be formed, once, with the earlier name first.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<'_, 'a> {
        (0..self.candidates.len()).flat_map(|a| self.partners(a).map(move |b| (a, b)))
    }

    /// The closes of the symbols at two places, on the bars that both have.
    pub fn common(&self, y: usize, x: usize) -> (Vec<f64>, Vec<f64>) {
        join::common_values(self.candidates[y].closes, self.candidates[x].closes)
    }
}
