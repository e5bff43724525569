//! Turns a library's panic into an error.

use crate::files::error::{ReadError, ReadResult};

/// The workbook library panics on some damaged files.
#[cfg(feature = "xlsx")]
pub fn contained<T>(read: impl FnOnce() -> ReadResult<T>) -> ReadResult<T> {
    contained_as(|| ReadError::new("the file is damaged; save it again, or as CSV"), read)
}

/// Runs `read`, and gives the error `damaged` if it panics on this thread.
pub fn contained_as<T>(
    damaged: fn() -> ReadError,
    read: impl FnOnce() -> ReadResult<T>,
) -> ReadResult<T> {
    // Such a panic becomes an error, so the hook must not print it as a crash.
    thread_local!(static CONTAINED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    static QUIET: std::sync::Once = std::sync::Once::new();
    QUIET.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !CONTAINED.get() {
                report(panic);
            }
        }));
    });
    let outer = CONTAINED.replace(true);
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    CONTAINED.set(outer);
    result.unwrap_or_else(|_| Err(damaged()))
}
