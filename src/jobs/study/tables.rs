//! The tables of every study.

use std::sync::Arc;

use spreadline_research::study::{Fold, StudyResults};
use spreadline_research::sweep::{Policy, Score};

use crate::jobs::subject::Subject;
use crate::report::policies::{sweep_sheet, value_cell};
use crate::report::{Cell, Sheet};

pub fn of(subject: &dyn Subject, study: &StudyResults) -> Vec<Sheet> {
    let keys = study.in_sample.sweep.keys();
    let mut tables = Vec::new();
    if study.has_grid() {
        tables.push(sweep_sheet("sweep", study.in_sample.sweep.clone()));
        tables.extend(
            study.excluding().map(|it| sweep_sheet("sweep-excluded", it.optimum.sweep.clone())),
        );
    }
    if let Some(best) = study.in_sample.result.outcomes.first() {
        tables.extend(subject.replay_tables(&Arc::new(best.clone())));
    }
    tables.push(sensitivity(study, keys));
    tables.extend(study.walk_forward.done().map(|walk| folds(&walk.folds, keys)));
    tables
}

fn sensitivity(study: &StudyResults, keys: &[String]) -> Sheet {
    let rows = study.sensitivity.settings.iter().flat_map(|(name, rows)| {
        rows.iter().map(move |row| {
            let result = Some(&row.best.score).filter(|score| score.sharpe.is_some());
            let varied = [name.as_str().into(), row.value.into()];
            varied.into_iter().chain(result_cells(keys, &row.best.policy, result))
        })
    });
    Sheet::of_rows("sensitivity", headers(&["setting", "value"], keys), rows)
}

fn folds(folds: &[Fold], keys: &[String]) -> Sheet {
    let rows = folds.iter().map(|Fold { train, test, policy, score, .. }| {
        let dates = [train.from, train.to, test.from, test.to].map(Cell::from);
        dates.into_iter().chain(result_cells(keys, policy, Some(score)))
    });
    let dates = ["train_from", "train_to", "test_from", "test_to"];
    Sheet::of_rows("folds", headers(&dates, keys), rows)
}

/// The `leading` columns, then those of [`result_cells`].
fn headers<'a>(leading: &[&'a str], keys: &'a [String]) -> Vec<&'a str> {
    let settings = keys.iter().map(|key| Policy::short_name(key));
    leading.iter().copied().chain(settings).chain(["sharpe", "net_pnl", "trade_count"]).collect()
}

fn result_cells(keys: &[String], policy: &Policy, score: Option<&Score>) -> Vec<Cell> {
    let figures =
        score.map_or([None; 3], |it| [it.sharpe, Some(it.net_pnl), Some(it.trade_count as f64)]);
    keys.iter().map(|key| value_cell(policy.value(key))).chain(figures.map(Cell::from)).collect()
}
