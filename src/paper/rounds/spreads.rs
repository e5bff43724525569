//! A round's spreads: how they are stored, and how they get their actors.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use spreadline_engine::book::{PriceKey, SpreadTrader};
use spreadline_engine::market::{LegSet, Market, SpreadLegs, Symbol};
use spreadline_engine::{Formation, Pair};
use spreadline_research::simulation::{self, Blend, SpreadPlan};

use super::plan::AccountPlan;
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::journal::{StoredBlend, StoredBlends};

/// A spread as its round chose and fitted it.
#[derive(Debug, Clone)]
pub struct ChosenSpread {
    pub pair: Pair,
    /// Its real legs, if its X is a blend.
    pub blend: Option<SpreadLegs>,
    /// A lone pair may have none, if its estimator needs none.
    pub formation: Option<Formation>,
}

impl From<SpreadPlan> for ChosenSpread {
    fn from(SpreadPlan { pair, formation, blend, .. }: SpreadPlan) -> Self {
        Self { pair, blend: blend.map(|blend| blend.legs), formation }
    }
}

/// The symbols of all `spreads`.
pub fn symbols_of<'a>(spreads: impl IntoIterator<Item = &'a ChosenSpread>) -> BTreeSet<&'a str> {
    let (mut symbols, mut last_set) = (BTreeSet::new(), None);
    for spread in spreads {
        let Some(legs) = &spread.blend else {
            symbols.extend([spread.pair.y(), spread.pair.x()]);
            continue;
        };
        // A factor book's spreads share one set of hundreds.
        if last_set.replace(legs.set()).is_none_or(|last| !Arc::ptr_eq(last, legs.set())) {
            symbols.extend(legs.symbols().iter().map(Symbol::as_str));
        }
    }
    symbols
}

/// The blends of `spreads`, for the journal.
pub fn stored_blends(spreads: &[ChosenSpread]) -> StoredBlends {
    let (mut stored, mut last_set) = (StoredBlends::default(), None);
    for (rank, spread) in spreads.iter().enumerate() {
        let Some(legs) = &spread.blend else { continue };
        if last_set.replace(legs.set()).is_none_or(|last| !Arc::ptr_eq(last, legs.set())) {
            let symbols = legs.symbols().iter().map(Symbol::to_string).collect();
            stored.sets.push((symbols, legs.set().portfolios().to_vec()));
        }
        let (set, betas) = (stored.sets.len() - 1, legs.betas().to_vec());
        stored.spreads.insert(rank, StoredBlend { kind: legs.kind(), set, y: legs.y(), betas });
    }
    stored
}

/// The way back: each blend under its rank. `None` if they are damaged.
pub(super) fn blends_of(stored: StoredBlends) -> Option<HashMap<usize, SpreadLegs>> {
    let mut sets = Vec::new();
    for (symbols, portfolios) in stored.sets {
        if portfolios.iter().any(|weights| weights.len() != symbols.len()) {
            return None;
        }
        sets.push(LegSet::new(symbols.into_iter().map(Symbol::new).collect(), portfolios));
    }
    let blend = |(rank, StoredBlend { kind, set, y, betas })| {
        let set: &Arc<LegSet> =
            sets.get(set).filter(|set: &&Arc<LegSet>| y < set.symbols().len())?;
        Some((rank, SpreadLegs::blend_of(kind, set.clone(), y, &betas)?.0))
    };
    stored.spreads.into_iter().map(blend).collect()
}

/// The prices on which a round's actors warm up.
pub struct RoundHistory {
    pub market: Market,
    /// The number of its bars that precede the round. Any others are the round's own so far.
    pub start: usize,
}

impl RoundHistory {
    /// Fresh actors for each of `spreads`, with the bars that bring them to the end of this history.
    pub fn traders(
        &self,
        spreads: &[ChosenSpread],
        plan: &AccountPlan,
        columns: &mut PriceColumns,
    ) -> PaperResult<Vec<SpreadTrader>> {
        let failed = |error: spreadline_research::Error| PaperError::Selection(error.to_string());
        let plans = self.plans(spreads).ok_or_else(|| {
            PaperError::Storage(
                "a round's prices are missing; restore the account from a backup".into(),
            )
        })?;
        for symbol in symbols_of(spreads) {
            columns.add(symbol);
        }
        let key = |column: usize| {
            let ours = columns.find(&self.market.listings()[column].symbol);
            PriceKey { round: 0, column: ours.unwrap_or(usize::MAX) }
        };
        let actors = || plan.registry.spread_builder(&plan.settings.strategy);
        let end = self.market.stamps().len();
        if self.start == end {
            return simulation::traders(&plans, actors, key, &self.market, end).map_err(failed);
        }
        // A changed actor may need a longer warm-up than the round had, and then takes the round's first bars too.
        let start = self.start.max(plan.warm_up).min(end);
        let traders =
            simulation::traders(&plans, actors, key, &self.market, start).map_err(failed)?;
        let later = simulation::bars_since(&plans, &self.market, start);
        Ok(traders.into_iter().zip(later).map(|(it, bars)| it.with_later_bars(&bars)).collect())
    }

    /// `spreads` with their columns in the market, if that has them all.
    fn plans(&self, spreads: &[ChosenSpread]) -> Option<Vec<SpreadPlan>> {
        let listings = self.market.listings().iter().enumerate();
        let columns: HashMap<&str, usize> =
            listings.map(|(at, it)| (it.symbol.as_str(), at)).collect();
        let column = |symbol: &str| columns.get(symbol).copied();
        let mut plans: Vec<SpreadPlan> = Vec::new();
        for ChosenSpread { pair, blend, formation } in spreads.iter().cloned() {
            let Some(legs) = blend else {
                let columns = [column(pair.y())?, column(pair.x())?];
                plans.push(SpreadPlan { pair, columns, formation, blend: None });
                continue;
            };
            let columns: Arc<[usize]> = match plans.last().and_then(|last| last.blend.as_ref()) {
                Some(last) if Arc::ptr_eq(last.legs.set(), legs.set()) => last.columns.clone(),
                _ => legs.symbols().iter().map(|it| column(it.as_str())).collect::<Option<_>>()?,
            };
            let of_y = [columns[legs.y()]; 2];
            plans.push(SpreadPlan {
                pair,
                columns: of_y,
                formation,
                blend: Some(Blend { legs, columns }),
            });
        }
        Some(plans)
    }
}

/// The symbols that the book has asked for, each at the place of its column. Columns last from
/// round to round, since the old spreads close on the first bar of the new.
#[derive(Default)]
pub struct PriceColumns {
    symbols: Vec<String>,
    /// A feed spells each symbol in one way throughout, so this need not fold case.
    columns: HashMap<String, usize>,
}

impl PriceColumns {
    fn add(&mut self, symbol: &str) {
        if self.find(symbol).is_none() {
            self.columns.insert(symbol.to_owned(), self.symbols.len());
            self.symbols.push(symbol.to_owned());
        }
    }

    fn find(&self, symbol: &str) -> Option<usize> {
        self.columns.get(symbol).copied()
    }

    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().map(String::as_str)
    }

    pub fn symbol(&self, column: usize) -> Option<&str> {
        self.symbols.get(column).map(String::as_str)
    }
}
