use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spreadline_engine::performance::DAYS_PER_YEAR;
use spreadline_engine::{BrokerSettings, InvalidSetting};

use crate::settings::{parse, slot, table_of};
use crate::{FitMethod, RiskBudget, StaticHedge, ZScore};

/// An actor by name, with its settings: one table of a scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "a table with a `kind`")]
#[non_exhaustive]
pub struct ActorSpec {
    /// Its name in the [`Registry`](crate::Registry).
    pub kind: String,
    /// The table's other keys.
    #[serde(flatten)]
    pub settings: Map<String, Value>,
}

impl ActorSpec {
    /// Whether it is of this `kind`, in any letter case.
    #[doc(hidden)]
    pub fn is_kind(&self, kind: &str) -> bool {
        self.kind.eq_ignore_ascii_case(kind)
    }

    /// The actor `kind` with its default settings.
    pub fn new(kind: impl Into<String>) -> Self {
        Self { kind: kind.into(), settings: Map::new() }
    }

    /// Sets one setting.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.settings.insert(key.to_owned(), value.into());
        self
    }

    /// The setting `key`, if it is a number.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.settings.get(key)?.as_f64()
    }
}

/// The description of a pipeline: which actors, with which settings, trading on which terms.
///
/// Unlike a pipeline it can be copied, varied and stored. A [`Registry`](crate::Registry) builds it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Strategy {
    /// The trading days in a year: 252, or 365 for crypto.
    pub days_per_year: f64,
    /// The hedge estimator.
    pub estimator: ActorSpec,
    /// The signal.
    pub signal: ActorSpec,
    /// The guards, in order.
    pub guards: Vec<ActorSpec>,
    /// The sizer.
    pub sizer: ActorSpec,
    /// The actor that serves the whole account, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk: Option<ActorSpec>,
    /// The capital and the terms of trade.
    pub broker: BrokerSettings,
    /// The hedge ratio that the formation's fit takes in place of its own: `formation.beta`.
    #[serde(skip)]
    pub fixed_beta: Option<f64>,
    /// How the formation is fitted: `formation.method`.
    #[serde(skip)]
    pub fit_method: FitMethod,
}

impl Default for Strategy {
    fn default() -> Self {
        Self {
            days_per_year: DAYS_PER_YEAR,
            estimator: ActorSpec::new(StaticHedge::KIND),
            signal: ActorSpec::new(ZScore::KIND),
            guards: Vec::new(),
            sizer: ActorSpec::new(RiskBudget::KIND),
            risk: None,
            broker: BrokerSettings::default(),
            fixed_beta: None,
            fit_method: FitMethod::default(),
        }
    }
}

impl Strategy {
    /// A copy with the setting at a dotted `key` changed, as in `signal.entry`, `broker.cost` or
    /// `guards.stop-loss.z`. The actors judge their own settings when the strategy is built.
    ///
    /// # Errors
    /// If the key names no part of a strategy.
    pub fn with(&self, key: &str, value: impl Into<Value>) -> Result<Self, InvalidSetting> {
        let mut tree = Value::Object(table_of(self));
        *slot(&mut tree, key)? = value.into();
        Ok(Self { fixed_beta: self.fixed_beta, fit_method: self.fit_method, ..parse(tree)? })
    }

    /// Whether a formation is fitted for it as for `other`.
    #[doc(hidden)]
    pub fn fits_like(&self, other: &Self) -> bool {
        self.fixed_beta == other.fixed_beta && self.fit_method == other.fit_method
    }

    /// The setting at a dotted `key`, if it is a number.
    pub fn number(&self, key: &str) -> Option<f64> {
        slot(&mut Value::Object(table_of(self)), key).ok()?.as_f64()
    }
}

/// Every field of a [`Strategy`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct StrategyFields<'a> {
    pub days_per_year: f64,
    pub estimator: &'a ActorSpec,
    pub signal: &'a ActorSpec,
    pub guards: &'a [ActorSpec],
    pub sizer: &'a ActorSpec,
    pub risk: Option<&'a ActorSpec>,
    pub broker: &'a BrokerSettings,
    pub fixed_beta: Option<f64>,
    pub fit_method: FitMethod,
}

impl<'a> From<&'a Strategy> for StrategyFields<'a> {
    fn from(strategy: &'a Strategy) -> Self {
        let Strategy {
            days_per_year,
            estimator,
            signal,
            guards,
            sizer,
            risk,
            broker,
            fixed_beta,
            fit_method,
        } = strategy;
        Self {
            days_per_year: *days_per_year,
            estimator,
            signal,
            guards,
            sizer,
            risk: risk.as_ref(),
            broker,
            fixed_beta: *fixed_beta,
            fit_method: *fit_method,
        }
    }
}

/// Every field of an [`ActorSpec`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct ActorSpecFields<'a> {
    pub kind: &'a str,
    pub settings: &'a Map<String, Value>,
}

impl<'a> From<&'a ActorSpec> for ActorSpecFields<'a> {
    fn from(spec: &'a ActorSpec) -> Self {
        let ActorSpec { kind, settings } = spec;
        Self { kind, settings }
    }
}
