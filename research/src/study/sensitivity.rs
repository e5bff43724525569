use serde::Serialize;
use spreadline_engine::InvalidSetting;
use spreadline_engine::book::BookKind;
use spreadline_strategies::settings::{suggest, within};
use tracing::debug_span;

use super::context::StudyContext;
use super::part::{Part, as_map};
use crate::Error;
use crate::subject::Subject;
use crate::sweep::axis::{Axis, is_inside, read_axes};
use crate::sweep::{Policy, Scored};

const COST: &str = "broker.cost";

/// The paper's four settings: the name in results, the key in a strategy, and the values tried.
const PAPER: [(&str, &str, &[f64]); 4] = [
    ("cost", COST, &[0.0001, 0.0005, 0.001, 0.002, 0.005, 0.01]),
    ("risk", "sizer.risk", &[0.001, 0.0025, 0.005, 0.0075, 0.01]),
    ("volatility_window", "sizer.volatility_window", &[3., 6., 16., 32., 64., 128., 256., 478.]),
    ("max_exposure", "sizer.max_exposure", &[0.05, 0.1, 0.25, 0.5, 1.0]),
];

/// The best policy as one setting at a time varies, optimised anew for each value.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// Each setting's name, and a row for each of its values.
    #[serde(flatten, serialize_with = "as_map")]
    pub settings: Vec<(String, Vec<SensitivityRow>)>,
    /// The settings that were left out, since the grid varies them itself.
    #[serde(skip)]
    pub in_grid: Vec<String>,
}

/// The best policy at one value of a setting.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SensitivityRow {
    /// The setting's value.
    pub value: f64,
    /// The best policy. It has no settings if none traded, or the row was skipped.
    #[serde(flatten)]
    pub best: Scored,
    /// Why this value could not be tried, as when its warm-up is longer than the history.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skipped: Option<String>,
}

/// The settings to vary, and those that are left to the grid.
pub(super) struct Variations {
    axes: Vec<Axis>,
    in_grid: Vec<Axis>,
}

impl Variations {
    /// How many searches they take.
    pub fn count(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).sum()
    }
}

/// The plan's own variations and, for a pair, those of the paper that its strategy has.
pub(super) fn variations<S: Subject>(
    context: &StudyContext<S>,
) -> Result<Variations, InvalidSetting> {
    let strategy = context.subject.strategy();
    let mut axes: Vec<Axis> = PAPER
        .iter()
        .filter(|(_, key, _)| S::KIND == BookKind::LonePair && strategy.number(key).is_some())
        .map(|(_, key, values)| Axis::of_numbers(key, values.to_vec()))
        .collect();
    for mut given in read_axes(&context.plan.sensitivity)? {
        if let Some((_, key, _)) = PAPER.iter().find(|(name, ..)| *name == given.key) {
            given.key = key.to_string();
        } else if !given.key.contains('.') {
            let advice = suggest(&given.key, &PAPER.map(|(name, ..)| name));
            let problem = format!("is not a setting; give a dotted key, or {advice}");
            return Err(InvalidSetting::new(format!("study.sensitivity.{}", given.key), problem));
        }
        for value in &given.values {
            let change = Policy::setting(&given.key, *value);
            context.subject.check(&change).map_err(within("study.sensitivity"))?;
        }
        match axes.iter_mut().find(|axis| axis.key == given.key) {
            Some(axis) => *axis = given,
            None => axes.push(given),
        }
    }
    // The grid would overwrite a setting that it varies itself.
    let is_in_grid = |key: &str| context.policies.keys().iter().any(|it| is_inside(key, it));
    axes.retain(|axis| !axis.values.is_empty());
    let (in_grid, axes) = axes.into_iter().partition(|axis| is_in_grid(&axis.key));
    Ok(Variations { axes, in_grid })
}

/// The setting's name in results.
fn name(axis: &Axis) -> String {
    PAPER
        .iter()
        .find(|(_, key, _)| *key == axis.key)
        .map_or(&*axis.key, |(name, ..)| name)
        .to_owned()
}

pub(super) fn study<S: Subject>(
    context: &StudyContext<S>,
    Variations { axes, in_grid }: Variations,
) -> Result<Sensitivity, Error> {
    let _span = debug_span!("sensitivity", settings = axes.len()).entered();
    let row = |key: &str, value: f64| {
        let mut varied = context.subject.with_policy(&Policy::setting(key, value))?;
        if key == COST {
            // A symbol with a cost of its own would not feel the change.
            varied = varied.without_own_costs();
        }
        let sweep = context.search(&varied, &[context.trading]);
        let (best, skipped) = match Part::unless_uncovered(sweep)? {
            Part::Done(sweep) => (sweep.best().unwrap_or_default(), None),
            Part::Skipped { skipped } => (Scored::default(), Some(skipped)),
        };
        Ok(SensitivityRow { value, best, skipped })
    };
    let mut settings = Vec::new();
    for axis in &axes {
        let rows = axis.values.iter().map(|value| row(&axis.key, *value));
        settings.push((name(axis), rows.collect::<Result<_, Error>>()?));
    }
    Ok(Sensitivity { settings, in_grid: in_grid.iter().map(name).collect() })
}
