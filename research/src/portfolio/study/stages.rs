//! The stages of a portfolio's sweep or study, as its progress shows them.

use super::trials::TestPlan;
use crate::Progress;

/// In the order in which they are done.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum StudyStage {
    Choice,
    Search,
    LuckTest,
    SelectionTest,
    Fragility,
}

impl StudyStage {
    fn name(self) -> &'static str {
        match self {
            Self::Choice => "choosing pairs",
            Self::Search => "searching the grid",
            Self::LuckTest => "testing for luck",
            Self::SelectionTest => "trying random pairs",
            Self::Fragility => "trying other fills and costs",
        }
    }

    /// Roughly how long it takes, beside the others.
    fn weight(self) -> f64 {
        match self {
            Self::Fragility => 1.0,
            Self::Choice | Self::Search => 2.0,
            Self::SelectionTest => 3.0,
            Self::LuckTest => 8.0,
        }
    }
}

/// The stages that one sweep or study has.
pub(super) struct StudyStages(Vec<StudyStage>);

impl StudyStages {
    pub fn of_sweep(plan: &TestPlan) -> Self {
        let mut stages = vec![StudyStage::Choice, StudyStage::Search];
        if plan.surrogates != Some(0) {
            stages.push(StudyStage::LuckTest);
        }
        Self(stages)
    }

    pub fn of_study(plan: &TestPlan, has_grid: bool) -> Self {
        let Self(mut stages) = Self::of_sweep(plan);
        stages.retain(|stage| has_grid || *stage != StudyStage::Search);
        if plan.draws > 0 {
            stages.push(StudyStage::SelectionTest);
        }
        stages.push(StudyStage::Fragility);
        Self(stages)
    }

    pub fn begin(&self, stage: StudyStage, progress: &Progress) {
        let left: f64 = self.0.iter().filter(|it| **it >= stage).map(|it| it.weight()).sum();
        progress.begin_stage(stage.name(), stage.weight() / left);
    }
}
