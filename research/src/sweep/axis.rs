//! One setting that is varied, and how its values are read.

use serde::Deserialize;
use serde_json::{Map, Value};
use spreadline_engine::InvalidSetting;
use spreadline_strategies::Registry;
use spreadline_strategies::settings::{parse, within};

use super::setting::Setting;

pub(crate) const ENTRY: &str = "signal.entry";
pub(crate) const EXIT: &str = "signal.exit";

/// The most policies that one sweep scores.
pub const MAX_POLICIES: usize = 5_000_000;

/// A policy's value for a setting that its kind lacks, such as a static hedge's `window`.
pub(crate) const UNUSED: f64 = f64::NAN;

/// One setting and the values that it takes.
///
/// A policy is stored as a row of numbers. So a setting that takes anything else, such as kinds or
/// switches, keeps those as `choices`, and its `values` are places in that list.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Axis {
    pub key: String,
    /// Lowest first.
    pub values: Vec<f64>,
    /// In the order given. A numeric setting has none.
    pub choices: Vec<Setting>,
}

#[derive(Deserialize)]
pub(super) struct SteppedRange {
    pub from: f64,
    pub to: f64,
    pub step: f64,
}

impl SteppedRange {
    pub fn values(&self) -> Result<Vec<f64>, InvalidSetting> {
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
    /// An axis of `values`, which are in order.
    pub fn of_numbers(key: &str, values: Vec<f64>) -> Self {
        Self { key: key.to_owned(), values, choices: Vec::new() }
    }

    pub fn is_numeric(&self) -> bool {
        self.choices.is_empty()
    }

    /// Whether it is the signal's entry or exit, which a kernel can vary.
    pub fn is_threshold(&self) -> bool {
        self.is_numeric() && [ENTRY, EXIT].contains(&self.key.as_str())
    }

    /// The setting that one of its `values` stands for. [`UNUSED`] stands for none.
    pub fn setting(&self, value: f64) -> Option<Setting> {
        if value.is_nan() {
            None
        } else if self.is_numeric() {
            Some(Setting::new(&self.key, value))
        } else {
            self.choices.get(value as usize).cloned()
        }
    }

    /// If it varies a kind, finds out which settings each of its kinds has.
    pub fn look_up_kinds(&mut self, registry: &Registry) {
        for choice in &mut self.choices {
            if let (Some(table), Some(kind)) = (choice.table_of_kind(), choice.value.as_str()) {
                choice.settings_of_kind = registry.setting_keys(table, kind);
            }
        }
    }

    /// The same axis with only `count` of its values, evenly spread from end to end.
    pub fn thinned(&self, count: usize) -> Self {
        let last = self.values.len() - 1;
        let gaps = count - 1;
        // The place is rounded to the nearest. A lone value has no gaps, and is the middle one.
        let at = |n: usize| (n * last + gaps / 2).checked_div(gaps).unwrap_or(last / 2);
        self.with_values((0..count).map(|n| self.values[at(n)]).collect())
    }

    /// The same axis, a third longer at each end by its outermost steps. It keeps its sign. Only
    /// numbers have steps.
    pub fn widened(&self) -> Self {
        if !self.is_numeric() {
            return self.clone();
        }
        let [first, second, ..] = self.values[..] else { return self.clone() };
        let [.., next_to_last, last] = self.values[..] else { return self.clone() };
        let magnitude = first.abs().max(last.abs());
        let more = (1..=(self.values.len() - 1).div_ceil(3)).map(|n| n as f64);
        let below = more.clone().rev().map(|n| as_typed(first - n * (second - first), magnitude));
        let above = more.map(|n| as_typed(last + n * (last - next_to_last), magnitude));
        let below = below.filter(|value| *value > 0.0 || first < 0.0);
        self.with_values(below.chain(self.values.clone()).chain(above).collect())
    }

    fn with_values(&self, values: Vec<f64>) -> Self {
        Self { key: self.key.clone(), values, choices: self.choices.clone() }
    }
}

/// Rounds away arithmetic error, so that 1 + 23 × 0.05 is the number that a user types as 2.15.
fn as_typed(value: f64, magnitude: f64) -> f64 {
    let scale = 10_f64.powi(12 - magnitude.log10().ceil().clamp(-200.0, 12.0) as i32);
    (value * scale).round() / scale
}

/// Reads a table of settings to vary. Nested tables spell dotted keys, as they do in TOML.
pub(crate) fn read_axes(table: &Map<String, Value>) -> Result<Vec<Axis>, InvalidSetting> {
    let mut axes = Vec::new();
    read_table(table, "", &mut axes)?;
    Ok(axes)
}

/// Adds the axes of `table`, whose keys start with `prefix`. A key that is given again replaces
/// the earlier one.
fn read_table(
    table: &Map<String, Value>,
    prefix: &str,
    axes: &mut Vec<Axis>,
) -> Result<(), InvalidSetting> {
    for (name, value) in table {
        let key = format!("{prefix}{name}");
        match value {
            Value::Object(inner) if !inner.get("from").is_some_and(Value::is_number) => {
                read_table(inner, &format!("{key}."), axes)?;
            }
            _ => {
                axes.retain(|earlier| earlier.key != key);
                axes.push(read_axis(&key, value).map_err(within(&key))?);
            }
        }
    }
    Ok(())
}

fn read_axis(key: &str, value: &Value) -> Result<Axis, InvalidSetting> {
    let mut numbers: Vec<f64> = match value {
        Value::Object(_) => parse::<SteppedRange>(value.clone())?.values()?,
        Value::Array(list) if !list.iter().all(Value::is_number) => {
            return Ok(axis_of_choices(key, list));
        }
        _ => parse(value.clone())?,
    };
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    Ok(Axis::of_numbers(key, numbers))
}

fn axis_of_choices(key: &str, list: &[Value]) -> Axis {
    let mut choices: Vec<Setting> = Vec::new();
    for value in list {
        let value = match value {
            // One guard by itself stands for the list of it.
            Value::Object(_) if key == "guards" => vec![value.clone()].into(),
            _ => value.clone(),
        };
        if !choices.iter().any(|earlier| earlier.value == value) {
            choices.push(Setting::new(key, value));
        }
    }
    let values = (0..choices.len()).map(|place| place as f64).collect();
    Axis { key: key.to_owned(), values, choices }
}

/// Whether the dotted `key` is `table`, or names something in it.
pub(crate) fn is_inside(key: &str, table: &str) -> bool {
    key.strip_prefix(table).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
