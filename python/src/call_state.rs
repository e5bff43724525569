//! Does a job on threads of its own, while the caller's thread listens for Ctrl-C.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use spreadline::Error;
use spreadline::engine::{BoxError, Warning, WarningChannel, WarningKind};
use spreadline::jobs::Job;

use crate::errors::{RunError, to_python};
use crate::workers::Workers;

const TICK: Duration = Duration::from_millis(50);
/// How long Ctrl-C waits for a job. One that is stuck, as in an actor's wait for a lock, is left behind.
const GRACE: Duration = Duration::from_secs(2);
/// A sweep can fail in every replay, and each traceback keeps its frames alive.
const EXCEPTIONS_KEPT: usize = 100;
/// With this many warnings unheard, the job waits for Python to take them, so none is lost.
const WARNINGS_QUEUED: usize = 1_000;

/// What a user's objects share with the call that runs them.
#[derive(Default)]
pub struct CallState {
    stopped: AtomicBool,
    /// Jobs pass an actor's error on as text, so its exception waits here under that text.
    raised: Mutex<Vec<(String, PyErr)>>,
    fatal: Mutex<Option<PyErr>>,
    warnings: Mutex<WarningChannel>,
}

impl CallState {
    /// Fails once the job is being stopped.
    pub fn proceed(&self) -> Result<(), BoxError> {
        if self.stopped.load(Relaxed) { Err("the job was stopped".into()) } else { Ok(()) }
    }

    /// Keeps an actor's exception, and gives the error that stands for it.
    pub fn keep(&self, exception: PyErr) -> BoxError {
        let text = exception.to_string();
        let mut raised = lock(&self.raised);
        if raised.len() < EXCEPTIONS_KEPT && raised.iter().all(|(kept, _)| *kept != text) {
            raised.push((text.clone(), exception));
        }
        text.into()
    }

    /// Ends the job with `exception`, even if the job would have carried on.
    pub fn abort(&self, exception: PyErr) -> BoxError {
        let text = exception.to_string();
        self.stopped.store(true, Relaxed);
        lock(&self.fatal).get_or_insert(exception);
        text.into()
    }

    /// The first exception of a user's code, for a caller that has no error to match it with.
    pub fn first_exception(&self) -> Option<PyErr> {
        let raised = std::mem::take(&mut *lock(&self.raised));
        lock(&self.fatal).take().or(raised.into_iter().next().map(|(_, exception)| exception))
    }

    /// Sends the warnings about a user's objects to `channel` from now on.
    pub fn send_warnings_to(&self, channel: WarningChannel) {
        *lock(&self.warnings) = channel;
    }

    /// Warns about a user's object. It may wait for Python, so the caller must not hold the GIL.
    pub fn warn(&self, kind: WarningKind, text: String) {
        let channel = lock(&self.warnings).clone();
        channel.warn(kind, text);
    }

    /// Does `work` without the GIL. Meanwhile `watch` is called with the share that is done, the
    /// stage, and the kind and text of each new warning. If it raises, or a signal does, the job is
    /// cancelled, `stop` is called, and any of the user's code that is running is interrupted.
    pub fn work<T: Send + 'static>(
        &self,
        watch: &Bound<PyAny>,
        job: Job,
        threads: Option<NonZeroUsize>,
        stop: impl FnOnce(),
        work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let (py, progress) = (watch.py(), job.progress.clone());
        let (sender, mut ended) = mpsc::channel();
        let (channel, warnings) = warning_queue();
        self.send_warnings_to(channel.clone());
        let job = job.warning_to(channel);
        self.stopped.store(false, Relaxed);
        let workers = Arc::new(Workers::default());
        let pool = workers.clone();
        std::thread::Builder::new().spawn(move || sender.send(pool.run(threads, || work(&job))))?;
        loop {
            let ending = wait(py, &mut ended, TICK);
            let is_running = matches!(ending, Err(RecvTimeoutError::Timeout));
            let watched = py.check_signals().and_then(|()| {
                let new = warnings.try_iter().take(WARNINGS_QUEUED);
                let new: Vec<_> = new.map(|warning| (warning.kind.name(), warning.text)).collect();
                watch.call1((progress.fraction(), progress.stage(), new))?;
                lock(&self.fatal).take().map_or(Ok(()), Err)
            });
            if let Err(exception) = watched {
                self.stopped.store(true, Relaxed);
                progress.cancel();
                stop();
                // This frees any thread that waits for room in the queue.
                drop(warnings);
                if is_running
                    && matches!(wait(py, &mut ended, TICK), Err(RecvTimeoutError::Timeout))
                {
                    // The exception that stopped the job matters more than a failure of this.
                    let _ = workers.interrupt(py);
                    drop(wait(py, &mut ended, GRACE));
                }
                self.forget_exceptions();
                return Err(exception);
            }
            match ending {
                Ok(done) => {
                    let done = done?.map_err(|error| self.explain(py, error));
                    self.forget_exceptions();
                    return done;
                }
                Err(_) if is_running => {}
                Err(_) => return Err(RunError::new_err("Spreadline panicked; please report this")),
            }
        }
    }

    /// A result keeps this state, and an exception's traceback would keep a user's objects with it.
    fn forget_exceptions(&self) {
        drop(self.first_exception());
    }

    /// The actor's own exception if one caused `error`, with a note of where it arose.
    pub fn explain(&self, py: Python, error: Error) -> PyErr {
        let message = error.to_string();
        let raised = std::mem::take(&mut *lock(&self.raised));
        let causes = raised.into_iter().filter(|(text, _)| message.contains(text));
        let Some((text, exception)) = causes.max_by_key(|(text, _)| text.len()) else {
            return to_python(error);
        };
        let note = message.strip_suffix(&format!(": {text}")).unwrap_or(&message);
        // Python 3.10 has no notes.
        let _ = exception.value(py).call_method1("add_note", (note,));
        exception
    }
}

/// A channel that any thread can warn on without the GIL, and the end at which Python listens.
fn warning_queue() -> (WarningChannel, Receiver<Warning>) {
    let (sender, receiver) = mpsc::sync_channel(WARNINGS_QUEUED);
    let channel = WarningChannel::to(move |warning| {
        // This fails only once the call has returned, when nobody is left to hear.
        let _ = sender.send(warning.clone());
    });
    (channel, receiver)
}

fn wait<T: Send>(
    py: Python,
    ended: &mut Receiver<T>,
    time: Duration,
) -> Result<T, RecvTimeoutError> {
    py.detach(move || ended.recv_timeout(time))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
