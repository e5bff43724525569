bitflags::bitflags! {
    /// A set of kinds of [`Event`](crate::Event), joined with `|`.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Topics: u32 {
        /// [`Event::Formation`](crate::Event::Formation).
        const FORMATION = 1;
        /// [`Event::DayStart`](crate::Event::DayStart).
        const DAY_START = 1 << 1;
        /// [`Event::Hedge`](crate::Event::Hedge).
        const HEDGE = 1 << 2;
        /// [`Event::Bar`](crate::Event::Bar).
        const BAR = 1 << 3;
        /// [`Event::Spread`](crate::Event::Spread).
        const SPREAD = 1 << 4;
        /// [`Event::Signal`](crate::Event::Signal) and [`Event::ChangeSignal`](crate::Event::ChangeSignal).
        const SIGNAL = 1 << 5;
        /// Refusals, orders, fills, fees, trades and insolvency.
        const ACCOUNT = 1 << 6;
        /// [`Event::Mark`](crate::Event::Mark).
        const MARK = 1 << 7;
    }
}
