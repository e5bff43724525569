//! Whether the series under `[data]` cover the days and the symbols that are traded.

use spreadline_engine::market::KnownValues;
use spreadline_engine::{DataSeries, Date, Warning, WarningKind, Window};

use super::names::some_of;
use super::setup::Setup;
use crate::Error;

impl Setup {
    /// Refuses a series that has nothing to say of the trading days.
    pub(super) fn check_data(&self) -> Result<(), Error> {
        let traded = self.traded_days();
        for (name, series) in &self.account.data.series {
            let parts = series.parts();
            let misses = |(_, values): &(_, &KnownValues)| {
                days_of(values).from > traded.to || has_ended_by(values, traded.from)
            };
            if parts.iter().all(misses) {
                let days = days_of(parts[0].1);
                return Err(Error::Coverage(format!(
                    "`data.{name}` has no value in the trading window, {traded}: its values become known over {days}. Supply values for those days, or check its dates and its `lag`"
                )));
            }
        }
        Ok(())
    }

    /// What a reader of any result should know about the series.
    pub(super) fn data_warnings(&self) -> Vec<Warning> {
        let mut texts = Vec::new();
        for (name, series) in &self.account.data.series {
            let checks = [late_start, gap, early_end];
            texts.extend(
                checks.into_iter().filter_map(|check| self.first_fault(name, series, check)),
            );
            texts.extend(self.symbols_without_values(name, series));
        }
        WarningKind::Coverage.of_each(texts)
    }

    /// What `check` finds in `series`. Of many symbols' faults, one stands for all.
    fn first_fault(&self, name: &str, series: &DataSeries, check: Check) -> Option<String> {
        let fault = |(symbol, values)| Some((symbol, check(values, self.days_priced(symbol)?)?));
        let mut faults = series.parts().into_iter().filter_map(fault);
        let (symbol, fault) = faults.next()?;
        let whose = match (symbol, faults.count()) {
            (None, _) => String::new(),
            (Some(symbol), 0) => format!(" for {symbol}"),
            (Some(symbol), more) => format!(" for {symbol}, and likewise for {more} more,"),
        };
        Some(format!("`data.{name}`{whose} {fault}"))
    }

    /// The first and last trading day on which `symbol` has a price, or else any has.
    fn days_priced(&self, symbol: Option<&str>) -> Option<Window> {
        let Some(column) = symbol.and_then(|symbol| self.market.column_of(symbol)) else {
            return Some(self.traded_days());
        };
        let listing = &self.market.listings()[column];
        let priced = || self.traded().filter(|bar| listing.quote(*bar).is_some());
        let date = |bar: usize| self.market.stamps()[bar].date;
        Some(Window::new(date(priced().next()?), date(priced().next_back()?)))
    }

    fn symbols_without_values(&self, name: &str, series: &DataSeries) -> Option<String> {
        let symbols = self.market.listings().iter().map(|listing| &listing.symbol);
        let lacking = Vec::from_iter(symbols.filter(|it| series.of_symbol(it).is_none()).cloned());
        (!lacking.is_empty()).then(|| {
            format!(
                "`data.{name}` has no value for {}, so actors get none there, and a `filter` on it refuses every such entry; supply those values",
                some_of(lacking.into_iter())
            )
        })
    }
}

/// Says what is wrong with some values, over the days that are traded.
type Check = fn(&KnownValues, Window) -> Option<String>;

/// The days on which the first and the last of `values` become known.
fn days_of(values: &KnownValues) -> Window {
    let all = values.all();
    Window::new(all[0].0.date, all[all.len() - 1].0.date)
}

/// Whether the next of `values` is long overdue on `day`.
fn has_ended_by(values: &KnownValues, day: Date) -> bool {
    const LEAST_DAYS: i64 = 14;
    let Window { from, to, .. } = days_of(values);
    let usual_step = (to - from).num_days() / (values.all().len() as i64 - 1).max(1);
    (day - to).num_days() > LEAST_DAYS.max(2 * usual_step)
}

fn late_start(values: &KnownValues, traded: Window) -> Option<String> {
    let first = days_of(values).from;
    ((first - traded.from).num_days() > Window::HOLIDAYS).then(|| {
        format!(
            "has no value until {first}, and trading starts on {}, so actors get none until then; supply earlier values",
            traded.from
        )
    })
}

/// The first stretch of the trading days in which a series that has frequent values lacks them.
fn gap(values: &KnownValues, traded: Window) -> Option<String> {
    const LEAST_DAYS: i64 = 31;
    let steps = || values.all().windows(2).map(|two| (two[0].0.date, two[1].0.date));
    let mut lengths = Vec::from_iter(steps().map(|(from, to)| (to - from).num_days()));
    lengths.sort_unstable();
    let longest_usual = LEAST_DAYS.max(10 * lengths.get(lengths.len() / 2)?);
    let (from, to) = steps().find(|(from, to)| {
        (*to - *from).num_days() > longest_usual && *from < traded.to && traded.from < *to
    })?;
    Some(format!(
        "has no new value between {from} and {to}, so the earlier one holds throughout; if any are missing, supply them"
    ))
}

/// A value holds until the next, however long that is in coming.
fn early_end(values: &KnownValues, traded: Window) -> Option<String> {
    has_ended_by(values, traded.to).then(|| {
        format!(
            "has no new value after {}, and trading runs to {}, so that one holds to the end; supply later values",
            days_of(values).to,
            traded.to
        )
    })
}
