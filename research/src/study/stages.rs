use crate::Progress;

/// Shares out a progress among a study's stages, by their efforts.
pub(super) struct Stages<'a> {
    pub progress: &'a Progress,
    /// The effort of the stages that have not begun.
    left: f64,
}

impl<'a> Stages<'a> {
    /// Stages whose efforts add up to `total`.
    pub fn new(progress: &'a Progress, total: f64) -> Self {
        Self { progress, left: total }
    }

    /// Begins a stage that counts its `effort` as it goes.
    pub fn begin(&mut self, name: &str, effort: f64) {
        self.begin_counting(name, effort, effort as usize);
    }

    /// Begins a stage that takes `effort`, and counts so many `units` of its own.
    pub fn begin_counting(&mut self, name: &str, effort: f64, units: usize) {
        self.progress.begin_stage(name, effort / self.left);
        self.progress.expect(units);
        self.left = (self.left - effort).max(0.0);
    }
}
