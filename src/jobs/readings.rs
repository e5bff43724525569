//! The prices that a job of many runs has read.

use std::sync::{Arc, Mutex, PoisonError};

use spreadline_feeds::files::Prices;

use crate::Error;

/// Runs that differ in their dates or symbols each make a reading, and all of those would fill the
/// memory. So only this many are kept of the readings that can be made again.
const REPEATABLE_KEPT: usize = 2;

/// The readings, with the one that was used last at the end.
#[derive(Default)]
pub struct Readings(Mutex<Vec<Reading>>);

struct Reading {
    /// All that was asked when it was made.
    request: String,
    is_repeatable: bool,
    prices: Arc<Prices>,
}

impl Readings {
    /// The prices of `request`, which `read` gives unless they are kept. A file's reading
    /// `is_repeatable`; that of standard input or of a download is not, and is always kept.
    pub fn get_or_read(
        &self,
        request: String,
        is_repeatable: bool,
        read: impl FnOnce() -> Result<Arc<Prices>, Error>,
    ) -> Result<Arc<Prices>, Error> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let prices = match kept.iter().position(|it| it.request == request) {
            Some(place) => kept.remove(place).prices,
            None => read()?,
        };
        kept.push(Reading { request, is_repeatable, prices: prices.clone() });
        if kept.iter().filter(|it| it.is_repeatable).count() > REPEATABLE_KEPT
            && let Some(oldest) = kept.iter().position(|it| it.is_repeatable)
        {
            kept.remove(oldest);
        }
        Ok(prices)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_readings_of_files_are_dropped_and_that_of_a_pipe_is_kept() {
        let (readings, mut made) = (Readings::default(), Vec::new());
        for request in ["pipe", "a", "b", "a", "c", "a", "b", "pipe"] {
            let read = || {
                made.push(request);
                Ok(Arc::default())
            };
            readings.get_or_read(request.to_owned(), request != "pipe", read).unwrap();
        }
        assert_eq!(made, ["pipe", "a", "b", "c", "b"]);
    }
}
