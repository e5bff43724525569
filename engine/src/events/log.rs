use super::event::Event;
use super::record::Record;
use crate::{Pair, Stamp};

/// The latest bar's events, from every spread and from the account, numbered in one sequence.
#[derive(Debug)]
pub(crate) struct EventLog {
    records: Vec<Record>,
    next_seq: u64,
    /// Whether anybody reads the events that every bar has. If not, they are not worth logging.
    pub keeps_routine: bool,
}

impl EventLog {
    pub fn new() -> Self {
        Self { records: Vec::new(), next_seq: 0, keeps_routine: true }
    }

    #[inline]
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// Logs an event of the bar `now`. An event of the whole account has no `pair`.
    pub fn push(&mut self, now: Stamp, pair: Option<&Pair>, source: &'static str, event: Event) {
        let (date, at) = (now.date, now.timed());
        self.records.push(Record {
            seq: self.next_seq,
            date,
            at,
            pair: pair.cloned(),
            source,
            event,
        });
        self.next_seq += 1;
    }

    /// Forgets the records so far. The numbering goes on.
    #[inline]
    pub fn clear(&mut self) {
        // Clearing is a call even when there is nothing to drop, as on most bars.
        if !self.records.is_empty() {
            self.records.clear();
        }
    }
}
