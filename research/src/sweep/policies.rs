//! Every policy of a grid.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use spreadline_engine::{InvalidSetting, Limits};
use spreadline_strategies::settings::within;
use spreadline_strategies::{Registry, Strategy};

use super::axis::{Axis, MAX_POLICIES, UNUSED};
use super::grid::Grid;
use super::kernel::gate;
use super::policy::Policy;
use super::setting::Setting;
use crate::{Backtest, Error};

/// Every possible combination of some axes' values, with the last axis changing fastest.
#[derive(Debug, Clone)]
pub(crate) struct Policies {
    pub axes: Arc<[Axis]>,
    keys: Vec<String>,
    /// A row of `keys.len()` values for each policy.
    values: Arc<Vec<f64>>,
    /// The number of leading keys that are not the signal's thresholds.
    others: usize,
    /// Why the last combination that an actor rejected was left out.
    pub objection: Option<InvalidSetting>,
}

impl Policies {
    pub fn of(backtest: &Backtest, grid: &Grid) -> Result<Self, Error> {
        let strategy = backtest.registry.resolve(&backtest.strategy)?;
        let axes = grid.axes(&strategy).map_err(within("grid"))?;
        Ok(Self::new(backtest.registry, &strategy, axes)?)
    }

    /// The one policy that changes nothing, for a study that searches no grid.
    pub fn as_written() -> Self {
        Self {
            axes: [].into(),
            keys: Vec::new(),
            values: Arc::default(),
            others: 0,
            objection: None,
        }
    }

    /// Leaves out any exit that is not below its entry, and any combination that an actor rejects.
    pub fn new(
        registry: &Registry,
        strategy: &Strategy,
        axes: Vec<Axis>,
    ) -> Result<Self, InvalidSetting> {
        Self::judged(registry, strategy, axes, |policy| {
            let (strategy, _) = policy.apply_to_pair(strategy, Limits::default())?;
            registry.resolve(&strategy).map(drop)
        })
    }

    /// Like [`new`](Self::new), where `judge` says whether a policy is possible.
    pub fn judged(
        registry: &Registry,
        strategy: &Strategy,
        mut axes: Vec<Axis>,
        judge: impl Fn(&Policy) -> Result<(), InvalidSetting>,
    ) -> Result<Self, InvalidSetting> {
        let refuse = |problem: String| Err(InvalidSetting::new("grid", problem));
        if axes.is_empty() {
            return refuse(format!(
                "has nothing to vary, as the signal `{}` has no `entry` or `exit`; name settings in [grid.vary], as in \"signal.threshold\" = [1, 2, 3]",
                strategy.signal.kind
            ));
        }
        let size = grid_size(&axes);
        if size > MAX_POLICIES as f64 {
            return refuse(format!(
                "has {size:.0} policies, and the limit is {MAX_POLICIES}; take a larger step or narrower ranges"
            ));
        }
        for axis in &mut axes {
            axis.look_up_kinds(registry);
        }
        let keys: Vec<String> = axes.iter().map(|axis| axis.key.clone()).collect();
        let threshold_count = axes.iter().rev().take_while(|axis| axis.is_threshold()).count();
        let others = keys.len() - threshold_count;
        // The z-score's one rule is known, which spares building its actors for every policy.
        let varies_signal = keys
            .iter()
            .any(|key| key == "signal" || key == "signal.kind" || key.starts_with("signal.add_at"));
        let rule_is_known = threshold_count == 2
            && !varies_signal
            && gate::plain_z_score(registry, &strategy.signal).is_some();

        let mut objection = None;
        let mut objections_to_choices = BTreeMap::new();
        let mut accepts = |row: &[f64]| match judge(&policy_of(&axes, row)) {
            Ok(()) => true,
            Err(why) => {
                for choice in choices_in(&axes, row) {
                    objections_to_choices.entry(choice).or_insert_with(|| why.clone());
                }
                objection = Some(why);
                false
            }
        };
        let mut values = Vec::with_capacity(size as usize * keys.len());
        let mut seen = HashSet::new();
        let all_thresholds = threshold_rows(&axes[others..]);
        for mut variant in combinations(&axes[..others]) {
            let unused = unused_columns(&axes, &variant);
            mark_unused(&mut variant, &unused);
            if others > 0 && rule_is_known && !accepts(&variant) {
                continue;
            }
            for thresholds in all_thresholds.chunks(threshold_count.max(1)) {
                let start = values.len();
                values.extend(variant.iter().chain(thresholds).take(keys.len()));
                let row = &mut values[start..];
                mark_unused(row, &unused);
                // Policies that differ only in a setting that their kind lacks are one policy.
                let is_new = unused.is_empty() || seen.insert(bits_of(row));
                let is_possible = is_new
                    && if rule_is_known {
                        let exit = thresholds[1];
                        exit >= 0.0
                    } else {
                        accepts(row)
                    };
                if !is_possible {
                    values.truncate(start);
                }
            }
        }
        if values.is_empty() {
            let why = objection
                .map_or("no exit is from 0 to below an entry".to_owned(), |it| it.to_string());
            return refuse(format!("has no possible policy: {why}"));
        }
        // A kind or a switch that no policy can take is a mistake, and not the edge of a range.
        if !objections_to_choices.is_empty() {
            for choice in values.chunks(keys.len()).flat_map(|row| choices_in(&axes, row)) {
                objections_to_choices.remove(&choice);
            }
        }
        if let Some(((column, place), why)) = objections_to_choices.pop_first() {
            let Setting { key, value, .. } = &axes[column].choices[place];
            return refuse(format!("has no possible policy with {key} = {value}: {why}"));
        }
        Ok(Self { axes: axes.into(), keys, values: Arc::new(values), others, objection })
    }

