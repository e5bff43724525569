//! Where an account's spreads come from, and which prices they need when.
//!
//! This is all that sets a pair's account apart from a portfolio's. A pair or a basket has one round of
//! one spread, made from its formation's fit. A portfolio's rounds come from its selector.

mod fixed;
mod plan;
mod selected;
mod source;
mod spreads;

pub(super) use fixed::fit_lone_spread;
pub(super) use plan::AccountPlan;
pub(super) use source::{DueRound, Live, NewRound, RoundSource};
pub(super) use spreads::{ChosenSpread, PriceColumns, stored_blends, symbols_of};

use fixed::FixedRound;
use selected::SelectedRounds;

/// The source of the rounds that `plan` asks for.
pub(super) fn source_of(plan: &AccountPlan) -> Box<dyn RoundSource + '_> {
    match &plan.settings.portfolio {
        None => Box::new(FixedRound { plan }),
        Some(portfolio) => Box::new(SelectedRounds { plan, portfolio }),
    }
}
