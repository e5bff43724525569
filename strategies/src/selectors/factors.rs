use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use spreadline_engine::market::{LegSet, SpreadKind, SpreadLegs, Symbol};
use spreadline_engine::{BoxError, InvalidSetting, Pair};
use spreadline_stats::{Error, Regressors, principal_components};

use super::ranking::{FactorHedge, PassedOver, Ranking};
use super::selector::Selector;
use crate::basket::{BasketError, blend_label, first_repeated};
use crate::closes::{Candidate, Closes};

/// The `factors` selector of Avellaneda and Lee (2010): each symbol against the factors that move it, from
/// the one whose returns they explain best. It takes either `against` or `components`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FactorSelector {
    /// The symbols that are the factors.
    pub against: Option<Against>,
    /// The number of the market's principal components that are.
    pub components: Option<usize>,
}

/// The symbols that a [`FactorSelector`] hedges with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "must be a list of symbols, as in [\"SPY\"], or a symbol for each group, as in { Energy = \"XLE\" }"
)]
#[non_exhaustive]
pub enum Against {
    /// These, for every Y.
    Symbols(Vec<String>),
    /// The one of Y's group.
    ByGroup(BTreeMap<String, String>),
}

impl FactorSelector {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "factors";
}

impl Against {
    /// The factors of a symbol in `group`.
    fn of_group(&self, group: Option<&str>) -> &[String] {
        match self {
            Self::Symbols(symbols) => symbols,
            Self::ByGroup(symbols) => {
                group.and_then(|group| symbols.get(group)).map_or(&[], std::slice::from_ref)
            }
        }
    }
}

impl Selector for FactorSelector {
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
        self.check()?;
        let (mut stocks, mut passed_over) = (Vec::new(), Vec::new());
        for candidate in closes.candidates() {
            match Returns::of(candidate) {
                Ok(stock) => stocks.push(stock),
                Err(why) => passed_over.push(PassedOver::for_fault(candidate.symbol, why)),
            }
        }
        let (hedges, explained) = match (&self.against, self.components) {
            (Some(against), _) => (on_symbols(&stocks, against, closes, &mut passed_over), None),
            (None, count) => match on_components(&stocks, count.unwrap_or_default()) {
                Ok((hedges, explained)) => (hedges, Some(explained)),
                Err(why) => {
                    let (symbols, returns) =
                        (stocks.len(), closes.stamps().len().saturating_sub(1));
                    let why = format!("{why} ({symbols} symbols, {returns} returns each)");
                    passed_over.push(PassedOver::for_fault("every symbol", why));
                    (Vec::new(), None)
                }
            },
        };
        let mut ranking = Ranking::of_factors(hedges, passed_over);
        ranking.explained = explained;
        Ok(ranking)
    }

    fn hedge_symbols(&self) -> Vec<String> {
        let symbols = match &self.against {
            Some(Against::Symbols(symbols)) => Vec::from_iter(symbols),
            Some(Against::ByGroup(symbols)) => Vec::from_iter(symbols.values()),
            None => Vec::new(),
        };
        symbols.into_iter().map(|symbol| symbol.trim().to_owned()).collect()
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let refuse = |key, problem: &str| Err(InvalidSetting::new(key, problem));
        let symbols = self.hedge_symbols();
        match (&self.against, self.components) {
            (None, None) => refuse(
                "against",
                "or `components` is needed; give the factors' symbols, as in against = [\"SPY\"], or their number, as in components = 15",
            ),
            (Some(_), Some(_)) => {
                refuse("components", "can't go with `against`; remove one of them")
            }
            (None, Some(count)) => {
                InvalidSetting::unless(count > 0, "components", count as f64, "1 or more")
            }
            _ if symbols.is_empty() || symbols.iter().any(String::is_empty) => {
                refuse("against", "must name one symbol or more, as in [\"SPY\"], and no empty one")
            }
            (Some(Against::Symbols(_)), None) => match first_repeated(&symbols) {
                Some(symbol) => {
                    refuse("against", &format!("names {symbol} twice; give each factor once"))
                }
                None => Ok(()),
            },
            (Some(Against::ByGroup(_)), None) => Ok(()),
        }
    }
}

/// One symbol's log returns over a formation.
struct Returns<'a> {
    candidate: Candidate<'a>,
    values: Vec<f64>,
}

