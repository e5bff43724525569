use spreadline_engine::book::BookKind;
use spreadline_engine::performance::bars_per_year;
use spreadline_engine::{InvalidSetting, Outcome, Stamp, Window};
use spreadline_strategies::Strategy;

use crate::sweep::effort::GridEffort;
use crate::sweep::policies::Policies;
use crate::sweep::score::ReplayTotals;
use crate::sweep::{Policy, Score, Sweep};
use crate::{Error, Progress};

/// A pair or a portfolio with its prices, which can be replayed over any window and under any policy.
///
/// Each window is a replay of its own, with fresh actors and fresh capital.
pub(crate) trait Subject: Sync + Sized {
    const KIND: BookKind;

    fn strategy(&self) -> &Strategy;

    /// When each bar of `window` starts.
    fn stamps(&self, window: Window) -> impl DoubleEndedIterator<Item = Stamp>;

    fn with_policy(&self, policy: &Policy) -> Result<Self, Error>;

    /// The highest commission that any of its symbols pays, as a fraction of value.
    fn highest_cost(&self) -> f64;

    /// The same, with every symbol paying the broker's `cost`.
    fn without_own_costs(&self) -> Self;

    /// Checks that its settings are still possible under `policy`.
    fn check(&self, policy: &Policy) -> Result<(), InvalidSetting>;

    fn replay(&self, window: Window) -> Result<Outcome, Error>;

    /// The effort of one [`search`](Self::search).
    fn effort(&self, policies: &Policies, windows: &[Window]) -> Result<GridEffort, Error>;

    /// Scores each policy on the joined returns of `windows`, and counts the effort in `progress`.
    fn search(
        &self,
        policies: &Policies,
        windows: &[Window],
        progress: &Progress,
    ) -> Result<Sweep, Error>;

    /// The effort that a luck test over `windows` may take before it uses fewer surrogates.
    fn luck_budget(&self, windows: &[Window]) -> f64;

    /// Gets ready to search `trading`, and to trade a winner on the `later` days, on many histories.
    fn prepare<'a>(
        &'a self,
        policies: &'a Policies,
        trading: Window,
        later: Option<Window>,
    ) -> Result<impl PreparedSearch + 'a, Error>;

    /// The first and last day of `window` that have prices.
    fn covered(&self, window: Window) -> Option<Window> {
        Some(Window::new(self.stamps(window).next()?.date, self.stamps(window).next_back()?.date))
    }

    /// The bars in a year of `windows` joined.
    fn bars_per_year(&self, windows: &[Window]) -> f64 {
        let dates = windows.iter().flat_map(|window| self.stamps(*window)).map(|stamp| stamp.date);
        bars_per_year(self.strategy().days_per_year, dates)
    }

    /// The bars in a year of `outcomes` joined.
    fn bars_per_year_of(&self, outcomes: &[Outcome]) -> f64 {
        self.bars_per_year(&Vec::from_iter(outcomes.iter().filter_map(Outcome::window)))
    }

    fn replay_each(&self, windows: &[Window]) -> Result<Vec<Outcome>, Error> {
        windows.iter().map(|window| self.replay(*window)).collect()
    }

    /// The score of some replays, joined.
    fn score(&self, outcomes: &[Outcome]) -> Score {
        ReplayTotals::of(outcomes).score(self.bars_per_year_of(outcomes))
    }
}

/// A search that can be made again and again, on the real prices or on surrogates of them.
pub(crate) trait PreparedSearch: Sync {
    /// The prices of one such search.
    type History;

    fn real_history(&self) -> Self::History;

    /// The history in which each bar's returns are negated where `flips` says so.
    fn surrogate(&self, flips: impl Iterator<Item = bool>) -> Self::History;

    /// Trades every policy in sample, and shows `visit` the row and totals of each, in order.
    fn search(
        &self,
        history: &Self::History,
        progress: &Progress,
        visit: impl FnMut(usize, &ReplayTotals),
    ) -> Result<(), Error>;

    /// Trades the policy at `row` on the later days. With none, its totals are zero.
    fn trade_later(
        &self,
        row: usize,
        history: &Self::History,
        progress: &Progress,
    ) -> Result<ReplayTotals, Error>;
}
