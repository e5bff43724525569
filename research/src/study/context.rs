use spreadline_engine::Window;
use spreadline_engine::book::BookKind;

use super::measured::Optimum;
use super::plan::StudyPlan;
use crate::subject::Subject;
use crate::sweep::Sweep;
use crate::sweep::policies::Policies;
use crate::{Error, Progress};

/// What every part of a study works from.
pub(crate) struct StudyContext<'a, S> {
    pub subject: &'a S,
    pub policies: Policies,
    pub trading: Window,
    /// The days that are held back, if any are. They may have no prices.
    pub held_back: Option<Window>,
    pub plan: &'a StudyPlan,
    pub progress: &'a Progress,
}

impl<S: Subject> StudyContext<'_, S> {
    /// Scores the grid with `subject`, which is the study's own or a variation of it.
    pub fn search(&self, subject: &S, windows: &[Window]) -> Result<Sweep, Error> {
        subject.search(&self.policies, windows, self.progress)
    }

    /// The subject under the best policy of `sweep`, or under the first if none traded.
    pub fn under_best(&self, sweep: &Sweep) -> Result<S, Error> {
        let policy = sweep.best().map_or_else(|| self.policies.get(0), |best| best.policy);
        self.subject.with_policy(&policy)
    }

    /// Replays the best policy of `sweep`, which was made on `windows`.
    pub fn optimum(&self, sweep: Sweep, windows: &[Window]) -> Result<Optimum, Error> {
        // A portfolio that never trades still has rounds and years to show.
        let outcomes = if sweep.best().is_some() || S::KIND == BookKind::Portfolio {
            self.under_best(&sweep)?.replay_each(windows)?
        } else {
            Vec::new()
        };
        Ok(Optimum::new(self.subject, sweep, outcomes, self.plan))
    }

    /// The days that are held back, if any of them has prices.
    pub fn later(&self) -> Option<Window> {
        self.held_back.filter(|window| self.subject.covered(*window).is_some())
    }
}
