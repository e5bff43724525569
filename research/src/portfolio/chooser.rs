//! One round's pairs: how the eligible symbols rank, and which are taken.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;
use spreadline_engine::book::{PriceKey, SpreadTrader};
use spreadline_engine::market::{DataSet, Market};
use spreadline_engine::{BoxError, Date, Member, Pair, Window};
use spreadline_stats::{MIN_OBSERVATIONS, shuffled};
use spreadline_strategies::{Candidate, Closes, FormationFit, Registry, fit_formation_with};

use super::eligibility::{Eligibility, LeftOut};
use super::plan::Plan;
use crate::Error;
use crate::simulation::SpreadPlan;

/// A pair that a round took.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pick {
    /// Its symbols.
    #[serde(flatten)]
    pub pair: Pair,
    /// Their columns in the market.
    #[serde(skip)]
    pub columns: [usize; 2],
    /// Its fit over the round's formation.
    #[serde(skip)]
    pub fit: FormationFit,
}

impl Pick {
    pub(super) fn spread(&self) -> SpreadPlan {
        let formation = Some(self.fit.formation());
        SpreadPlan { pair: self.pair.clone(), columns: self.columns, formation }
    }
}

/// What was chosen for one round, and from what.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ChosenRound {
    /// Its place in the schedule, from 0.
    pub number: usize,
    /// Its scheduled start, which may have no bar.
    pub start: Date,
    /// The days that it was chosen from.
    pub formation: Window,
    /// The columns of the eligible symbols.
    pub eligible: Vec<usize>,
    /// How many symbols each rule left out.
    pub left_out: LeftOut,
    /// How many symbols were priced from the formation's start to its end, and were left out only
    /// for the busy bars that they lack between.
    pub patchy: usize,
    /// Its pairs, in rank order.
    pub picks: Vec<Pick>,
}

/// Chooses a plan's pairs from a market, and makes their actors. It reads no bar from a round's start on.
#[derive(Debug, Clone, Copy)]
pub struct Chooser<'a> {
    registry: &'a Registry,
    plan: &'a Plan,
    market: &'a Market,
    data: Option<&'a DataSet>,
    warm_up: usize,
}

impl<'a> Chooser<'a> {
    /// Prepares to choose.
    ///
    /// # Errors
    /// If the plan's strategy can't be built.
    pub fn new(registry: &'a Registry, plan: &'a Plan, market: &'a Market) -> Result<Self, Error> {
        let warm_up = registry.spread_builder(&plan.strategy)?.build_trader()?.warm_up();
        Ok(Self { registry, plan, market, data: None, warm_up })
    }

    /// Lets the selector read the formation's part of `data`.
    pub(super) fn with_data(self, data: &'a DataSet) -> Self {
        Self { data: Some(data), ..self }
    }

    /// The bars that each pair needs before its round.
    pub fn warm_up(&self) -> usize {
        self.warm_up
    }

    /// Chooses the pairs of round `number`.
    ///
    /// # Errors
    /// If the schedule has no such round, its formation has too few bars, or the selector fails.
    pub fn choose(&self, number: usize) -> Result<ChosenRound, Error> {
        let mut round = self.admit(number)?;
        let closes = self.closes(&round);
        let (mut selector, spec) = self.registry.make_selector(&self.plan.selector)?;
        let blame = |cause: BoxError| Error::Selector {
            kind: spec.kind.clone(),
            start: round.start,
            cause,
        };
        let ranking = catch_unwind(AssertUnwindSafe(|| selector.rank(&closes)));
        let ranking = ranking.unwrap_or_else(|_| Err("it panicked".into())).map_err(blame)?;
        let mut stray = None;
        let is_known = |(y, x): &(usize, usize)| {
            stray = Some(*y.max(x)).filter(|place| *place >= round.eligible.len());
            stray.is_none()
        };
        let picks = self.take(&round, ranking.take_while(is_known), self.plan.rules.size);
        if let Some(place) = stray {
            let known = round.eligible.len();
            return Err(blame(
                format!("it ranked the symbol at place {place}, and was given {known}").into(),
            ));
        }
        round.picks = picks;
        Ok(round)
    }

    /// Round `number` with its eligible symbols, and no pairs yet.
    fn admit(&self, number: usize) -> Result<ChosenRound, Error> {
        let start =
            self.plan.schedule.start(number).ok_or(spreadline_engine::Error::NoTradingDays)?;
        let formation = self.plan.schedule.formation(start);
        let bars = self.market.locate(formation);
        if bars.len() < MIN_OBSERVATIONS {
            return Err(Error::NoHistory { start, formation, found: bars.len() });
        }
        let Eligibility { eligible, left_out, patchy } =
            Eligibility::of(self.market, &self.plan.roster, bars, start);
        Ok(ChosenRound { number, start, formation, eligible, left_out, patchy, picks: Vec::new() })
    }

    /// Round `number` with `pairs` that were chosen for it earlier, each fitted again. The market
    /// need hold only their symbols. `None` if it no longer allows one of them.
    #[doc(hidden)]
    pub fn repeat(&self, number: usize, pairs: &[Pair]) -> Option<ChosenRound> {
        let start = self.plan.schedule.start(number)?;
        let formation = self.plan.schedule.formation(start);
        let column = |name: &str| self.market.listings().iter().position(|it| it.symbol == name);
        let mut picks = Vec::new();
        for pair in pairs {
            let columns = [column(pair.y())?, column(pair.x())?];
            picks.push(self.fit(columns, self.market.locate(formation))?);
        }
        let Eligibility { eligible, left_out, patchy } = Eligibility::default();
        Some(ChosenRound { number, start, formation, eligible, left_out, patchy, picks })
    }

