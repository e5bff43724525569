use spreadline_engine::Date;

/// One symbol's daily prices: in date order, each day once, every close positive and finite.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PriceSeries {
    /// The symbol, as its source spells it.
    pub symbol: String,
    /// The file or provider that the prices came from.
    pub source: String,
    /// The column or field that gave the closes.
    pub column: String,
    /// The days that have a price.
    pub dates: Vec<Date>,
    /// Each day's close, adjusted where the source has an adjusted one.
    pub closes: Vec<f64>,
    /// Each day's open on the closes' scale. Empty if the source has no opens.
    pub opens: Vec<Option<f64>>,
}

impl PriceSeries {
    /// A series with no days yet.
    pub fn new(
        symbol: impl Into<String>,
        source: impl Into<String>,
        column: impl Into<String>,
    ) -> Self {
        Self {
            symbol: symbol.into(),
            source: source.into(),
            column: column.into(),
            dates: Vec::new(),
            closes: Vec::new(),
            opens: Vec::new(),
        }
    }

    /// Appends a day, which must follow all the others.
    #[inline]
    pub fn push(&mut self, date: Date, close: f64, open: Option<f64>) {
        if open.is_some() || !self.opens.is_empty() {
            self.opens.resize(self.dates.len(), None);
            self.opens.push(open);
        }
        self.dates.push(date);
        self.closes.push(close);
    }

    /// The open of the day at `index`, if the source has one.
    pub fn open(&self, index: usize) -> Option<f64> {
        self.opens.get(index).copied().flatten()
    }
}
