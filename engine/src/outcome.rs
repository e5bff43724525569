use serde::{Deserialize, Serialize};

use crate::performance::{ReturnSums, daily_return, drawdowns};
use crate::{
    Costs, Date, Event, Hedge, Legs, Performance, Record, Side, Text, Trade, Value, Window,
};

/// One trading day of a run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Day {
    /// The day.
    pub date: Date,
    /// The closing prices.
    pub close: Legs,
    /// The day's hedge, if the estimator gave one.
    pub hedge: Option<Hedge>,
    /// The z-score with that hedge, if defined.
    pub z: Option<f64>,
    /// The side held after the day's fills.
    pub position: Option<Side>,
    /// The equity at the close.
    pub equity: f64,
}

/// The values that actors published under one name.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Series {
    /// The name.
    pub name: Text,
    /// The last value of each trading day, in step with [`Outcome::days`].
    pub values: Vec<Option<f64>>,
}

impl Series {
    /// Names a slot for each trading day.
    pub fn new(name: impl Into<Text>, values: Vec<Option<f64>>) -> Self {
        Self { name: name.into(), values }
    }
}

/// What a run came to, gathered from its events. Warm-up days are left out.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The starting capital.
    pub capital: f64,
    /// The trading days in a year, for annualising.
    pub days_per_year: f64,
    /// Each trading day.
    pub days: Vec<Day>,
    /// The closed trades, oldest first.
    pub trades: Vec<Trade>,
    /// The published values, in the order of their first appearance.
    pub series: Vec<Series>,
    /// All costs paid, an open position's included.
    pub costs: Costs,
    /// The day on which equity fell to zero or below, if it did.
    pub insolvent_on: Option<Date>,
}

impl Outcome {
    /// The outcome of no days yet.
    pub fn new(capital: f64, days_per_year: f64) -> Self {
        Self {
            capital,
            days_per_year,
            days: Vec::new(),
            trades: Vec::new(),
            series: Vec::new(),
            costs: Costs::default(),
            insolvent_on: None,
        }
    }

    /// Takes in one day's events, as [`Pipeline::step`](crate::Pipeline::step) returns them.
    pub fn add_day(&mut self, records: &[Record]) {
        let found = records.iter().rev().find_map(|record| match record.event {
            Event::Mark(mark) => Some((record.date, mark)),
            _ => None,
        });
        let Some((date, mark)) = found else { return };
        let (position, equity) = (mark.position, mark.equity);
        let mut day = Day { date, close: Legs::default(), hedge: None, z: None, position, equity };
        self.series.iter_mut().for_each(|series| series.values.push(None));
        // The first trading day's events come after the whole warm-up's.
        for record in records.iter().skip_while(|record| record.date < date) {
            match &record.event {
                Event::Hedge(hedge) => day.hedge = Some(*hedge),
                Event::Bar(bar) => day.close = bar.close,
                Event::Spread(spread) => day.z = Some(spread.z),
                Event::BorrowFee(fee) => self.costs.borrow += fee,
                Event::Fill(fill) => self.costs.add(fill),
                Event::Trade(trade) => self.trades.push(Trade::clone(trade)),
                Event::Insolvent => self.insolvent_on = Some(date),
                Event::Value(value) => self.set_todays(value),
                _ => {}
            }
        }
        self.days.push(day);
    }

    fn set_todays(&mut self, Value { name, value }: &Value) {
        let today = self.days.len();
        let known = self.series.iter().position(|series| series.name == *name);
        let at = known.unwrap_or_else(|| {
            self.series.push(Series { name: name.clone(), values: vec![None; today + 1] });
            self.series.len() - 1
        });
        self.series[at].values[today] = Some(*value);
    }

    /// The first and last trading day.
    pub fn window(&self) -> Option<Window> {
        Some(Window::new(self.days.first()?.date, self.days.last()?.date))
    }

    /// The values published under `name`, a slot for each trading day.
    pub fn values(&self, name: &str) -> Option<&[Option<f64>]> {
        self.series.iter().find(|series| series.name == name).map(|series| &series.values[..])
    }

    /// The equity at each close.
    pub fn equity(&self) -> impl Iterator<Item = f64> + '_ {
        self.days.iter().map(|day| day.equity)
    }

    /// Each day's return. The first is against the starting capital.
    pub fn returns(&self) -> impl Iterator<Item = f64> + '_ {
        let previous = std::iter::once(self.capital).chain(self.equity());
        previous.zip(self.equity()).map(|(previous, equity)| daily_return(previous, equity))
    }

    /// The headline figures.
    pub fn performance(&self) -> Performance {
        let final_equity = self.days.last().map_or(self.capital, |day| day.equity);
        let held = self.days.iter().filter(|day| day.position.is_some()).count();
        Performance {
            sharpe: ReturnSums::of(self.returns()).sharpe(self.days_per_year),
            net_pnl: final_equity - self.capital,
            trade_count: self.trades.len(),
            max_drawdown: drawdowns(self.capital, self.equity()).fold(0.0, f64::max),
            total_return: final_equity / self.capital - 1.0,
            final_equity,
            time_in_market: held as f64 / self.days.len().max(1) as f64,
            days: self.days.len(),
            costs: self.costs,
        }
    }
}
