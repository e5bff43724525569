use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use spreadline_engine::BoxError;
use spreadline_stats::batch::{Path, distances};

use super::ranking::Ranking;
use super::selector::Selector;
use crate::closes::Closes;

/// The `distance` selector of Gatev, Goetzmann and Rouwenhorst: the pairs whose prices, each divided
/// by its first, differ least in mean square. Y is the earlier name.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DistanceSelector {}

impl DistanceSelector {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "distance";
}

impl Selector for DistanceSelector {
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
        let paths: Vec<_> = closes.candidates().iter().map(|it| Path::new(it.closes)).collect();
        let row = |y: usize| {
            let partners: Vec<_> = closes.partners(y).map(|x| &paths[x]).collect();
            distances(&paths[y], &partners)
        };
        let rows: Vec<_> = (0..paths.len()).into_par_iter().map(row).collect();
        let scored = |(y, row): (usize, Vec<f64>)| {
            row.into_iter().zip(closes.partners(y)).map(move |(distance, x)| (distance, y, x))
        };
        Ok(Ranking::lowest_first(rows.into_iter().enumerate().flat_map(scored)))
    }
}