    /// A coarser grid over the same ranges, with `most` policies or a few less.
    pub fn thinned(&self, most: usize) -> Self {
        let mut sizes: Vec<usize> = self.axes.iter().map(|axis| axis.values.len()).collect();
        let mut axes = self.axes.to_vec();
        while grid_size(&axes) > most as f64 {
            let longest = (0..sizes.len()).max_by_key(|axis| sizes[*axis]);
            let Some(longest) = longest.filter(|axis| sizes[*axis] > 1) else { break };
            sizes[longest] -= sizes[longest].div_ceil(16);
            axes[longest] = self.axes[longest].thinned(sizes[longest]);
        }
        let is_kept = |row: &&[f64]| {
            let has = |(axis, value): (&Axis, &f64)| {
                value.is_nan() || axis.values.binary_search_by(|it| it.total_cmp(value)).is_ok()
            };
            axes.iter().zip(*row).all(has)
        };
        let rows = || (0..self.len()).map(|row| self.row(row));
        let mut values: Vec<f64> = rows().filter(is_kept).flatten().copied().collect();
        if values.is_empty() {
            // The actors accept none of the coarser grid, so take an even sample of the full one.
            values.extend(rows().step_by(self.len().div_ceil(most)).flatten());
        }
        Self { axes: axes.into(), values: Arc::new(values), ..self.clone() }
    }

    /// Whether there is a grid, and not just the settings [as written](Self::as_written).
    pub fn is_grid(&self) -> bool {
        !self.keys.is_empty()
    }