    /// `round` with as many pairs as it has, drawn at random from those that its symbols may form.
    pub(super) fn draw(&self, round: &ChosenRound, seed: u64, stream: u64) -> ChosenRound {
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for (place, column) in round.eligible.iter().enumerate() {
            let group = self.group_of(*column);
            groups.entry(group).or_default().push(place);
        }
        let groups: Vec<_> = groups.into_values().collect();
        let count = groups.iter().map(|places| ordered_pairs(places)).sum();
        let ranking = shuffled(count, seed, stream).filter_map(|n| nth_pair(&groups, n));
        ChosenRound { picks: self.take(round, ranking, round.picks.len()), ..round.clone() }
    }

    fn group_of(&self, column: usize) -> Option<&'a str> {
        self.plan.roster.group(&self.market.symbols()[column])
    }

    /// What a selector sees of `round`. Its candidates are in the order of `round.eligible`.
    fn closes(&self, round: &ChosenRound) -> Closes<'a> {
        let bars = self.market.locate(round.formation);
        let candidate = |column: &usize| {
            let listing = &self.market.listings()[*column];
            Candidate::new(&listing.symbol, self.group_of(*column), &listing.closes[bars.clone()])
        };
        let closes = Closes::new(
            &self.market.stamps()[bars.clone()],
            round.eligible.iter().map(candidate).collect(),
        )
        .among(self.market.symbols());
        match self.data {
            Some(data) => closes.with_data(data),
            None => closes,
        }
    }

    /// Goes down a `ranking` of places in `round.eligible`, until it has `size` pairs.
    fn take(
        &self,
        round: &ChosenRound,
        ranking: impl Iterator<Item = (usize, usize)>,
        size: usize,
    ) -> Vec<Pick> {
        let (rules, bars) = (self.plan.rules, self.market.locate(round.formation));
        let (mut taken, mut uses) = (HashSet::new(), HashMap::<usize, usize>::new());
        let mut picks = Vec::new();
        if size == 0 || bars.end < self.warm_up {
            return picks;
        }
        for (y, x) in ranking {
            let [y, x] = [y, x].map(|place| round.eligible[place]);
            let either_way = (x.min(y), x.max(y));
            let is_full =
                |column| rules.max_per_symbol.is_some_and(|most| uses.get(&column) >= Some(&most));
            if y == x || is_full(y) || is_full(x) || taken.contains(&either_way) {
                continue;
            }
            let Some(pick) = self.fit([y, x], bars.clone()) else { continue };
            picks.push(pick);
            if picks.len() == size {
                break;
            }
            taken.insert(either_way);
            *uses.entry(y).or_default() += 1;
            *uses.entry(x).or_default() += 1;
        }
        picks
    }

    /// The pair in `columns`, if it can be traded after a formation of `bars`. Twins can't be fitted.
    fn fit(&self, columns: [usize; 2], bars: Range<usize>) -> Option<Pick> {
        let [y, x] = columns.map(|column| self.market.listings()[column].symbol.as_str());
        let history = self.market.bars(columns, 0..bars.end).rev().take(self.warm_up);
        if self.group_of(columns[0]) != self.group_of(columns[1]) || history.count() < self.warm_up
        {
            return None;
        }
        let formation: Vec<_> = self.market.bars(columns, bars).collect();
        let fit = fit_formation_with(&formation, self.plan.strategy.fixed_beta).ok()?;
        fit.test.half_life.map(|_| Pick { pair: Pair::new(y, x), columns, fit })
    }

    /// Fresh actors for each of `round`'s pairs, with the bars that warm them up. `key` turns a
    /// column into the number by which the portfolio will ask for that symbol's quotes.
    ///
    /// # Errors
    /// If an actor can't be made.
    pub fn seat(
        &self,
        round: &ChosenRound,
        key: impl Fn(usize) -> usize,
    ) -> Result<Vec<Member>, Error> {
        Ok(self.traders(round, key)?.into_iter().map(Member::from).collect())
    }

    /// As [`seat`](Self::seat), for the engine's book.
    #[doc(hidden)]
    pub fn traders(
        &self,
        round: &ChosenRound,
        key: impl Fn(usize) -> usize,
    ) -> Result<Vec<SpreadTrader>, Error> {
        let start = self.market.locate(round.formation).end;
        let trader = |pick: &Pick| {
            let actors = self.registry.spread_builder(&self.plan.strategy)?;
            let keys = pick.columns.map(|column| PriceKey { round: 0, column: key(column) });
            pick.spread().trader(actors, keys, self.market, start)
        };
        round.picks.iter().map(trader).collect()
    }
}

/// The number of ordered pairs that one group's symbols can form.
fn ordered_pairs(group: &[usize]) -> usize {
    group.len() * (group.len() - 1)
}

/// The pair numbered `n`, when the ordered pairs of each group are counted in turn.
fn nth_pair(groups: &[Vec<usize>], mut n: usize) -> Option<(usize, usize)> {
    for group in groups {
        if n >= ordered_pairs(group) {
            n -= ordered_pairs(group);
            continue;
        }
        let partners = group.len() - 1;
        let (y, partner) = (n / partners, n % partners);
        // Y's partners are all the group but itself.
        let x = if partner < y { partner } else { partner + 1 };
        return Some((group[y], group[x]));
    }
    None
}
