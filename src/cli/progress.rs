use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError::Timeout};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use spreadline_research::Progress;

/// The bar that is on the terminal, if any is.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Clears any bar while `write` puts a line on standard error.
pub fn without_bar<T>(write: impl FnOnce() -> T) -> T {
    match &*shown() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Does `work`, and shows a bar in the terminal if it takes over a second.
pub fn with_progress<T>(label: &'static str, progress: &Progress, work: impl FnOnce() -> T) -> T {
    const STEPS: u64 = 1_000;

    if !std::io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            if ended.recv_timeout(Duration::from_secs(1)) != Err(Timeout) {
                return;
            }
            let style = ProgressStyle::with_template("{prefix} {bar:24} {percent:>3}% {wide_msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(STEPS).with_style(style).with_prefix(label);
            *shown() = Some(bar.clone());
            let mut timer = StageTimer::start(progress);
            while ended.recv_timeout(Duration::from_millis(100)) == Err(Timeout) {
                bar.set_message(timer.describe(progress));
                bar.set_position((progress.fraction() * STEPS as f64) as u64);
            }
            bar.finish_and_clear();
            *shown() = None;
        });
        work()
    })
}

/// Times the current stage. Only its time can be foretold, since the stages differ in their pace.
struct StageTimer {
    stage: Option<String>,
    since: Instant,
    /// The share of the stage that was finished then.
    done_before: f64,
}

impl StageTimer {
    fn start(progress: &Progress) -> Self {
        let (stage, done_before) = (progress.stage(), progress.fraction_of_stage());
        Self { stage, since: Instant::now(), done_before }
    }

    /// The stage's name, and its time left once that can be told.
    fn describe(&mut self, progress: &Progress) -> String {
        if progress.stage() != self.stage {
            *self = Self::start(progress);
        }
        let name = self.stage.as_deref().unwrap_or("working");
        let (done, elapsed) = (progress.fraction_of_stage(), self.since.elapsed().as_secs_f64());
        match Duration::try_from_secs_f64(elapsed * (1.0 - done) / (done - self.done_before)) {
            Ok(left) if elapsed >= 1.0 => format!("{name}, for {:#} more", HumanDuration(left)),
            _ => name.to_owned(),
        }
    }
}
