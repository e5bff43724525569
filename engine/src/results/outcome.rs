use serde::{Deserialize, Serialize};

use super::performance::{
    Ratios, ReturnSums, bars_per_year, daily_return, drawdowns, return_before_costs,
};
use super::spread_table::SpreadTable;
use super::statement::Statement;
use crate::events::{same_text, source};
use crate::{
    Action, Costs, Date, Event, Exposure, Hedge, Legs, Mark, Pair, Performance, Record, Refusal,
    Side, Stamp, Text, TimeOfDay, Trade, Value, Window,
};

/// One traded bar of a run. A portfolio's has only the stamp, the equity and the exposure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Day {
    /// The day.
    pub date: Date,
    /// When the bar starts, if it is shorter than a day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<TimeOfDay>,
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
    /// What the account holds at the close.
    #[serde(default)]
    pub exposure: Exposure,
}

impl Day {
    #[inline]
    pub(crate) fn marked(Stamp { date, time }: Stamp, mark: Mark) -> Self {
        let Mark { position, equity, exposure, .. } = mark;
        Self {
            date,
            time,
            close: Legs::default(),
            hedge: None,
            z: None,
            position,
            equity,
            exposure,
        }
    }

    /// When the bar starts.
    pub fn stamp(&self) -> Stamp {
        Stamp::new(self.date, self.time)
    }
}

/// How often entries or increases were turned down for one reason.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Refused {
    /// Who refused: an actor's name, `engine`, `broker` or `limits`.
    pub source: &'static str,
    /// Why.
    pub reason: Text,
    /// How many times.
    pub count: usize,
}

