//! How far a long piece of work has come.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Error;

/// A count of work, which workers advance and another thread may watch, or cancel.
///
/// A job goes through named stages. Each takes a share of the whole that is fixed when it begins,
/// and announces all its units before it finishes any, so the [`fraction`](Self::fraction) never
/// falls during a job.
#[derive(Debug, Default)]
pub struct Progress {
    /// The units of the current stage.
    done: AtomicU64,
    total: AtomicU64,
    cancelled: Arc<AtomicBool>,
    stage: Mutex<CurrentStage>,
}

#[derive(Debug)]
struct CurrentStage {
    name: Option<String>,
    /// The fractions of the whole at which it starts and ends.
    start: f64,
    end: f64,
    /// The fraction of the whole that no stage may take yet.
    reserved: f64,
    /// The unit that is being done, if it counts its own work.
    unit: Option<Arc<Progress>>,
}

impl Default for CurrentStage {
    /// Work that begins no stage is one stage with no name.
    fn default() -> Self {
        Self { name: None, start: 0.0, end: 1.0, reserved: 0.0, unit: None }
    }
}

impl Progress {
    /// The share of the work that is finished, from 0 to 1. The stages' shares of it are estimates.
    pub fn fraction(&self) -> f64 {
        self.fraction_in(&self.current())
    }

    /// What is being done, such as `choosing pairs`.
    pub fn stage(&self) -> Option<String> {
        self.current().name.clone()
    }

    /// The share of the current stage that is finished, from 0 to 1.
    pub fn fraction_of_stage(&self) -> f64 {
        self.fraction_of(&self.current())
    }

    /// Asks the work to stop, which it soon does with [`Error::Cancelled`]. It can't be undone.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// What a long loop calls before each step.
    ///
    /// # Errors
    /// [`Error::Cancelled`], once the work is cancelled.
    #[doc(hidden)]
    pub fn proceed(&self) -> Result<(), Error> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Goes back to 0 for a new job, whose first stage is `name` and has no measure.
    #[doc(hidden)]
    pub fn begin_job(&self, name: &str) {
        let first = CurrentStage { name: Some(name.to_owned()), end: 0.0, ..Default::default() };
        self.replace(&mut self.current(), first);
    }

    /// Ends the current stage, and begins one that takes this `share` of what is left.
    #[doc(hidden)]
    pub fn begin_stage(&self, name: impl Into<String>, share: f64) {
        let mut stage = self.current();
        let (start, reserved) = (self.fraction_in(&stage), stage.reserved);
        let left = (1.0 - reserved - start).max(0.0);
        let share = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
        let end = (start + share * left).min(1.0);
        let next = CurrentStage { name: Some(name.into()), start, end, reserved, unit: None };
        self.replace(&mut stage, next);
    }

    /// Keeps this `fraction` of the whole from the stages that begin from now on. 0 frees it again.
    #[doc(hidden)]
    pub fn reserve(&self, fraction: f64) {
        self.current().reserved = fraction;
    }

    /// Counts all the work as finished.
    #[doc(hidden)]
    pub fn finish(&self) {
        let mut stage = self.current();
        (stage.start, stage.end) = (1.0, 1.0);
    }

    /// Announces units of the current stage.
    #[doc(hidden)]
    pub fn expect(&self, units: usize) {
        self.total.fetch_add(units as u64, Relaxed);
    }

    /// Counts finished units.
    #[doc(hidden)]
    pub fn advance(&self, units: usize) {
        self.done.fetch_add(units as u64, Relaxed);
    }

    /// Begins a unit that has stages of its own, and counts any earlier such unit as finished.
    #[doc(hidden)]
    pub fn next_unit(&self) -> Arc<Self> {
        let unit = Arc::new(self.uncounted());
        let mut stage = self.current();
        if stage.unit.replace(unit.clone()).is_some() {
            self.advance(1);
        }
        unit
    }

    /// For work that is cancelled with this, and does not count toward it.
    pub(crate) fn uncounted(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), ..Self::default() }
    }

    fn current(&self) -> MutexGuard<'_, CurrentStage> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The counts change under the stage's lock, so that a watcher never sees those of another.
    fn replace(&self, stage: &mut CurrentStage, next: CurrentStage) {
        *stage = next;
        self.done.store(0, Relaxed);
        self.total.store(0, Relaxed);
    }

    fn fraction_of(&self, stage: &CurrentStage) -> f64 {
        let of_unit = stage.unit.as_ref().map_or(0.0, |unit| unit.fraction());
        let done = self.done.load(Relaxed) as f64 + of_unit;
        (done / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    fn fraction_in(&self, stage: &CurrentStage) -> f64 {
        (stage.start + (stage.end - stage.start) * self.fraction_of(stage)).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stage_takes_its_share_of_what_is_left_and_not_reserved() {
        let progress = Progress::default();
        progress.begin_job("reading");
        progress.reserve(0.5);
        progress.begin_stage("choosing", 0.5);
        progress.expect(4);
        progress.advance(2);
        assert_eq!((progress.fraction(), progress.fraction_of_stage()), (0.125, 0.5));

        progress.begin_stage("replaying", 1.0);
        progress.expect(1_000);
        assert_eq!((progress.fraction(), progress.stage().as_deref()), (0.125, Some("replaying")));
        progress.advance(1_000);
        assert_eq!(progress.fraction(), 0.5);

        progress.reserve(0.0);
        progress.begin_stage("writing", 1.0);
        progress.expect(2);
        progress.advance(1);
        assert_eq!(progress.fraction(), 0.75);
    }

    #[test]
    fn a_unit_counts_as_far_as_it_has_come_and_is_cancelled_with_the_whole() {
        let progress = Progress::default();
        progress.expect(2);
        let first = progress.next_unit();
        first.expect(2);
        first.advance(1);
        assert_eq!(progress.fraction(), 0.25);
        let second = progress.next_unit();
        assert_eq!(progress.fraction(), 0.5);
        progress.cancel();
        assert!(second.is_cancelled());
    }
}
