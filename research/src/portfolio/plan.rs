use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::json;
use spreadline_engine::market::Symbol;
use spreadline_engine::{Date, InvalidSetting, Limits, Portfolio, Window};
use spreadline_strategies::settings::{parse, unknown_key, within};
use spreadline_strategies::{ActorSpec, FactorSelector, FitMethod, Registry, Strategy};

use super::schedule::{Schedule, Span};
use crate::basket::beta_of_blend;
use crate::sweep::setting::Setting;
use crate::sweep::{Policy, value_text};

/// How many pairs a portfolio takes, and how much it may hold.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Rules {
    /// The pairs taken in each round.
    pub size: usize,
    /// The most pairs that one symbol may be in.
    pub max_per_symbol: Option<usize>,
    /// As [`Limits::max_open`].
    pub max_open: Option<usize>,
    /// As [`Limits::max_gross`].
    pub max_gross: Option<f64>,
    /// As [`Limits::max_net`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_net: Option<f64>,
    /// As [`Limits::max_holding`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_holding: Option<f64>,
    /// As [`Limits::max_group`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_group: Option<f64>,
    /// Whether a position that is open at the end of its round stays, at most until the next one ends.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub carry: bool,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            size: 20,
            max_per_symbol: None,
            max_open: None,
            max_gross: None,
            max_net: None,
            max_holding: None,
            max_group: None,
            carry: false,
        }
    }
}

impl Rules {
    /// The largest [`size`](Self::size), which is a factor book's by default and so takes every symbol.
    pub const MOST_SPREADS: usize = 10_000;

    /// The default rules for a portfolio that `selector` chooses.
    pub fn for_selector(selector: &ActorSpec) -> Self {
        let usual = Self::default();
        if selector.is_kind(FactorSelector::KIND) {
            Self { size: Self::MOST_SPREADS, ..usual }
        } else {
            usual
        }
    }

    /// The account's limits.
    #[doc(hidden)]
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::new(self.max_open, self.max_gross);
        limits.max_net = self.max_net;
        limits.max_holding = self.max_holding;
        limits.max_group = self.max_group;
        limits
    }

    /// Checks that they allow some trade.
    ///
    /// # Errors
    /// The first that is out of range.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), InvalidSetting> {
        const MOST: usize = Rules::MOST_SPREADS;
        let (size, each) = (self.size, self.max_per_symbol.unwrap_or(1));
        InvalidSetting::unless(
            (1..=MOST).contains(&size),
            "size",
            size as f64,
            &format!("from 1 to {MOST}"),
        )?;
        InvalidSetting::unless(each > 0, "max_per_symbol", each as f64, "1 or more")?;
        self.limits().check()
    }
}

/// Which symbols belong to the universe on a day, and to which group. Letter case doesn't count,
/// except between two of the prices' symbols.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Roster {
    spells: Option<HashMap<String, Vec<Window>>>,
    groups: Option<HashMap<String, String>>,
    /// The names that the prices have in two spellings.
    spelled_twice: HashSet<Symbol>,
}

impl Roster {
    /// A roster that admits everyone, and keeps apart any of `symbols` that differ only in case.
    #[doc(hidden)]
    pub fn among(symbols: &[&str]) -> Self {
        Self { spelled_twice: Symbol::spelled_twice(symbols.iter().copied()), ..Self::default() }
    }

    fn key<'s>(&self, symbol: &'s Symbol) -> &'s str {
        if self.spelled_twice.contains(symbol) { symbol.as_str() } else { symbol.key() }
    }

    /// Admits a symbol only during its spells.
    #[must_use]
    pub fn with_members<'a>(self, members: impl IntoIterator<Item = (&'a str, Window)>) -> Self {
        let mut spells = HashMap::<_, Vec<_>>::new();
        for (symbol, spell) in members {
            spells.entry(self.key(&Symbol::new(symbol)).to_owned()).or_default().push(spell);
        }
        Self { spells: Some(spells), ..self }
    }

    /// Pairs symbols only inside their groups, and admits none that has no group.
    #[must_use]
    pub fn with_groups<'a>(self, groups: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let entry = |(symbol, group): (&str, &str)| {
            (self.key(&Symbol::new(symbol)).to_owned(), group.to_owned())
        };
        Self { groups: Some(groups.into_iter().map(entry).collect()), ..self }
    }

    /// The same roster, with each date as `moved` gives it.
    pub(crate) fn moved(&self, moved: impl Fn(Date) -> Date) -> Self {
        let mut roster = self.clone();
        for spell in roster.spells.iter_mut().flat_map(HashMap::values_mut).flatten() {
            *spell = Window::new(moved(spell.from), moved(spell.to));
        }
        roster
    }

    /// Whether the symbols have groups.
    pub fn has_groups(&self) -> bool {
        self.groups.is_some()
    }

    /// The group of `symbol`, if there are groups and it has one.
    pub fn group_of(&self, symbol: &str) -> Option<&str> {
        self.group(&Symbol::new(symbol))
    }

    /// The group of each of `symbols` that has one, if there are groups.
    pub(super) fn groups_of<'s>(
        &self,
        symbols: impl Iterator<Item = &'s str>,
    ) -> Option<BTreeMap<String, String>> {
        self.groups.as_ref()?;
        let with_group =
            |symbol: &str| Some((symbol.to_owned(), self.group_of(symbol)?.to_owned()));
        Some(BTreeSet::from_iter(symbols).into_iter().filter_map(with_group).collect())
    }

    /// Whether `symbol` is a member on `date`, and has any group that it needs.
    #[doc(hidden)]
    pub fn admits(&self, symbol: &str, date: Date) -> bool {
        let symbol = Symbol::new(symbol);
        self.is_member(&symbol, date) && !self.lacks_group(&symbol)
    }

    pub(super) fn group(&self, symbol: &Symbol) -> Option<&str> {
        self.groups.as_ref()?.get(self.key(symbol)).map(String::as_str)
    }

    pub(super) fn is_member(&self, symbol: &Symbol, date: Date) -> bool {
        match &self.spells {
            Some(spells) => {
                spells.get(self.key(symbol)).into_iter().flatten().any(|it| it.contains(date))
            }
            None => true,
        }
    }

    /// Whether there are groups, and `symbol` is in none.
    pub(super) fn lacks_group(&self, symbol: &Symbol) -> bool {
        self.groups.is_some() && self.group(symbol).is_none()
    }
}

