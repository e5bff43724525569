//! One round's pairs: how the eligible symbols rank, and which are taken.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use spreadline_engine::book::PriceKey;
use spreadline_engine::market::{DataSet, Market, Symbol};
use spreadline_engine::{BoxError, Date, Member, Window};
use spreadline_stats::MIN_OBSERVATIONS;
use spreadline_strategies::{Candidate, Closes, MOST_LEGS, PassedOver, RankedSpread, Registry};

use super::eligibility::{Eligibility, LeftOut};
use super::pick::{Fitter, Pick, traded_columns};
use super::plan::Plan;
use super::random_spreads::random_spreads;
use super::taker::Taker;
use crate::Error;
use crate::simulation::traders;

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
    /// Its spreads, in rank order.
    pub picks: Vec<Pick>,
    /// The baskets and factor spreads that it left out, each with the reason.
    pub passed_over: Vec<PassedOver>,
    /// The share of the eligible symbols' variance that a factor book's principal components explain.
    pub explained: Option<f64>,
}

impl ChosenRound {
    /// A round that has its eligible symbols, and no spreads yet.
    fn new(number: usize, start: Date, formation: Window, found: &Eligibility) -> Self {
        Self {
            number,
            start,
            formation,
            eligible: found.eligible.clone(),
            left_out: found.left_out,
            patchy: found.patchy,
            picks: Vec::new(),
            passed_over: Vec::new(),
            explained: None,
        }
    }

    /// Whether it took any basket or factor spread.
    pub fn has_blends(&self) -> bool {
        self.picks.iter().any(|pick| pick.blend.is_some())
    }

    /// The columns that any of its spreads trades, each once and in order.
    pub fn traded_columns(&self) -> Vec<usize> {
        traded_columns(&self.picks)
    }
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
    #[doc(hidden)]
    #[must_use]
    pub fn with_data(self, data: &'a DataSet) -> Self {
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
        let (mut selector, spec) = self.registry.make_selector(&self.plan.selector)?;
        let (mut round, hedges) = self.admit(number, &selector.hedge_symbols())?;
        let closes = self.closes(&round, &hedges);
        let blame = |cause: BoxError| Error::Selector {
            kind: spec.kind.clone(),
            start: round.start,
            cause,
        };
        let ranking = catch_unwind(AssertUnwindSafe(|| selector.rank(&closes)));
        let mut ranking = ranking.unwrap_or_else(|_| Err("it panicked".into())).map_err(blame)?;

        let mut taker = self.taker(&round);
        let has_history = self.market.locate(round.formation).end >= self.warm_up;
        while has_history
            && taker.picks.len() < self.plan.rules.size
            && let Some(spread) = ranking.next_spread()
        {
            check_places(&spread, round.eligible.len()).map_err(|why| blame(why.into()))?;
            taker.offer(spread);
        }
        ranking.passed_over.append(&mut taker.passed_over);
        round.picks = taker.picks;
        round.passed_over = ranking.passed_over;
        round.explained = ranking.explained;
        Ok(round)
    }

    /// Round `number` with its eligible symbols and no spreads yet, and the columns of those of the
    /// selector's `hedge_symbols` that have enough prices.
    fn admit(
        &self,
        number: usize,
        hedge_symbols: &[String],
    ) -> Result<(ChosenRound, Vec<usize>), Error> {
        let start =
            self.plan.schedule.start(number).ok_or(spreadline_engine::Error::NoTradingDays)?;
        let formation = self.plan.schedule.formation(start);
        let bars = self.market.locate(formation);
        if bars.len() < MIN_OBSERVATIONS {
            return Err(Error::NoHistory { start, formation, found: bars.len() });
        }
        let names = self.market.symbols().iter().map(Symbol::as_str);
        let column = |symbol: &String| Symbol::new(symbol).place_among(names.clone());
        let hedges = Vec::from_iter(hedge_symbols.iter().filter_map(column));
        let found = Eligibility::of(self.market, &self.plan.roster, bars, start, &hedges);
        Ok((ChosenRound::new(number, start, formation, &found), found.hedges))
    }

    fn fitter(&self, formation: Window) -> Fitter<'a> {
        Fitter::new(self.market, &self.plan.strategy, self.market.locate(formation), self.warm_up)
    }

    fn taker<'r>(&'r self, round: &'r ChosenRound) -> Taker<'r> {
        Taker::new(self.plan, self.market, &round.eligible, self.fitter(round.formation))
    }

    /// `round` with as many pairs and baskets as it has, drawn at random from those that its symbols may form.
    pub(super) fn draw(&self, round: &ChosenRound, seed: u64, stream: u64) -> ChosenRound {
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for (place, column) in round.eligible.iter().enumerate() {
            let group = self.group_of(*column);
            groups.entry(group).or_default().push(place);
        }
        let groups: Vec<_> = groups.into_values().collect();
        let mut taker = self.taker(round);
        for (tried, legs) in random_spreads(&groups, seed, stream).enumerate() {
            let Some(real) = round.picks.get(taker.picks.len()) else { break };
            taker.offer(legs.with_length(real.leg_columns().len(), seed ^ tried as u64, stream));
        }
        ChosenRound { picks: taker.picks, ..round.clone() }
    }

    fn group_of(&self, column: usize) -> Option<&'a str> {
        self.plan.roster.group(&self.market.symbols()[column])
    }

    /// What a selector sees of `round`. Its candidates are in the order of `round.eligible`.
    fn closes(&self, round: &ChosenRound, hedges: &[usize]) -> Closes<'a> {
        let bars = self.market.locate(round.formation);
        let candidate = |column: &usize| {
            let listing = &self.market.listings()[*column];
            Candidate::new(&listing.symbol, self.group_of(*column), &listing.closes[bars.clone()])
        };
        let closes = Closes::new(
            &self.market.stamps()[bars.clone()],
            round.eligible.iter().map(candidate).collect(),
        )
        .with_hedges(hedges.iter().map(candidate).collect())
        .among(self.market.symbols());
        match self.data {
            Some(data) => closes.with_data(data),
            None => closes,
        }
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
        let start = self.market.locate(round.formation).end;
        let spreads = Vec::from_iter(round.picks.iter().map(Pick::spread));
        let actors = || self.registry.spread_builder(&self.plan.strategy);
        let key = |column| PriceKey { round: 0, column: key(column) };
        let traders = traders(&spreads, actors, key, self.market, start)?;
        Ok(traders.into_iter().map(Member::from).collect())
    }
}

/// Checks that a selector which was given so many `candidates` may have ranked `spread`.
fn check_places(spread: &RankedSpread, candidates: usize) -> Result<(), String> {
    let places = match spread {
        RankedSpread::Pair(y, x) => &[*y, *x][..],
        RankedSpread::Basket(legs) => legs,
        RankedSpread::Factor(_) => return Ok(()),
    };
    match places.iter().max() {
        Some(place) if *place >= candidates => {
            Err(format!("it ranked the symbol at place {place}, and was given {candidates}"))
        }
        _ if !(2..=MOST_LEGS).contains(&places.len()) => Err(format!(
            "it ranked a spread of {} symbols, and one must have from 2 to {MOST_LEGS}",
            places.len()
        )),
        _ => Ok(()),
    }
}
