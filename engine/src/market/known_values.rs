//! A series whose values become known at given bars.

use super::stamp::Stamp;
use crate::Date;

/// Values that each hold from the close at which they become known until the next one does.
///
/// A value's stamp says when: it is known at the close of every bar that starts at or after that
/// stamp. A date with no time precedes all the bars of that date.
#[derive(Debug, Clone, PartialEq, Default)]
#[doc(hidden)]
pub struct KnownValues<T = f64>(Vec<(Stamp, T)>);

impl<T: Copy> KnownValues<T> {
    /// Takes `values` that are in the order of their time. Of those with one stamp, the last counts.
    pub fn new(values: impl IntoIterator<Item = (Stamp, T)>) -> Self {
        let mut values = Vec::from_iter(values);
        values.sort_by_key(|(known_from, _)| *known_from);
        Self(values)
    }

    /// The latest value that is known at the close of `bar`.
    pub fn at_close_of(&self, bar: Stamp) -> Option<T> {
        let known = self.0.partition_point(|(known_from, _)| *known_from <= bar);
        self.0[..known].last().map(|(_, value)| *value)
    }

    /// The same, for bars that come in order. `known` counts the values that an earlier bar knew,
    /// from 0, which spares a search.
    pub(crate) fn advance_to(&self, bar: Stamp, known: &mut usize) -> Option<T> {
        self.advance_while(|known_from| known_from <= bar, known)
    }

    /// The same, where `is_known` says it of each stamp.
    pub(crate) fn advance_while(
        &self,
        is_known: impl Fn(Stamp) -> bool,
        known: &mut usize,
    ) -> Option<T> {
        *known += match *known {
            0 => self.0.partition_point(|(stamp, _)| is_known(*stamp)),
            _ => self.0[*known..].iter().take_while(|(stamp, _)| is_known(*stamp)).count(),
        };
        self.0[..*known].last().map(|(_, value)| *value)
    }

    /// Each value after its stamp, oldest first.
    pub fn all(&self) -> &[(Stamp, T)] {
        &self.0
    }

    /// The same values, with each date as `moved` gives it.
    pub(crate) fn with_dates(&self, moved: impl Fn(Date) -> Date) -> Self {
        let move_one = |(at, value): &(Stamp, T)| (Stamp::new(moved(at.date), at.time), *value);
        Self(self.0.iter().map(move_one).collect())
    }
}
