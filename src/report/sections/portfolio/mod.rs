//! A portfolio's rounds and spreads, for a replay, a study and a paper account alike.

mod rounds;
mod spread_details;
mod spreads;

use spreadline_engine::{Outcome, SpreadTable};
use spreadline_research::portfolio::ChosenRound;
use spreadline_research::portfolio::breakdown::{self, PairResult, RoundResult};
use spreadline_strategies::ActorSpec;

use self::spread_details::SpreadDetails;
use super::outcome::SpreadNoun;
use crate::report::data::page::Page;

/// What a spread's formation showed.
pub struct Fit {
    pub beta: f64,
    pub half_life: Option<f64>,
    pub p_value: f64,
}

/// What a page tells of a portfolio's rounds.
pub struct ShownRounds {
    pub results: Vec<RoundResult>,
    /// For each round, the fits of its spreads.
    pub fits: Vec<Vec<Fit>>,
    pub noun: SpreadNoun,
    /// Whether the results say which symbols were eligible.
    pub has_eligible: bool,
}

impl ShownRounds {
    /// The rounds that were `chosen`, with what they made in a replay.
    pub fn of_replay(chosen: &[ChosenRound], outcome: &Outcome) -> Self {
        let fits = |round: &ChosenRound| {
            let tests = round.picks.iter().map(|pick| &pick.fit.test);
            tests
                .map(|it| Fit { beta: it.beta, half_life: it.half_life, p_value: it.p_value })
                .collect()
        };
        Self {
            results: breakdown::by_round(chosen, &outcome.trades),
            fits: chosen.iter().map(fits).collect(),
            noun: SpreadNoun::new(chosen.iter().any(ChosenRound::has_blends)),
            has_eligible: true,
        }
    }
}

/// The sections by round and by spread, whose rows open the same details.
pub struct Breakdown {
    rounds: ShownRounds,
    /// What each spread made, from the largest profit down. A browser also has those that never traded.
    spreads: Vec<PairResult>,
    details: SpreadDetails,
}

impl Breakdown {
    /// Gives a browser's `page` the details of the spreads. Without the table of `z`, they have no chart of it.
    pub fn new(
        page: &mut Page,
        rounds: ShownRounds,
        outcome: &Outcome,
        z: Option<&SpreadTable>,
        signal: &ActorSpec,
    ) -> Self {
        let mut spreads = breakdown::by_pair(&outcome.trades);
        let mut details = SpreadDetails::default();
        if page.is_html() {
            spreads = breakdown::with_untraded(spreads, &rounds.results);
            details = SpreadDetails::add_to(page, &spreads, &rounds.results, outcome, z, signal);
        }
        Self { rounds, spreads, details }
    }

    pub fn by_round(&self, page: &mut Page) {
        rounds::section(page, &self.rounds, &self.details);
    }

    pub fn by_spread(&self, page: &mut Page) {
        spreads::section(page, &self.spreads, self.rounds.noun, &self.details);
    }
}
