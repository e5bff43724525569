//! Goes down a round's ranking, and takes the spreads that the rules allow.

use std::collections::{HashMap, HashSet};

use spreadline_engine::market::Market;
use spreadline_strategies::{FitMethod, PassedOver, RankedSpread, basket_name};

use super::pick::{Fitter, Pick};
use super::plan::Plan;

pub(super) struct Taker<'a> {
    plan: &'a Plan,
    market: &'a Market,
    /// The column of each place that a ranking names.
    eligible: &'a [usize],
    fitter: Fitter<'a>,
    /// The columns of each spread that was taken, in order.
    taken: HashSet<Vec<usize>>,
    /// How many of those spreads each column is in.
    uses: HashMap<usize, usize>,
    pub picks: Vec<Pick>,
    pub passed_over: Vec<PassedOver>,
}

impl<'a> Taker<'a> {
    pub fn new(
        plan: &'a Plan,
        market: &'a Market,
        eligible: &'a [usize],
        fitter: Fitter<'a>,
    ) -> Self {
        let (taken, uses, picks, passed_over) = Default::default();
        Self { plan, market, eligible, fitter, taken, uses, picks, passed_over }
    }

    /// Takes `spread`, unless a rule is against it or it can't be traded.
    pub fn offer(&mut self, spread: RankedSpread) {
        match spread {
            RankedSpread::Pair(y, x) => {
                self.offer_columns(&[y, x].map(|place| self.eligible[place]))
            }
            RankedSpread::Basket(places) => {
                self.offer_columns(&Vec::from_iter(places.iter().map(|it| self.eligible[*it])));
            }
            RankedSpread::Factor(hedge) => match self.fitter.factor_spread(hedge) {
                Ok(pick) => self.picks.push(pick),
                Err(why) => self.passed_over.push(why),
            },
        }
    }

    fn offer_columns(&mut self, columns: &[usize]) {
        let most = self.plan.rules.max_per_symbol;
        let is_full = |column| most.is_some_and(|most| self.uses.get(column) >= Some(&most));
        if columns.iter().any(is_full) {
            return;
        }
        let mut in_order = columns.to_vec();
        in_order.sort_unstable();
        if self.taken.contains(&in_order) {
            return;
        }
        let symbol = |column: &usize| &self.market.symbols()[*column];
        let group = |column: &usize| self.plan.roster.group(symbol(column));
        let objection = if in_order.windows(2).any(|two| two[0] == two[1]) {
            Some("it has a leg twice")
        } else if columns.iter().any(|column| group(column) != group(&columns[0])) {
            Some("its legs are not all in one group")
        } else {
            None
        };
        let fitted = match (columns, objection) {
            // A ranking may have millions of pairs, so those are passed over in silence.
            ([_, _], Some(_)) => return,
            (&[y, x], None) if self.plan.strategy.fit_method == FitMethod::Ols => {
                let Some(pick) = self.fitter.pair([y, x]) else { return };
                Ok(pick)
            }
            (_, Some(reason)) => {
                Err(PassedOver::for_fault(basket_name(columns.iter().map(symbol)), reason))
            }
            (_, None) => self.fitter.basket(columns),
        };
        match fitted {
            Ok(pick) => {
                self.picks.push(pick);
                self.taken.insert(in_order);
                for column in columns {
                    *self.uses.entry(*column).or_default() += 1;
                }
            }
            Err(why) => self.passed_over.push(why),
        }
    }
}
