//! A comparison's tables.

use std::sync::{Arc, Mutex, PoisonError};

use super::curve::Curve;
use super::replayed::{Comparison, Replayed};
use crate::report::{Cell, Sheet};

pub fn runs_sheet(runs: &[Replayed]) -> Sheet {
    const FIGURES: [&str; 12] = [
        "net_pnl",
        "total_return",
        "sharpe",
        "max_drawdown",
        "trade_count",
        "time_in_market",
        "annual_return",
        "annual_volatility",
        "sortino",
        "calmar",
        "win_rate",
        "profit_factor",
    ];
    let row = |run: &Replayed| {
        let figure = |key| match run.outline[key].as_u64() {
            Some(count) => Cell::Count(count as usize),
            None => run.figure(key).into(),
        };
        [run.label.as_str().into()].into_iter().chain(FIGURES.map(figure))
    };
    Sheet::of_rows("runs", ["label"].into_iter().chain(FIGURES), runs.iter().map(row))
}

/// Every run's curve in turn. Only the curve of the latest row that was asked for is in memory.
pub fn equity_sheet(comparison: Arc<Comparison>) -> Sheet {
    let mut starts = vec![0];
    for run in &comparison.runs {
        starts.push(starts[starts.len() - 1] + run.bars);
    }
    let latest = Mutex::new((None, Curve::new()));
    Sheet::new("equity", ["label", "date", "equity"], starts[starts.len() - 1], move |row| {
        let place = starts.partition_point(|start| *start <= row) - 1;
        let run = &comparison.runs[place];
        let (loaded, curve) = &mut *latest.lock().unwrap_or_else(PoisonError::into_inner);
        if *loaded != Some(place) {
            (*loaded, *curve) = (Some(place), comparison.curve(run));
        }
        let (stamp, equity) = curve[row - starts[place]];
        vec![run.label.as_str().into(), stamp.into(), equity.into()]
    })
}
