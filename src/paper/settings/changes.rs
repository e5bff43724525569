//! The settings that may change while an account trades, and what a change makes of them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::market::Symbol;
use spreadline_engine::{InvalidSetting, Limits, Stage};
use spreadline_research::portfolio::Rules;
use spreadline_strategies::settings::{keys_of, parse, unknown_key, within};
use spreadline_strategies::{ActorSpec, Registry, StopLoss, Strategy, VolatilityTarget};

use super::AccountSettings;
use crate::scenario::Override;

/// The tables in which a key may change.
const TABLES: [&str; 9] = [
    "estimator",
    "signal",
    "guards",
    "sizer",
    "risk",
    "broker",
    "instruments",
    "selector",
    "portfolio",
];

/// The keys that can't change, by the reason. Each stands for the keys inside it too.
const FIXED: [(&[&str], &str); 6] = [
    (&["interval", "time_zone", "session", "days_per_year"], "the account's bars were taken by it"),
    (
        &[
            "pair",
            "legs",
            "portfolio.symbols",
            "portfolio.members",
            "portfolio.groups",
            "selector.kind",
            "selector.pairs",
            "selector.against",
        ],
        "it decides which symbols the account follows",
    ),
    (&["formation"], "the account's fits and rounds were made by it"),
    (&["broker.capital", "currency"], "the account's money is counted from it"),
    (&["funding", "data"], "the journal has the values that it gave"),
    (
        &["trading", "start", "prices", "files", "benchmark", "description", "grid", "study"],
        "it plays no part in a running account",
    ),
];

/// The keys of an instrument that say what a share is, and so what is held.
const FIXED_TERMS: [&str; 3] = ["kind", "multiplier", "currency"];

/// A new value for one key of a scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SettingChange {
    /// The dotted key.
    pub key: String,
    /// Its value. Null gives it its default again.
    pub value: Value,
}

impl From<&Override> for SettingChange {
    fn from(change: &Override) -> Self {
        Self { key: change.key().to_owned(), value: change.value().clone() }
    }
}

impl std::fmt::Display for SettingChange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Override::new(&self.key, self.value.clone()).fmt(f)
    }
}

impl SettingChange {
    /// All of `changes`, as they would be typed.
    pub(in crate::paper) fn list(changes: &[Self]) -> String {
        Vec::from_iter(changes.iter().map(Self::to_string)).join(", ")
    }

    /// The symbol and the term that it sets, if it is of an instrument.
    pub(in crate::paper) fn instrument_term(&self) -> Option<(&str, &str)> {
        let (symbol, term) = self.key.strip_prefix("instruments.")?.rsplit_once('.')?;
        Some((symbol.trim_matches(['"', '\'']), term))
    }

    fn check_key(&self) -> Result<(), InvalidSetting> {
        let key = self.key.as_str();
        for (keys, reason) in FIXED {
            if keys.iter().any(|fixed| key == *fixed || key.starts_with(&format!("{fixed}."))) {
                return Err(cannot_change(key, reason));
            }
        }
        let table = key.split('.').next().unwrap_or(key);
        match (table, self.instrument_term()) {
            (_, Some((_, term))) if FIXED_TERMS.contains(&term) => {
                Err(cannot_change(key, "it says what the account's shares are"))
            }
            ("instruments", None) => {
                let problem = "must name one term of one symbol, as in instruments.KO.lot=100";
                Err(InvalidSetting::new(key, problem))
            }
            ("broker" | "portfolio" | "selector", _) if key == table => {
                let problem = "can't be replaced whole; set its keys one by one";
                Err(InvalidSetting::new(key, problem))
            }
            _ if TABLES.contains(&table) => Ok(()),
            _ => Err(unknown_key(key, table, &TABLES)),
        }
    }
}

fn cannot_change(key: &str, reason: &str) -> InvalidSetting {
    let problem =
        format!("can't change, since {reason}; start a new account in another file for that");
    InvalidSetting::new(key, problem)
}

impl AccountSettings {
    /// These settings after `changes`. An actor that `registry` lacks is taken on trust, if the account
    /// already has its kind: only the program that runs the account can check it.
    pub(in crate::paper) fn changed(
        &self,
        changes: &[SettingChange],
        registry: &Registry,
    ) -> Result<Self, InvalidSetting> {
        let (mut settings, mut overrides) = (self.clone(), Vec::new());
        for change in changes {
            change.check_key()?;
            match change.instrument_term() {
                Some((symbol, term)) => settings.set_term(symbol, term, &change.value)?,
                None => overrides.push(Override::new(&change.key, change.value.clone())),
            }
        }
        let mut tree = Override::apply_all(&overrides, &self.changeable_tables(), registry)?;
        let mut take = |table: &str| tree.as_object_mut().and_then(|it| it.shift_remove(table));
        let (selector, rules) = (take("selector"), take("portfolio"));
        settings.take_portfolio_tables(selector, rules.unwrap_or(json!({})), registry)?;
        settings.strategy = self.checked_strategy(parse(tree)?, registry)?;
        settings.check_terms()?;
        Ok(settings.completed())
    }

