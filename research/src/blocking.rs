//! Runs a pipeline from ordinary code, such as a rayon worker.

use std::cell::OnceCell;

use tokio::runtime::{Builder, Handle, Runtime};

use crate::Error;

thread_local! {
    static RUNTIME: OnceCell<Runtime> = const { OnceCell::new() };
}

/// Waits for `future`, such as a pipeline's run, in a program that has no async runtime.
///
/// # Panics
/// If the system refuses to start a tokio runtime.
pub fn block_on<T: Send>(future: impl Future<Output = T> + Send) -> T {
    try_block_on(future).unwrap_or_else(|error| panic!("{error}"))
}

/// Waits for `future` on this thread's own runtime, so that an actor may await timers and sockets.
pub(crate) fn try_block_on<T: Send>(future: impl Future<Output = T> + Send) -> Result<T, Error> {
    if Handle::try_current().is_ok() {
        // tokio forbids blocking a thread that drives a runtime, so borrow a fresh one.
        let joined =
            std::thread::scope(|scope| scope.spawn(|| Ok(start()?.block_on(future))).join());
        return joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
    RUNTIME.with(|slot| {
        let runtime = match slot.get() {
            Some(runtime) => runtime,
            None => start().map(|runtime| slot.get_or_init(|| runtime))?,
        };
        Ok(runtime.block_on(future))
    })
}

fn start() -> Result<Runtime, Error> {
    Builder::new_current_thread().enable_all().build().map_err(Error::Runtime)
}
