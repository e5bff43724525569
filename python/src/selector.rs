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
    /// Takes the columns of a frame, and returns pairs of symbols.
    pub rank: Py<PyAny>,
    pub state: Arc<CallState>,
}

impl Selector for PythonSelector {
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
        self.state.proceed()?;
        let prices = closes.candidates().iter();
        let prices = prices.map(|it| (it.symbol, TypedColumn::Numbers(it.closes.to_vec())));
        let columns = Vec::from_iter(
            [("date", TypedColumn::of_stamps(closes.stamps()))].into_iter().chain(prices),
        );
        let ranked: Vec<(String, String)> = Python::attach(|py| {
            let ranked =
                call_user_code(self.rank.bind(py), (columns,)).and_then(|ranked| ranked.extract());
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
        let ranking = ranked.iter().filter_map(|(y, x)| place(y).zip(place(x))).collect();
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