/// A pair that a portfolio dropped for the rest of a round, because its prices had stopped.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DroppedPair {
    /// Its symbols.
    #[serde(flatten)]
    pub pair: Pair,
    /// The bar on which it was dropped.
    pub at: Stamp,
    /// The last bar on which both legs had a price, if the round had one.
    pub last_bar: Option<Stamp>,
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
    /// The trading days in a year. Figures are annualised by [`bars_per_year`](Self::bars_per_year).
    pub days_per_year: f64,
    /// Each trading day.
    pub days: Vec<Day>,
    /// The closed trades, oldest first.
    pub trades: Vec<Trade>,
    /// The published values, in the order of their first appearance. A portfolio's are its risk actor's.
    pub series: Vec<Series>,
    /// All costs paid, an open position's included.
    pub costs: Costs,
    /// The day on which equity fell to zero or below, if it did.
    pub insolvent_on: Option<Date>,
    /// The entries and increases that came to nothing, and the other changes that lots or limits stopped,
    /// by reason, in the order of first appearance.
    pub refused: Vec<Refused>,
    /// The pairs that were dropped, whether or not they held a position, oldest first.
    pub dropped: Vec<DroppedPair>,
    /// The bars on which a margin call closed every position.
    pub margin_calls: Vec<Stamp>,
    /// The account's fills and holdings by symbol, if the replay was asked to keep them.
    pub statement: Option<Statement>,
    /// What each of a portfolio's spreads measured, likewise.
    pub spreads: Option<SpreadTable>,
    /// The place in `days` of each bar that had costs, and their total.
    costs_by_bar: Vec<(usize, f64)>,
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
            refused: Vec::new(),
            dropped: Vec::new(),
            margin_calls: Vec::new(),
            statement: None,
            spreads: None,
            costs_by_bar: Vec::new(),
        }
    }

    /// Takes in one bar's events, as [`Pipeline::step`](crate::Pipeline::step) and
    /// [`Portfolio::step`](crate::Portfolio::step) return them.
    #[doc(hidden)]
    pub fn add_day(&mut self, records: &[Record]) {
        let found = records.iter().rev().find_map(|record| match record.event {
            Event::Mark(mark) => Some(Day::marked(record.stamp(), mark)),
            _ => None,
        });
        let Some(mut day) = found else { return };
        let (now, mut values) = (day.stamp(), Vec::new());
        for record in records.iter().filter(|it| it.stamp() == now && it.pair.is_none()) {
            match &record.event {
                Event::Hedge(hedge) => day.hedge = Some(*hedge),
                Event::Bar(bar) => day.close = bar.close,
                Event::Spread(spread) => day.z = Some(spread.z),
                Event::Value(value) => values.push(value),
                _ => {}
            }
        }
        self.add(day, values, records);
    }

    /// Takes in a bar whose routine events are summed up in `day` and `values`.
    #[inline(always)]
    pub(crate) fn add<'a>(
        &mut self,
        day: Day,
        values: impl IntoIterator<Item = &'a Value>,
        records: &[Record],
    ) {
        for series in &mut self.series {
            series.values.push(None);
        }
        for value in values {
            self.set_todays(value);
        }
        if !records.is_empty() {
            self.count_all(records, day.stamp());
        }
        self.days.push(day);
    }

    /// A first trading bar's events come with the whole warm-up's, which don't count.
    #[inline(never)]
    fn count_all(&mut self, records: &[Record], now: Stamp) {
        let paid_before = self.costs.total();
        for record in records.iter().filter(|it| it.stamp() == now) {
            self.count(record);
        }
        let paid = self.costs.total() - paid_before;
        if paid != 0.0 {
            self.costs_by_bar.push((self.days.len(), paid));
        }
    }

    fn count(&mut self, record: &Record) {
        match &record.event {
            Event::BorrowFee(fee) => self.costs.borrow += fee,
            Event::Interest(paid) => self.costs.interest += paid,
            Event::Funding(paid) => self.costs.funding += paid,
            Event::MarginCall(_) => self.margin_calls.push(record.stamp()),
            Event::Fill(fill) | Event::ChangeFill(fill) => self.costs.add(fill),
            Event::Trade(trade) => self.trades.push(Trade::clone(trade)),
            Event::Dropped(dropped) => {
                if let Some(pair) = record.pair.clone() {
                    let (at, last_bar) = (record.stamp(), dropped.last_bar);
                    self.dropped.push(DroppedPair { pair, at, last_bar });
                }
            }
            Event::Insolvent => self.insolvent_on = Some(record.date),
            Event::Refusal(refusal) | Event::ChangeRefusal(refusal)
                if matches!(refusal.action, Action::Enter(_) | Action::Increase)
                    || record.source == source::LIMITS
                    || refusal.reason == Refusal::CHANGE_UNDER_ONE_LOT =>
            {
                self.count_refusal(record.source, &refusal.reason);
            }
            _ => {}
        }
    }

    fn count_refusal(&mut self, source: &'static str, reason: &Text) {
        /// An actor may word each refusal anew, with a number in it.
        const MOST_REASONS: usize = 16;
        let mut own = self.refused.iter_mut().filter(|it| it.source == source).enumerate();
        match own.find(|(n, it)| it.reason == *reason || *n == MOST_REASONS) {
            Some((_, known)) => known.count += 1,
            None => {
                let full =
                    self.refused.iter().filter(|it| it.source == source).count() == MOST_REASONS;
                let reason = if full { "other reasons".into() } else { reason.clone() };
                self.refused.push(Refused { source, reason, count: 1 });
            }
        }
    }

    #[inline]
    fn set_todays(&mut self, Value { name, value }: &Value) {
        let today = self.days.len();
        match self.series.iter_mut().find(|series| same_text(&series.name, name)) {
            Some(series) => series.values[today] = Some(*value),
            None => self.start_series(name.clone(), *value),
        }
    }

    #[cold]
    fn start_series(&mut self, name: Text, todays: f64) {
        let mut values = Vec::with_capacity(self.days.capacity());
        values.resize(self.days.len(), None);
        values.push(Some(todays));
        self.series.push(Series { name, values });
    }

    /// The orders that the [`Limits`](crate::Limits) or the initial margin refused, by limit.
    pub fn refused_by_limits(&self) -> impl Iterator<Item = &Refused> {
        self.refused.iter().filter(|refused| refused.source == source::LIMITS)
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

    /// Each day's return, with the costs of that day added back. The positions are still those
    /// that the account took after its costs.
    pub fn returns_before_costs(&self) -> impl Iterator<Item = f64> + '_ {
        let mut costs = self.costs_by_bar.iter().peekable();
        let previous = std::iter::once(self.capital).chain(self.equity());
        previous.zip(self.equity()).enumerate().map(move |(bar, (previous, equity))| {
            let paid = costs.next_if(|(paid_on, _)| *paid_on == bar).map_or(0.0, |(_, paid)| *paid);
            return_before_costs(previous, equity, paid)
        })
    }

    /// The bars in a year: `days_per_year` times the bars on an average date.
    pub fn bars_per_year(&self) -> f64 {
        bars_per_year(self.days_per_year, self.days.iter().map(|day| day.date))
    }

    /// The tear sheet's ratios.
    pub fn ratios(&self) -> Ratios {
        let returns: Vec<_> = self.returns().collect();
        let fall = drawdowns(self.capital, self.equity()).fold(0.0, f64::max);
        Ratios::of(&returns, self.bars_per_year(), fall, &self.trades)
    }

    /// The headline figures.
    pub fn performance(&self) -> Performance {
        let final_equity = self.days.last().map_or(self.capital, |day| day.equity);
        let holds = |day: &&Day| day.position.is_some() || day.exposure.positions > 0;
        let held = self.days.iter().filter(holds).count();
        Performance {
            sharpe: ReturnSums::of(self.returns()).sharpe(self.bars_per_year()),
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