    pub fn len(&self) -> usize {
        if self.is_grid() { self.values.len() / self.keys.len() } else { 1 }
    }

    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    /// Whether each row ends in the signal's entry and exit.
    pub fn varies_both_thresholds(&self) -> bool {
        self.keys.len() - self.others == 2
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.keys.len()..][..self.keys.len()]
    }

    pub fn get(&self, row: usize) -> Policy {
        policy_of(&self.axes, self.row(row))
    }

    /// The settings that a policy shares with the rest of its variant.
    pub fn shared_by(&self, row: usize) -> Policy {
        policy_of(&self.axes, &self.row(row)[..self.others])
    }

    /// The runs of policies that differ only in the signal's thresholds.
    pub fn variants(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let len = self.len();
        let mut start = 0;
        std::iter::from_fn(move || {
            if start == len {
                return None;
            }
            let shared = &self.row(start)[..self.others];
            let differs = |row: &usize| {
                shared.iter().zip(self.row(*row)).any(|(one, other)| one.total_cmp(other).is_ne())
            };
            let end =
                if self.others == 0 { len } else { (start + 1..len).find(differs).unwrap_or(len) };
            let rows = start..end;
            start = end;
            Some(rows)
        })
    }
}

/// The policy with these values of the leading `axes`.
fn policy_of(axes: &[Axis], row: &[f64]) -> Policy {
    Policy::new(axes.iter().zip(row).filter_map(|(axis, value)| axis.setting(*value)).collect())
}

/// The column of each value in `row` that is not a number, and its place among that axis's choices.
fn choices_in<'a>(axes: &'a [Axis], row: &'a [f64]) -> impl Iterator<Item = (usize, usize)> + 'a {
    let columns = axes.iter().zip(row).enumerate();
    let chosen = columns.filter(|(_, (axis, value))| !axis.is_numeric() && !value.is_nan());
    chosen.map(|(column, (_, place))| (column, *place as usize))
}

/// The places of the axes that a kind in `variant` lacks. A setting that no kind of the grid has is
/// not among them: that is a mistake, which the actor will name.
fn unused_columns(axes: &[Axis], variant: &[f64]) -> Vec<usize> {
    let mut unused = Vec::new();
    for (column_of_kinds, place) in choices_in(axes, variant) {
        let kinds = &axes[column_of_kinds];
        let chosen = &kinds.choices[place];
        for (column, axis) in axes.iter().enumerate() {
            if chosen.kind_has(&axis.key) == Some(false)
                && kinds.choices.iter().any(|kind| kind.kind_has(&axis.key) == Some(true))
            {
                unused.push(column);
            }
        }
    }
    unused
}

/// Marks those of the `unused` columns that `row` reaches.
fn mark_unused(row: &mut [f64], unused: &[usize]) {
    for column in unused {
        if let Some(value) = row.get_mut(*column) {
            *value = UNUSED;
        }
    }
}

fn bits_of(row: &[f64]) -> Vec<u64> {
    row.iter().map(|value| value.to_bits()).collect()
}

/// The size of a grid, found without making it.
fn grid_size(axes: &[Axis]) -> f64 {
    let product = |axes: &[Axis]| axes.iter().map(|axis| axis.values.len() as f64).product::<f64>();
    match axes {
        [others @ .., entries, exits] if entries.is_threshold() && exits.is_threshold() => {
            let below = |entry: &f64| exits.values.partition_point(|exit| exit < entry) as f64;
            product(others) * entries.values.iter().map(below).sum::<f64>()
        }
        _ => product(axes),
    }
}

/// The values of the threshold axes, row after row. With no such axis there is one unused value.
fn threshold_rows(axes: &[Axis]) -> Vec<f64> {
    match axes {
        [entries, exits] => {
            let mut rows = Vec::new();
            for &entry in &entries.values {
                for &exit in exits.values.iter().take_while(|exit| **exit < entry) {
                    rows.extend([entry, exit]);
                }
            }
            rows
        }
        [only] => only.values.clone(),
        _ => vec![0.0],
    }
}

/// Every way to take one value from each axis, with the last axis changing fastest.
fn combinations(axes: &[Axis]) -> Vec<Vec<f64>> {
    let mut rows = vec![Vec::new()];
    for axis in axes {
        let mut longer_rows = Vec::with_capacity(rows.len() * axis.values.len());
        for row in &rows {
            for value in &axis.values {
                longer_rows.push([&row[..], &[*value]].concat());
            }
        }
        rows = longer_rows;
    }
    rows
}
