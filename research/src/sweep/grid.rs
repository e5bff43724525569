use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spreadline_engine::InvalidSetting;
use spreadline_strategies::Strategy;
use spreadline_strategies::settings::within;

use super::axis::{Axis, ENTRY, EXIT, SteppedRange, is_inside, read_axes};

const DEFAULT_ENTRIES: [f64; 2] = [1.0, 2.5];
const DEFAULT_EXITS: [f64; 2] = [0.0, 1.5];

/// The keys that say which prices are traded. Policies are compared on the same ones.
const KEYS_OF_PRICES: [&str; 11] = [
    "pair",
    "prices",
    "interval",
    "time_zone",
    "session",
    "trading",
    "formation.from",
    "formation.to",
    "portfolio.symbols",
    "portfolio.members",
    "portfolio.groups",
];

/// The policies that a sweep tries: a scenario's `[grid]` table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// The lowest and highest `signal.entry`. With nothing to [`vary`](Self::vary), 1 to 2.5.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<[f64; 2]>,
    /// The lowest and highest `signal.exit`. With nothing to [`vary`](Self::vary), 0 to 1.5.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exit: Option<[f64; 2]>,
    /// The step of both.
    pub step: f64,
    /// Any other settings, by dotted key: a list of numbers, kinds, switches or whole tables, or a
    /// range of numbers as `{ from, to, step }`.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub vary: Map<String, Value>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { entry: None, exit: None, step: 0.05, vary: Map::new() }
    }
}

impl Grid {
    /// Adds a setting to vary over `values`.
    pub fn varying(mut self, key: &str, values: &[f64]) -> Self {
        self.vary.insert(key.to_owned(), values.into());
        self
    }

    /// Adds a setting to vary over `values` of any type, such as kinds or switches.
    ///
    /// ```
    /// # use spreadline_research::sweep::Grid;
    /// let grid = Grid::default()
    ///     .choosing("estimator.kind", ["static", "rolling"])
    ///     .choosing("signal.exit_on_cross", [false, true]);
    /// assert!(grid.check().is_ok());
    /// ```
    pub fn choosing<V: Into<Value>>(
        mut self,
        key: &str,
        values: impl IntoIterator<Item = V>,
    ) -> Self {
        self.vary.insert(key.to_owned(), values.into_iter().collect());
        self
    }

    /// Whether [`vary`](Self::vary) has the dotted `key`, a table around it or a key inside it.
    #[doc(hidden)]
    pub fn varies(&self, key: &str) -> bool {
        let axes = read_axes(&self.vary).unwrap_or_default();
        axes.iter().any(|axis| is_inside(&axis.key, key) || is_inside(key, &axis.key))
    }

    /// The values that [`vary`](Self::vary) gives the dotted `key`.
    #[doc(hidden)]
    pub fn values_of(&self, key: &str) -> Vec<Value> {
        let axes = read_axes(&self.vary).unwrap_or_default();
        let Some(axis) = axes.iter().find(|axis| axis.key == key) else { return Vec::new() };
        axis.values.iter().filter_map(|value| Some(axis.setting(*value)?.value)).collect()
    }

    /// Whether its exits are the default ones, which start at 0 as the paper's do.
    #[doc(hidden)]
    pub fn has_default_exits(&self) -> bool {
        let range = self.exit.or(self.vary.is_empty().then_some(DEFAULT_EXITS));
        range == Some(DEFAULT_EXITS) && !self.varies(EXIT)
    }

    /// Checks that the ranges are possible.
    ///
    /// # Errors
    /// The first that is not, under its key in the grid.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        InvalidSetting::unless(self.step > 0.0, "step", self.step, "above 0")?;
        for (key, range) in [("entry", self.entry), ("exit", self.exit)] {
            if let Some([low, high]) = range.filter(|[low, high]| low > high) {
                return Err(InvalidSetting::new(
                    key,
                    format!("must be lowest first: [{high}, {low}]"),
                ));
            }
        }
        for axis in read_axes(&self.vary).map_err(within("vary"))? {
            if KEYS_OF_PRICES.iter().any(|key| is_inside(&axis.key, key)) {
                let problem = "says which prices are traded, and a grid's policies all trade the same ones; use `compare --vary` for it";
                return Err(InvalidSetting::new(format!("vary.{}", axis.key), problem));
            }
        }
        Ok(())
    }

    /// The range of entries, or of exits, if this grid varies it for `strategy`.
    fn range(&self, key: &str, strategy: &Strategy) -> Option<[f64; 2]> {
        let (given, default) =
            if key == ENTRY { (self.entry, DEFAULT_ENTRIES) } else { (self.exit, DEFAULT_EXITS) };
        // A signal that has no such setting gets no range for it.
        strategy.number(key)?;
        if self.vary.is_empty() { given.or(Some(default)) } else { given }
    }

    /// What this grid varies for `strategy`, whose defaults are filled in. Entry and exit come
    /// last, and only if its signal has them.
    pub(crate) fn axes(&self, strategy: &Strategy) -> Result<Vec<Axis>, InvalidSetting> {
        self.check()?;
        let mut axes = read_axes(&self.vary)?;
        if let Some(axis) = axes.iter().find(|axis| axis.values.is_empty()) {
            return Err(InvalidSetting::new(
                format!("vary.{}", axis.key),
                "needs at least one value",
            ));
        }
        for key in [ENTRY, EXIT] {
            if let Some(at) = axes.iter().position(|axis| axis.key == key) {
                let axis = axes.remove(at);
                axes.push(axis);
            } else if let Some([from, to]) = self.range(key, strategy) {
                let values = SteppedRange { from, to, step: self.step }.values()?;
                axes.push(Axis::of_numbers(key, values));
            }
        }
        Ok(axes)
    }
}
