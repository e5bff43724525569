//! The threads that do a job, and on which a user's actors and selectors run.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::errors::RunError;

/// Python code expects as much stack as a main thread has.
const STACK: usize = 16 << 20;

/// The running threads of one job, by the numbers that Python knows them by.
#[derive(Default)]
pub struct Workers(Mutex<Vec<u64>>);

impl Workers {
    /// Does `work` on a pool that lasts as long, so that the process can still fork afterwards.
    pub fn run<T: Send>(
        &self,
        threads: Option<NonZeroUsize>,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        let pool = ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
        let done = pool.stack_size(STACK).build_scoped(|it| self.serve(it), |it| it.install(work));
        done.map_err(|error| RunError::new_err(format!("the threads can't be started: {error}")))
    }

    /// Raises `KeyboardInterrupt` in whatever Python code the threads are running.
    pub fn interrupt(&self, py: Python) -> PyResult<()> {
        let interrupt = py.import("spreadline._watch")?.getattr("interrupt")?;
        let running = self.running().clone();
        interrupt.call1((running,)).map(drop)
    }

    /// A thread that Python does not know of would get a new thread state for every event.
    fn serve(&self, thread: ThreadBuilder) {
        Python::attach(|py| {
            let ident = py.import("_thread").and_then(|it| it.call_method0("get_ident")?.extract());
            let ident: Option<u64> = ident.ok();
            self.running().extend(ident);
            py.detach(|| thread.run());
            self.running().retain(|other| Some(*other) != ident);
        });
    }

    fn running(&self) -> MutexGuard<'_, Vec<u64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Calls a user's code on a worker, which Ctrl-C may leave behind.
///
/// Before 3.14, Python ends a thread that wakes during its shutdown by unwinding its stack. Rust's
/// destructors would then use an interpreter that is gone, so the thread waits here for the process
/// to end instead, as later Pythons make it do.
pub fn call_user_code<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Target = PyTuple, Output = Bound<'py, PyTuple>, Error = PyErr>,
) -> PyResult<Bound<'py, PyAny>> {
    struct WaitIfEnded;
    impl Drop for WaitIfEnded {
        fn drop(&mut self) {
            while !std::thread::panicking() {
                std::thread::park();
            }
        }
    }
    // The call only borrows them, so that no destructor runs before the guard's.
    let arguments = arguments.into_pyobject(function.py())?;
    let call: &dyn Fn() -> _ = &|| function.call1(&arguments);
    let guard = WaitIfEnded;
    // The compiler takes it that C never unwinds, and would drop the guard if it saw the call.
    let returned = std::hint::black_box(call)();
    std::mem::forget(guard);
    returned
}
