//! A Python object as a [`Selector`].

use std::collections::BTreeSet;
use std::sync::Arc;

use pyo3::prelude::*;
use spreadline::engine::{BoxError, WarningKind};
use spreadline::strategies::{Closes, Ranking, Selector};

use crate::call_state::CallState;
use crate::table::TypedColumn;
use crate::workers::call_user_code;

pub struct PythonSelector {
    pub name: &'static str,
    /// Takes the columns of the closes and of each other series, and returns each spread's symbols.
    pub rank: Py<PyAny>,
    /// Whether it wants those other series.
    pub reads_data: bool,
    pub state: Arc<CallState>,
}

type Columns<'a> = Vec<(&'a str, TypedColumn)>;

/// The formation's stamps, and then `series` under their headings.
fn dated<'a>(
    closes: &Closes,
    series: impl IntoIterator<Item = (&'a str, Vec<f64>)>,
) -> Columns<'a> {
    let series =
        series.into_iter().map(|(heading, values)| (heading, TypedColumn::Numbers(values)));
    [("date", TypedColumn::of_stamps(closes.stamps()))].into_iter().chain(series).collect()
}

/// Each other series: its name, whether it has a column for each symbol, and its columns.
fn data_of<'a>(closes: &Closes<'a>) -> Result<Vec<(&'a str, bool, Columns<'a>)>, BoxError> {
    let mut all = Vec::new();
    for (name, is_by_symbol) in closes.data_names() {
        let mut series = Vec::new();
        if is_by_symbol {
            for (place, candidate) in closes.candidates().iter().enumerate() {
                series.push((candidate.symbol, closes.data_of(name, place)?));
            }
        } else {
            series.push((name, closes.data(name)?));
        }
        all.push((name, is_by_symbol, dated(closes, series)));
    }
    Ok(all)
}

impl Selector for PythonSelector {
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
        self.state.proceed()?;
        let prices = closes.candidates().iter().map(|it| (it.symbol, it.closes.to_vec()));
        let columns = dated(closes, prices);
        let data = if self.reads_data { data_of(closes)? } else { Vec::new() };
        let ranked: Vec<Vec<String>> = Python::attach(|py| {
            let ranked = call_user_code(self.rank.bind(py), (columns, data))
                .and_then(|ranked| ranked.extract());
            ranked.map_err(|exception| self.state.keep(exception))
        })?;

        let mut unknown = BTreeSet::new();
        let mut place = |symbol: &String| {
            let place = closes.place_of(symbol);
            if place.is_none() {
                unknown.insert(symbol.clone());
            }
            place
        };
        // Every leg is looked up, so that the warning names all that are unknown.
        let places =
            |legs: &Vec<String>| Vec::from_iter(legs.iter().map(&mut place)).into_iter().collect();
        let ranking = Ranking::of_legs(ranked.iter().filter_map(places));
        if !unknown.is_empty() {
            let text = format!(
                "the selector `{}` named {}, which its closes did not hold; those pairs were passed over",
                self.name,
                Vec::from_iter(unknown).join(", ")
            );
            self.state.warn(WarningKind::Prices, text);
        }
        Ok(ranking)
    }
}
