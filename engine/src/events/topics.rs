bitflags::bitflags! {
    /// A set of kinds of [`Event`], joined with `|`.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Topics: u32 {
        /// [`Event::Formation`].
        const FORMATION = 1;
        /// [`Event::DayStart`].
        const DAY_START = 1 << 1;
        /// [`Event::Hedge`].
        const HEDGE = 1 << 2;
        /// [`Event::Bar`].
        const BAR = 1 << 3;
        /// [`Event::Spread`].
        const SPREAD = 1 << 4;
        /// [`Event::Signal`].
        const SIGNAL = 1 << 5;
        /// Refusals, orders, fills, fees, trades and insolvency.
        const ACCOUNT = 1 << 6;
        /// [`Event::Mark`].
        const MARK = 1 << 7;
    }
}
