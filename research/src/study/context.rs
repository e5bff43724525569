use spreadline_engine::{Date, Outcome, Window};

use super::measured::Optimum;
use super::plan::StudyPlan;
use crate::sweep::policies::Policies;
use crate::sweep::score::{ReplayTotals, bars_per_year};
use crate::sweep::search::search;
use crate::sweep::{Score, Sweep};
use crate::{Backtest, Error, Progress};

/// What every part of a study works from.
pub(super) struct StudyContext<'a> {
    pub backtest: &'a Backtest<'a>,
    pub policies: Policies,
    pub trading: Window,
    pub plan: &'a StudyPlan,
    pub progress: &'a Progress,
}

impl StudyContext<'_> {
    /// Scores the grid with `backtest`, which is the study's own or a variation of it.
    pub fn search(&self, backtest: &Backtest, windows: &[Window]) -> Result<Sweep, Error> {
        search(backtest, &self.policies, windows, self.progress)
    }

    /// Searches the grid on `windows`, and replays its best policy.
    pub fn optimise(&self, windows: &[Window]) -> Result<Optimum, Error> {
        Optimum::of(self.backtest, self.search(self.backtest, windows)?, windows, self.plan)
    }

    /// The score of some replays, joined.
    pub fn score(&self, outcomes: &[Outcome]) -> Score {
        let windows: Vec<_> = outcomes.iter().filter_map(Outcome::window).collect();
        ReplayTotals::of(outcomes).score(bars_per_year(self.backtest, &windows))
    }

    /// The first and last day of `window` that have prices.
    pub fn covered(&self, window: Window) -> Option<Window> {
        Window::spanning(window.of(self.backtest.bars))
    }

    /// The out-of-sample days that were asked for.
    pub fn asked_later(&self) -> Window {
        let asked = self.plan.out_of_sample;
        let from = asked.from.or(self.trading.to.succ_opt()).unwrap_or(Date::MAX);
        Window::new(from, asked.to.unwrap_or(Date::MAX))
    }

    /// The out-of-sample days that have prices.
    pub fn later(&self) -> Option<Window> {
        self.covered(self.asked_later())
    }
}