    /// Whether `other` would choose a round's spreads in another way.
    pub(in crate::paper) fn chooses_unlike(&self, other: &Self) -> bool {
        let choice = |settings: &Self| {
            let portfolio = settings.portfolio.as_ref()?;
            Some((portfolio.selector.clone(), portfolio.rules.size, portfolio.rules.max_per_symbol))
        };
        choice(self) != choice(other)
    }

    /// Its tables as a scenario has them.
    fn changeable_tables(&self) -> Value {
        let mut tree = json!(self.strategy);
        tree["portfolio"] = json!(self.limits);
        if let Some(portfolio) = &self.portfolio {
            tree["selector"] = json!(portfolio.selector);
            tree["portfolio"] = json!(portfolio.rules);
        }
        tree
    }

    fn set_term(&mut self, symbol: &str, term: &str, value: &Value) -> Result<(), InvalidSetting> {
        let names = self.instruments.keys().map(String::as_str);
        let known =
            Symbol::new(symbol).place_among(names.clone()).and_then(|at| names.clone().nth(at));
        let name = known.unwrap_or(symbol).to_owned();
        let mut terms = json!(self.instruments.get(&name).copied().unwrap_or_default());
        terms[term] = value.clone();
        let instrument = parse(terms).map_err(within(&format!("instruments.{name}")))?;
        self.instruments.insert(name, instrument);
        Ok(())
    }

    fn take_portfolio_tables(
        &mut self,
        selector: Option<Value>,
        mut rules: Value,
        registry: &Registry,
    ) -> Result<(), InvalidSetting> {
        let known: &[&str] = match self.portfolio {
            Some(_) => keys_of::<Rules>().unwrap_or_default(),
            None => &Limits::OF_LONE_PAIR,
        };
        if let Some(table) = rules.as_object_mut() {
            table.retain(|_, value| !value.is_null());
            if let Some(key) = table.keys().find(|key| !known.contains(&key.as_str())) {
                return Err(unknown_key(&format!("portfolio.{key}"), key, known));
            }
        }
        let Some(portfolio) = &mut self.portfolio else {
            if selector.is_some() {
                return Err(InvalidSetting::new(
                    "selector",
                    "is for a portfolio, and this account is none",
                ));
            }
            self.limits = parse(rules).map_err(within("portfolio"))?;
            return self.limits.check().map_err(within("portfolio"));
        };
        if rules["size"].is_null() {
            rules["size"] = json!(Rules::for_selector(&portfolio.selector).size);
        }
        portfolio.rules = parse(rules).map_err(within("portfolio"))?;
        portfolio.rules.check().map_err(within("portfolio"))?;
        let spec: ActorSpec = parse(selector.unwrap_or_default()).map_err(within("selector"))?;
        let is_known = registry.selector_kinds().iter().any(|kind| spec.is_kind(kind));
        portfolio.selector = if is_known { registry.make_selector(&spec)?.1 } else { spec };
        Ok(())
    }

    /// `new`, checked and with its defaults written out, as far as `registry` has its actors.
    fn checked_strategy(
        &self,
        mut new: Strategy,
        registry: &Registry,
    ) -> Result<Strategy, InvalidSetting> {
        if self.strategy.risk.is_some() && new.risk.is_none() {
            let problem =
                "can't be removed, since the positions are at its scale; change its settings";
            return Err(InvalidSetting::new("risk", problem));
        }
        let mut old = self.strategy.clone();
        let old_actors = actors_of(&mut old);
        // Built-in actors stand in for the ones that can't be made here.
        let mut set_aside = Vec::new();
        for (place, (stage, spec)) in actors_of(&mut new).into_iter().enumerate() {
            let is_known = registry.kinds(stage).iter().any(|kind| spec.is_kind(kind));
            let is_in_use =
                old_actors.iter().any(|old| old.0 == stage && old.1.is_kind(&spec.kind));
            if !is_known && is_in_use {
                set_aside.push((place, std::mem::replace(spec, stand_in(stage))));
            }
        }
        let mut resolved = registry.resolve(&new)?;
        let mut actors = actors_of(&mut resolved);
        for (place, spec) in set_aside {
            *actors[place].1 = spec;
        }
        Ok(resolved)
    }
}

fn actors_of(strategy: &mut Strategy) -> Vec<(Stage, &mut ActorSpec)> {
    let Strategy { estimator, signal, guards, sizer, risk, .. } = strategy;
    let mut actors =
        vec![(Stage::Estimator, estimator), (Stage::Signal, signal), (Stage::Sizer, sizer)];
    actors.extend(guards.iter_mut().map(|guard| (Stage::Guard, guard)));
    actors.extend(risk.as_mut().map(|risk| (Stage::Risk, risk)));
    actors
}

fn stand_in(stage: Stage) -> ActorSpec {
    let usual = Strategy::default();
    match stage {
        Stage::Estimator => usual.estimator,
        Stage::Signal => usual.signal,
        Stage::Sizer => usual.sizer,
        Stage::Risk => ActorSpec::new(VolatilityTarget::KIND).with("target", 0.1),
        _ => ActorSpec::new(StopLoss::KIND),
    }
}