impl<'a> Returns<'a> {
    /// A missing price is replaced by the one before it, or at the start by the first.
    fn of(candidate: &Candidate<'a>) -> Result<Self, BasketError> {
        let first = candidate.closes.iter().find(|close| !close.is_nan());
        let mut last = first.map_or(f64::NAN, |close| close.ln());
        let gain = |close: &f64| {
            let log = if close.is_nan() { last } else { close.ln() };
            log - std::mem::replace(&mut last, log)
        };
        let values = Vec::from_iter(candidate.closes.iter().skip(1).map(gain));
        if values.iter().all(|value| *value == values[0]) {
            return Err(BasketError::constant(candidate.symbol));
        }
        Ok(Self { candidate: *candidate, values })
    }
}

impl AsRef<[f64]> for Returns<'_> {
    fn as_ref(&self) -> &[f64] {
        &self.values
    }
}

/// Hedges each of `stocks` with the symbols that it is set `against`.
fn on_symbols(
    stocks: &[Returns],
    against: &Against,
    closes: &Closes,
    passed_over: &mut Vec<PassedOver>,
) -> Vec<FactorHedge> {
    let (mut prepared, mut hedges) = (BTreeMap::new(), Vec::new());
    for stock in stocks {
        let Candidate { symbol, group, .. } = stock.candidate;
        let names = against.of_group(group);
        if names.is_empty() {
            passed_over.push(PassedOver::new(symbol, "`against` has no symbol for its group"));
            continue;
        }
        match prepared.entry(names).or_insert_with(|| named_factors(names, closes)) {
            Ok((factors, regressors)) => {
                let Ok(fit) = regressors.fit(&stock.values) else { continue };
                let betas = factors.iter().map(|name| Symbol::new(*name)).zip(fit.slopes);
                let blend =
                    SpreadLegs::blend(SpreadKind::Factor, symbol.into(), &Vec::from_iter(betas));
                let name = Pair::new(symbol, blend_label(factors.iter().copied()));
                let explained = fit.r_squared;
                hedges.extend(blend.map(|(legs, beta)| FactorHedge {
                    name,
                    legs,
                    beta,
                    explained,
                }));
            }
            Err(why) => passed_over.push(PassedOver::for_fault(symbol, why)),
        }
    }
    hedges
}

/// The factors called `names`, as the prices spell them, or else why they can't be used.
fn named_factors<'a>(
    names: &[String],
    closes: &Closes<'a>,
) -> Result<(Vec<&'a str>, Regressors), String> {
    let mut factors = Vec::new();
    for name in names {
        let lacks_prices = || format!("the factor {name} lacks too many of the formation's prices");
        let factor = closes.hedge(name).ok_or_else(lacks_prices)?;
        factors.push(Returns::of(&factor).map_err(|why| why.to_string())?);
    }
    let symbols = Vec::from_iter(factors.iter().map(|factor| factor.candidate.symbol));
    match Regressors::of(&factors) {
        Ok(regressors) => Ok((symbols, regressors)),
        Err(cause) => Err(BasketError::among(&symbols, cause).to_string()),
    }
}

/// Hedges each of `stocks` with `count` principal components of them all. It also returns the share of
/// their variance that those explain.
fn on_components(stocks: &[Returns], count: usize) -> Result<(Vec<FactorHedge>, f64), Error> {
    if stocks.is_empty() {
        return Err(Error::TooManyComponents { most: 0, asked: count });
    }
    let components = principal_components(stocks, count)?;
    let regressors = Regressors::of(&components.returns)?;
    let symbols = stocks.iter().map(|stock| Symbol::new(stock.candidate.symbol)).collect();
    let set = LegSet::new(symbols, components.portfolios);
    let label = format!("{count} component{}", if count == 1 { "" } else { "s" });
    let mut hedges = Vec::with_capacity(stocks.len());
    for (y, stock) in stocks.iter().enumerate() {
        let fit = regressors.fit(&stock.values)?;
        let blend = SpreadLegs::blend_of(SpreadKind::Factor, set.clone(), y, &fit.slopes);
        let (name, explained) = (Pair::new(stock.candidate.symbol, &label), fit.r_squared);
        hedges.extend(blend.map(|(legs, beta)| FactorHedge { name, legs, beta, explained }));
    }
    Ok((hedges, components.explained.iter().sum()))
}
