//! Keeps the values of two actors apart when they publish under one name.

use crate::Text;

/// The daily table has a column for the sizer's volatility, so no other actor may take it.
const SIZERS: &str = "volatility";

/// Each name published so far, with the seat of an actor that used it, in order of first use.
pub(super) struct Names(Vec<(Text, usize)>);

impl Names {
    pub fn new(sizers_seat: usize) -> Self {
        Self(vec![(SIZERS.into(), sizers_seat)])
    }

    /// Leaves `name` as it is for its first user. For the next ones it is `name_2`, `name_3`, ….
    #[inline]
    pub fn make_own(&mut self, name: &mut Text, seat: usize) {
        let users = || self.0.iter().filter(|(known, _)| known == name);
        let earlier = users().position(|(_, user)| *user == seat).ok_or_else(|| users().count());
        let earlier = earlier.unwrap_or_else(|count| {
            self.0.push((name.clone(), seat));
            count
        });
        if earlier > 0 {
            *name = format!("{name}_{}", earlier + 1).into();
        }
    }
}