/// The description of a portfolio: how its pairs are chosen, when, and how each is traded.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// What ranks the pairs.
    pub selector: ActorSpec,
    /// When they are chosen.
    pub schedule: Schedule,
    /// The last day traded. Without it, trading runs to the last price.
    pub to: Option<Date>,
    /// How many are taken and held.
    pub rules: Rules,
    /// Which symbols may be chosen.
    pub roster: Arc<Roster>,
    /// Each pair's actors, and the account's capital and terms.
    pub strategy: Strategy,
}

impl Plan {
    /// A plan with the default rules and strategy, for every symbol.
    pub fn new(selector: ActorSpec, schedule: Schedule) -> Self {
        let (rules, (roster, strategy)) = (Rules::for_selector(&selector), Default::default());
        Self { selector, schedule, to: None, rules, roster, strategy }
    }

    /// Whether it trades each symbol against its factors.
    pub fn is_factor_book(&self) -> bool {
        self.selector.is_kind(FactorSelector::KIND)
    }

    /// The days that it may trade.
    pub fn trading(&self) -> Window {
        Window::new(self.schedule.from, self.to.unwrap_or(Date::MAX))
    }

    /// Checks the plan, and returns it with every default setting written out.
    ///
    /// # Errors
    /// The first unknown kind or impossible setting, under its dotted key.
    #[doc(hidden)]
    pub fn resolve(&self, registry: &Registry) -> Result<Self, InvalidSetting> {
        self.trading().check().map_err(within("trading"))?;
        self.rules.check().map_err(within("portfolio"))?;
        let (_, selector) = registry.make_selector(&self.selector)?;
        let is_johansen = self.strategy.fit_method == FitMethod::Johansen;
        if self.is_factor_book() && is_johansen {
            let problem = "can't be \"johansen\" with the selector `factors`, which fits each hedge on returns; remove it";
            return Err(InvalidSetting::new("formation.method", problem));
        }
        if self.strategy.fixed_beta.is_some() && (self.is_factor_book() || is_johansen) {
            return Err(beta_of_blend());
        }
        Ok(Self { selector, strategy: registry.resolve(&self.strategy)?, ..self.clone() })
    }

    /// A copy with the number at a dotted `key` changed. A length's key ends in its unit, as in
    /// `formation.lookback.months` or `formation.every.days`.
    ///
    /// # Errors
    /// If the key names no setting, or `value` is not of its type.
    pub fn with(&self, key: &str, value: f64) -> Result<Self, InvalidSetting> {
        self.with_setting(&Setting::new(key, value))
    }

    fn with_setting(&self, setting: &Setting) -> Result<Self, InvalidSetting> {
        let mut plan = self.clone();
        let Setting { key, value, .. } = setting;
        let length = |unit: &[&str]| {
            if unit.is_empty() && !value.is_string() {
                let problem = "can't take a plain number; give lengths such as \"6 months\"";
                return Err(InvalidSetting::new(key, problem));
            }
            let text = format!("{} {}", value_text(value), unit.join("."));
            let span = text.trim().parse::<Span>();
            span.map_err(|why| InvalidSetting::new(key, format!("is wrong: {why}")))
        };
        match key.split('.').collect::<Vec<_>>()[..] {
            ["selector" | "portfolio", ..] => {
                let tables = json!({ "selector": self.selector, "portfolio": self.rules });
                let mut tables = setting.write_into(&tables)?;
                plan.selector = parse(tables["selector"].take()).map_err(within("selector"))?;
                plan.rules = parse(tables["portfolio"].take()).map_err(within("portfolio"))?;
            }
            ["formation", "lookback", ref unit @ ..] => plan.schedule.lookback = length(unit)?,
            ["formation", "every", ref unit @ ..] => plan.schedule.every = Some(length(unit)?),
            ["formation", name] if !["beta", "method"].contains(&name) => {
                return Err(unknown_key(key, name, &["lookback", "every", "beta", "method"]));
            }
            _ => plan.strategy = setting.apply(&self.strategy)?,
        }
        Ok(plan)
    }

    /// A copy with a policy's settings.
    ///
    /// # Errors
    /// As for [`with`](Self::with).
    #[doc(hidden)]
    pub fn with_policy(&self, policy: &Policy) -> Result<Self, InvalidSetting> {
        policy.all().iter().try_fold(self.clone(), |plan, setting| plan.with_setting(setting))
    }

    /// The account, before its first round.
    #[doc(hidden)]
    pub fn open_account(&self) -> Portfolio {
        Portfolio::new(
            self.strategy.broker.capital,
            self.strategy.days_per_year,
            self.rules.limits(),
        )
        .with_carry(self.rules.carry)
    }
}
