//! The keys of a scenario whose pairs a selector chooses.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::market::Symbol;
use spreadline_engine::{Date, InvalidSetting};
use spreadline_research::portfolio::{OptionalParts, Plan, Rules, Schedule, Span, TestPlan};
use spreadline_research::simulation::needs_groups;
use spreadline_research::sweep::Grid;
use spreadline_strategies::settings::{keys_of, parse, unknown_key, within};
use spreadline_strategies::{ActorSpec, FactorSelector, Registry, Strategy};

use super::common_keys::take_keys;
use super::dates::Trading;

/// How a portfolio's pairs are chosen, from which symbols and when, and how it is swept and studied.
#[derive(Debug, Clone)]
pub(crate) struct PortfolioKeys {
    pub selector: ActorSpec,
    pub lookback: Span,
    pub every: Option<Span>,
    pub rules: Rules,
    /// The universe: `portfolio.symbols`, or else the selector's. With none, all that the prices hold.
    pub symbols: Option<Vec<String>>,
    /// Whether `symbols` were given, and not taken from the selector.
    pub symbols_given: bool,
    /// The symbols that the selector only hedges with, which are read as well.
    pub hedge_symbols: Vec<String>,
    pub members: Option<PathBuf>,
    pub groups: Option<PathBuf>,
    pub grid: Option<Grid>,
    pub study: TestPlan,
    pub optional_parts: OptionalParts,
}

/// Those keys as a file has them.
#[derive(Deserialize)]
struct PortfolioTables {
    formation: FormationTable,
    selector: ActorSpec,
    #[serde(default)]
    portfolio: PortfolioTable,
    grid: Option<Grid>,
    #[serde(default)]
    study: TestPlan,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FormationTable {
    lookback: Span,
    every: Option<Span>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PortfolioTable {
    size: Option<usize>,
    max_per_symbol: Option<usize>,
    max_open: Option<usize>,
    max_gross: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_net: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_holding: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_group: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    carry: bool,
    symbols: Option<Vec<String>>,
    members: Option<PathBuf>,
    groups: Option<PathBuf>,
}

impl PortfolioKeys {
    pub(super) fn read(mut keys: Value) -> Result<Self, InvalidSetting> {
        for (path, key) in
            [("/grid/vary", "grid.vary"), ("/study/sensitivity", "study.sensitivity")]
        {
            if let Some(varied) = keys.pointer_mut(path) {
                count_lengths(varied).map_err(within(key))?;
            }
        }
        let optional_parts = match keys.get_mut("study") {
            Some(study) => take_optional_parts(study).map_err(within("study"))?,
            None => OptionalParts::default(),
        };
        let PortfolioTables { formation, selector, portfolio, grid, study } = parse(keys)?;
        let mut rules = Rules::for_selector(&selector);
        rules.size = portfolio.size.unwrap_or(rules.size);
        rules.max_per_symbol = portfolio.max_per_symbol;
        rules.max_open = portfolio.max_open;
        rules.max_gross = portfolio.max_gross;
        rules.max_net = portfolio.max_net;
        rules.max_holding = portfolio.max_holding;
        rules.max_group = portfolio.max_group;
        rules.carry = portfolio.carry;
        if rules.max_group.is_some() && portfolio.groups.is_none() {
            return Err(needs_groups());
        }
        Ok(Self {
            selector,
            lookback: formation.lookback,
            every: formation.every,
            rules,
            symbols_given: portfolio.symbols.is_some(),
            symbols: portfolio.symbols,
            hedge_symbols: Vec::new(),
            members: portfolio.members,
            groups: portfolio.groups,
            grid,
            study,
            optional_parts,
        })
    }

    /// Checks the keys, writes out the selector's defaults, and settles the universe.
    pub(super) fn resolve(
        &mut self,
        trading: Trading,
        strategy: &Strategy,
        registry: &Registry,
    ) -> Result<(), InvalidSetting> {
        self.selector = self.plan(trading, strategy).resolve(registry)?.selector;
        if let Some(grid) = &self.grid {
            grid.check().map_err(within("grid"))?;
        }
        self.study.check().map_err(within("study"))?;
        self.optional_parts.check(trading.to).map_err(within("study"))?;
        let (selector, _) = registry.make_selector(&self.selector)?;
        let varies_selector = self.grid.as_ref().is_some_and(|grid| grid.varies("selector.kind"));
        if varies_selector && !self.symbols_given && selector.symbols().is_some() {
            let problem = "is needed where a grid varies the selector of a list, or the other selectors would choose among the list's symbols alone; give the symbols that all of them may use";
            return Err(InvalidSetting::new("portfolio.symbols", problem));
        }
        if self.selector.settings.get("against").is_some_and(Value::is_object)
            && self.selector.is_kind(FactorSelector::KIND)
            && self.groups.is_none()
        {
            let problem = "gives a symbol for each group, and the symbols have none; name a file of them in `portfolio.groups`";
            return Err(InvalidSetting::new("selector.against", problem));
        }
        self.hedge_symbols = selector.hedge_symbols();
        let least = if self.hedge_symbols.is_empty() { 2 } else { 1 };
        self.symbols = universe(self.symbols.take(), selector.symbols(), least)?;
        Ok(())
    }

    /// The plan that trades `strategy` on those days. Its roster is empty.
    pub(super) fn plan(&self, trading: Trading, strategy: &Strategy) -> Plan {
        let mut plan = Plan::new(self.selector.clone(), self.schedule(trading.from));
        plan.to = trading.to;
        plan.rules = self.rules;
        plan.strategy = strategy.clone();
        plan
    }

    fn schedule(&self, start: Date) -> Schedule {
        Schedule::new(start, self.lookback, self.every)
    }

    /// The first day of the first formation, unless a grid or a study may look back further.
    pub(super) fn first_day_used(&self, start: Date) -> Option<Date> {
        let in_grid = self.grid.iter().flat_map(|grid| grid.vary.keys());
        let mut varied = in_grid.chain(self.optional_parts.sensitivity.keys());
        if varied.any(|key| key.starts_with("formation")) {
            return None;
        }
        Some(self.schedule(start).formation(start).from)
    }

    /// The `[study]` table that gives these keys.
    pub(super) fn study_table(&self) -> impl Serialize + '_ {
        #[derive(Serialize)]
        struct StudyTable<'a> {
            #[serde(flatten)]
            trials: &'a TestPlan,
            #[serde(flatten)]
            optional_parts: &'a OptionalParts,
        }
        StudyTable { trials: &self.study, optional_parts: &self.optional_parts }
    }

