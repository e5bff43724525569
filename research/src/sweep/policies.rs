use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};
use spreadline_engine::{InvalidSetting, Outcome, Window};
use spreadline_strategies::settings::within;
use spreadline_strategies::{Registry, Strategy, ZScore};

use super::grid::{Axis, ENTRY, EXIT, Grid, MAX_POLICIES};
use super::kernel::gate;
use crate::{Backtest, Error};

/// One point of a grid: a value for each setting that the grid varies.
///
/// In JSON it is `entry`, `exit` (null where they are not varied), and `policy` with them all.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Policy(Vec<(String, f64)>);

impl Policy {
    /// Each setting's dotted key and value.
    pub fn settings(&self) -> &[(String, f64)] {
        &self.0
    }

    /// The value of the setting with this dotted `key`.
    pub fn get(&self, key: &str) -> Option<f64> {
        self.0.iter().find(|(own, _)| own == key).map(|(_, value)| *value)
    }

    /// A key as results name it: the signal's thresholds are just `entry` and `exit`.
    pub fn short_name(key: &str) -> &str {
        match key {
            ENTRY => "entry",
            EXIT => "exit",
            other => other,
        }
    }

    /// `strategy` with this policy's settings.
    ///
    /// # Errors
    /// If a key names no part of a strategy.
    pub fn apply(&self, strategy: &Strategy) -> Result<Strategy, InvalidSetting> {
        let mut strategy = strategy.clone();
        for (key, value) in &self.0 {
            strategy = strategy.with(key, *value)?;
        }
        Ok(strategy)
    }

    /// Whether, under this policy, the z-score signal of `strategy` can never close a position: no
    /// |z| is below an exit of 0.
    pub fn never_exits(&self, strategy: &Strategy) -> bool {
        if self.0.is_empty() {
            return false;
        }
        let of_signal = self.0.iter().filter(|(key, _)| key.starts_with("signal.")).cloned();
        let Ok(Strategy { signal, .. }) = Self(of_signal.collect()).apply(strategy) else {
            return false;
        };
        signal.kind == ZScore::KIND
            && signal.number("exit") == Some(0.0)
            && signal.settings.get("exit_on_cross").is_none_or(|crosses| *crosses != true)
    }

    /// Replays each of `windows` with this policy.
    ///
    /// # Errors
    /// If a replay fails.
    pub fn replay(&self, backtest: &Backtest, windows: &[Window]) -> Result<Vec<Outcome>, Error> {
        let backtest = backtest.with_strategy(self.apply(&backtest.strategy)?);
        windows.iter().map(|window| backtest.replay(*window)).collect()
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.0.iter().map(|(key, value)| format!("{} {value}", Self::short_name(key)));
        let text = parts.collect::<Vec<_>>().join(", ");
        f.write_str(if text.is_empty() { "n/a" } else { &text })
    }
}

impl Serialize for Policy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let all: serde_json::Map<_, _> =
            self.0.iter().map(|(key, it)| (key.clone(), (*it).into())).collect();
        let mut map = serializer.serialize_map(Some(3))?;
        map.serialize_entry("entry", &self.get(ENTRY))?;
        map.serialize_entry("exit", &self.get(EXIT))?;
        map.serialize_entry("policy", &all)?;
        map.end()
    }
}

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

    /// Leaves out any exit that is not below its entry, and any combination that an actor rejects.
    pub fn new(
        registry: &Registry,
        strategy: &Strategy,
        axes: Vec<Axis>,
    ) -> Result<Self, InvalidSetting> {
        Self::judged(registry, strategy, axes, |policy| {
            registry.resolve(&policy.apply(strategy)?).map(drop)
        })
    }

    /// Like [`new`](Self::new), where `judge` says whether a policy is possible.
    pub fn judged(
        registry: &Registry,
        strategy: &Strategy,
        axes: Vec<Axis>,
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
        let keys: Vec<String> = axes.iter().map(|axis| axis.key.clone()).collect();
        let others = keys.iter().take_while(|key| ![ENTRY, EXIT].contains(&key.as_str())).count();
        let threshold_count = keys.len() - others;
        // The z-score's one rule is known, which spares building its actors for every policy.
        let rule_is_known =
            threshold_count == 2 && gate::is_built_in_z_score(registry, &strategy.signal);

        let mut objection = None;
        let mut accepts = |row: &[f64]| {
            let policy = Policy(keys.iter().cloned().zip(row.iter().copied()).collect());
            match judge(&policy) {
                Ok(()) => true,
                Err(why) => {
                    objection = Some(why);
                    false
                }
            }
        };
        let mut values = Vec::with_capacity(size as usize * keys.len());
        let threshold_rows = threshold_rows(&axes[others..]);
        for variant in combinations(&axes[..others]) {
            if others > 0 && rule_is_known && !accepts(&variant) {
                continue;
            }
            for thresholds in threshold_rows.chunks(threshold_count.max(1)) {
                let start = values.len();
                values.extend(variant.iter().chain(thresholds).take(keys.len()));
                let is_possible = if rule_is_known {
                    let exit = thresholds[1];
                    exit >= 0.0
                } else {
                    accepts(&values[start..])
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
                axis.values.binary_search_by(|it| it.total_cmp(value)).is_ok()
            };
            axes.iter().zip(*row).all(has)
        };
        let mut values: Vec<f64> =
            self.values.chunks(self.keys.len()).filter(is_kept).flatten().copied().collect();
        if values.is_empty() {
            // The actors accept none of the coarser grid, so take an even sample of the full one.
            let rows = self.values.chunks(self.keys.len()).step_by(self.len().div_ceil(most));
            values.extend(rows.flatten());
        }
        Self { axes: axes.into(), values: Arc::new(values), ..self.clone() }
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.keys.len()
    }

    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.keys.len()..][..self.keys.len()]
    }

    pub fn get(&self, row: usize) -> Policy {
        Policy(self.keys.iter().cloned().zip(self.row(row).iter().copied()).collect())
    }

    /// The settings that a policy shares with the rest of its variant.
    pub fn shared_by(&self, row: usize) -> Policy {
        Policy(
            self.keys[..self.others].iter().cloned().zip(self.row(row).iter().copied()).collect(),
        )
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
            let differs = |row: &usize| self.row(*row)[..self.others] != *shared;
            let end =
                if self.others == 0 { len } else { (start + 1..len).find(differs).unwrap_or(len) };
            let rows = start..end;
            start = end;
            Some(rows)
        })
    }
}

/// The size of a grid, found without making it.
fn grid_size(axes: &[Axis]) -> f64 {
    let product = |axes: &[Axis]| axes.iter().map(|axis| axis.values.len() as f64).product::<f64>();
    match axes {
        [others @ .., entries, exits] if entries.key == ENTRY && exits.key == EXIT => {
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
