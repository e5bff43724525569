//! A replay measured against a symbol that is bought and held.

use serde::Serialize;
use spreadline_engine::performance::daily_return;
use spreadline_engine::{Day, Outcome, Stamp};
use spreadline_feeds::PriceSeries;
use spreadline_stats::Comoments;

use super::outcome::equity;
use crate::report::data::chart::{Chart, GREY};
use crate::report::data::page::Page;
use crate::report::format::{number, percent};
use crate::report::unit::Unit;

/// The figures are of the returns from each bar that both have to the next. No price is carried.
#[derive(Debug, Clone, Serialize)]
pub struct Benchmark {
    symbol: String,
    /// The slope of the account's returns on the benchmark's.
    beta: Option<f64>,
    correlation: Option<f64>,
    total_return: Option<f64>,
    /// The traded bars on which it has a price.
    days: usize,
    /// What the account would hold had it bought the benchmark at the start.
    #[serde(skip)]
    curve: Vec<(Stamp, f64)>,
}

impl Benchmark {
    pub fn measure(outcome: &Outcome, prices: &PriceSeries) -> Self {
        let stamps: Vec<Stamp> = prices.stamps().collect();
        let place = |day: &Day| stamps.binary_search(&day.stamp()).ok();
        let priced = |day: &Day| Some((day.stamp(), (day.equity, prices.closes[place(day)?])));
        let (shared, marks): (Vec<_>, Vec<_>) = outcome.days.iter().filter_map(priced).unzip();
        // The account's first return is from its capital, and the benchmark's from the bar before.
        let before = outcome.days.first().and_then(|first| place(first)?.checked_sub(1));
        let start = before.map(|bar| (outcome.capital, prices.closes[bar]));
        let path: Vec<(f64, f64)> = start.into_iter().chain(marks.iter().copied()).collect();
        let returns = Comoments::of(
            path.windows(2)
                .map(|two| (daily_return(two[0].0, two[1].0), two[1].1 / two[0].1 - 1.0)),
        );
        let ends = path.first().zip(path.last()).filter(|_| path.len() > 1);
        let held = |(_, close): &(f64, f64)| path[0].0 * close / path[0].1;
        Self {
            symbol: prices.symbol.clone(),
            beta: returns.line().map(|line| line.beta),
            correlation: returns.correlation(),
            total_return: ends.map(|(first, last)| last.1 / first.1 - 1.0),
            days: shared.len(),
            curve: shared.into_iter().zip(marks.iter().map(held)).collect(),
        }
    }

    /// Says so if it lacks more than a few of the traded bars.
    pub fn warning(&self, outcome: &Outcome) -> Option<String> {
        let traded = Unit::of_outcome(outcome).counted(outcome.days.len());
        (self.days * 10 < outcome.days.len() * 9).then(|| {
            let Self { symbol, days, .. } = self;
            format!("the benchmark {symbol} has a price on only {days} of the {traded} traded, and its figures are of those")
        })
    }

    pub fn section(&self, page: &mut Page, outcome: &Outcome) {
        let (symbol, currency) = (&self.symbol, page.currency);
        page.heading(format!("Against {symbol}"));
        page.figures([
            (format!("Return of {symbol}"), percent(self.total_return, 2)),
            (format!("Beta to {symbol}"), number(self.beta, 3)),
            ("Correlation".to_owned(), number(self.correlation, 2)),
        ]);
        page.charts(|| {
            let chart = Chart::new(format!("Equity, and {symbol} bought and held"))
                .line("Equity", equity(outcome))
                .line(symbol, self.curve.iter().copied());
            [chart.over(outcome.window()).level(outcome.capital, GREY).y_money(currency)]
        });
    }
}
