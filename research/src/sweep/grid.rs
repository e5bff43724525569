use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spreadline_engine::InvalidSetting;
use spreadline_strategies::Strategy;
use spreadline_strategies::settings::{parse, within};

pub(crate) const ENTRY: &str = "signal.entry";
pub(crate) const EXIT: &str = "signal.exit";

/// The most policies that one sweep scores.
pub const MAX_POLICIES: usize = 5_000_000;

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
    /// Any other numeric settings, by dotted key: a list of values, or `{ from, to, step }`.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub vary: Map<String, Value>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { entry: None, exit: None, step: 0.05, vary: Map::new() }
    }
}

/// One setting and the values that it takes, lowest first.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Axis {
    pub key: String,
    pub values: Vec<f64>,
}

#[derive(Deserialize)]
struct SteppedRange {
    from: f64,
    to: f64,
    step: f64,
}

impl Grid {
    /// Adds a setting to vary over `values`.
    pub fn varying(mut self, key: &str, values: &[f64]) -> Self {
        self.vary.insert(key.to_owned(), values.into());
        self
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
        read_axes(&self.vary).map(drop).map_err(within("vary"))
    }

    /// The range of entries, or of exits, if this grid varies it for `strategy`.
    fn range(&self, key: &str, strategy: &Strategy) -> Option<[f64; 2]> {
        let (given, default) =
            if key == ENTRY { (self.entry, [1.0, 2.5]) } else { (self.exit, [0.0, 1.5]) };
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
                axes.push(Axis { key: key.to_owned(), values });
            }
        }
        Ok(axes)
    }
}

impl SteppedRange {
    fn values(&self) -> Result<Vec<f64>, InvalidSetting> {
        let Self { from, to, step } = *self;
        InvalidSetting::unless(step > 0.0, "step", step, "above 0")?;
        InvalidSetting::unless(to >= from, "to", to, &format!("at least `from`, {from}"))?;
        let count = ((to - from) / step + 1e-9).floor() + 1.0;
        if count > MAX_POLICIES as f64 {
            let problem = format!(
                "gives {count:.3e} values of one setting, and the limit is {MAX_POLICIES} policies; take a larger step"
            );
            return Err(InvalidSetting::new("step", problem));
        }
        let magnitude = from.abs().max(to.abs()).max(step);
        Ok((0..count as usize).map(|n| as_typed(from + n as f64 * step, magnitude)).collect())
    }
}

impl Axis {
    /// The same axis with only `count` of its values, evenly spread from end to end.
    pub fn thinned(&self, count: usize) -> Self {
        let last = self.values.len() - 1;
        let gaps = count - 1;
        // The place is rounded to the nearest. A lone value has no gaps, and is the middle one.
        let at = |n: usize| (n * last + gaps / 2).checked_div(gaps).unwrap_or(last / 2);
        Self { key: self.key.clone(), values: (0..count).map(|n| self.values[at(n)]).collect() }
    }

    /// The same axis, a third longer at each end by its outermost steps. It keeps its sign.
    pub fn widened(&self) -> Self {
        let [first, second, ..] = self.values[..] else { return self.clone() };
        let [.., next_to_last, last] = self.values[..] else { return self.clone() };
        let magnitude = first.abs().max(last.abs());
        let more = (1..=(self.values.len() - 1).div_ceil(3)).map(|n| n as f64);
        let below = more.clone().rev().map(|n| as_typed(first - n * (second - first), magnitude));
        let above = more.map(|n| as_typed(last + n * (last - next_to_last), magnitude));
        let below = below.filter(|value| *value > 0.0 || first < 0.0);
        Self {
            key: self.key.clone(),
            values: below.chain(self.values.clone()).chain(above).collect(),
        }
    }
}

/// Rounds away arithmetic error, so that 1 + 23 × 0.05 is the number that a user types as 2.15.
fn as_typed(value: f64, magnitude: f64) -> f64 {
    let scale = 10_f64.powi(12 - magnitude.log10().ceil().clamp(-200.0, 12.0) as i32);
    (value * scale).round() / scale
}

/// Reads a table of settings to vary. Nested tables spell dotted keys, as they do in TOML.
pub(crate) fn read_axes(table: &Map<String, Value>) -> Result<Vec<Axis>, InvalidSetting> {
    let mut axes: Vec<Axis> = Vec::new();
    for (key, value) in table {
        let found = match value {
            Value::Object(inner) if !inner.get("from").is_some_and(Value::is_number) => {
                let nest = |axis: Axis| Axis { key: format!("{key}.{}", axis.key), ..axis };
                read_axes(inner).map(|axes| axes.into_iter().map(nest).collect())
            }
            _ => read_values(value).map(|values| vec![Axis { key: key.clone(), values }]),
        };
        for axis in found.map_err(within(key))? {
            axes.retain(|earlier| earlier.key != axis.key);
            axes.push(axis);
        }
    }
    Ok(axes)
}

fn read_values(value: &Value) -> Result<Vec<f64>, InvalidSetting> {
    let mut values: Vec<f64> = match value {
        Value::Object(_) => parse::<SteppedRange>(value.clone())?.values()?,
        _ => parse(value.clone())?,
    };
    values.sort_by(f64::total_cmp);
    values.dedup();
    Ok(values)
}