    /// The `[portfolio]` table that gives these keys.
    pub(super) fn table(&self) -> impl Serialize {
        PortfolioTable {
            size: Some(self.rules.size),
            max_per_symbol: self.rules.max_per_symbol,
            max_open: self.rules.max_open,
            max_gross: self.rules.max_gross,
            max_net: self.rules.max_net,
            max_holding: self.rules.max_holding,
            max_group: self.rules.max_group,
            carry: self.rules.carry,
            symbols: if self.symbols_given { self.symbols.clone() } else { None },
            members: self.members.clone(),
            groups: self.groups.clone(),
        }
    }
}

/// Takes the optional parts out of the `[study]` table, and leaves the keys of a [`TestPlan`].
fn take_optional_parts(study: &mut Value) -> Result<OptionalParts, InvalidSetting> {
    let optional = keys_of::<OptionalParts>().unwrap_or_default();
    let known = [keys_of::<TestPlan>().unwrap_or_default(), optional].concat();
    let mut given = study.as_object().into_iter().flat_map(|table| table.keys());
    if let Some(key) = given.find(|key| !known.contains(&key.as_str())) {
        return Err(unknown_key(key, key, &known));
    }
    parse(take_keys(study, optional))
}

/// The refusal of a `pair`, where a selector chooses them.
pub(super) fn unwanted_pair() -> InvalidSetting {
    let problem = "can't go with a [selector], which chooses the pairs; remove one of them, or give your own pairs to the selector `list`";
    InvalidSetting::new("pair", problem)
}

/// Refuses the keys that only a scenario of one pair has.
pub(super) fn refuse_keys_of_pair(tree: &Value) -> Result<(), InvalidSetting> {
    if tree.get("pair").is_some() {
        return Err(unwanted_pair());
    }
    if tree.get("legs").is_some() {
        return Err(InvalidSetting::new("legs", unwanted_pair().problem));
    }
    for key in ["from", "to"] {
        if tree["formation"].get(key).is_some() {
            let problem = "is for one pair; a portfolio's formation moves with its rounds, so give `lookback`, as in \"12 months\"";
            return Err(InvalidSetting::new(format!("formation.{key}"), problem));
        }
    }
    Ok(())
}

/// The symbols `given`, or else those that the selector `lists`, each once. There must be `least` or more.
fn universe(
    given: Option<Vec<String>>,
    lists: Option<Vec<String>>,
    least: usize,
) -> Result<Option<Vec<String>>, InvalidSetting> {
    let refuse = |problem: String| Err(InvalidSetting::new("portfolio.symbols", problem));
    let Some(symbols) = given.as_ref().or(lists.as_ref()) else { return Ok(None) };
    // The spellings of each name, which only the prices can show to be one symbol or several.
    let mut known: BTreeMap<Symbol, Vec<Symbol>> = BTreeMap::new();
    let mut is_new = |name: &String| {
        let spellings = known.entry(Symbol::new(name)).or_default();
        let is_new = !spellings.iter().any(|it| it.is_surely(name));
        spellings.push(Symbol::new(name));
        is_new
    };
    let symbols = symbols.iter().map(|symbol| symbol.trim().to_owned());
    let symbols: Vec<_> = symbols.filter(&mut is_new).collect();
    if symbols.len() < least || known.contains_key(&Symbol::new("")) {
        return refuse(
            "must name two different symbols or more, as in [\"PEP\", \"KO\", \"PG\"]".into(),
        );
    }
    match lists.iter().flatten().find(|symbol| !known.contains_key(&Symbol::new(*symbol))) {
        Some(symbol) => {
            refuse(format!("lacks {symbol}, which the selector lists; add it, or remove `symbols`"))
        }
        None => Ok(Some(symbols)),
    }
}

/// Lengths in one unit, such as "6 months" and "1 year", become numbers under a key that ends in
/// that unit, so that they can be ordered and drawn. A mix of days and months stays as it is.
fn count_lengths(vary: &mut Value) -> Result<(), InvalidSetting> {
    for name in ["lookback", "every"] {
        let key = format!("formation.{name}");
        let is_lengths =
            |place: &String| vary.pointer(place).is_some_and(|values| values[0].is_string());
        let place = [format!("/{key}"), format!("/formation/{name}")].into_iter().find(is_lengths);
        let Some(values) = place.and_then(|place| vary.pointer_mut(&place)) else { continue };
        let lengths: Vec<Span> = parse(values.clone()).map_err(within(&key))?;
        let (counts, units): (Vec<_>, Vec<_>) =
            lengths.iter().map(|length| length.in_units()).unzip();
        if units.iter().all(|unit| *unit == units[0]) {
            *values = json!({ units[0]: counts });
        }
    }
    Ok(())
}
