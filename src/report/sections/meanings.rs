//! What the figures that several pages show are, in a sentence each.

/// A figure's name on a page, and what it is.
pub type Meaning = (&'static str, &'static str);

pub const NET_PNL: Meaning = ("Net P&L", "The profit after all costs.");
pub const SHARPE: Meaning = (
    "Sharpe ratio",
    "The average return over its volatility, at a yearly rate. At 1, a year's profit is about as large as a year's swings.",
);
pub const INTERVAL: Meaning = (
    "95% interval",
    "The range in which the true Sharpe ratio plausibly lies. If it includes 0, there may be no edge.",
);
pub const DRAWDOWN: Meaning =
    ("Max drawdown", "The largest fall in equity from an earlier peak, as a share of that peak.");
pub const TIME_IN_MARKET: Meaning =
    ("Time in market", "The share of the bars on which a position was open.");
pub const DEFLATED: Meaning = (
    "Deflated Sharpe",
    "The probability that the best policy beats what luck alone gives the best of so many. 0.95 is the customary mark.",
);
pub const Z: Meaning = ("z", "How far the spread is from its mean, in standard deviations.");
pub const BETA: Meaning =
    ("β", "The hedge ratio: how much of X is sold for each unit of money that goes into Y.");
pub const HALF_LIFE: Meaning =
    ("Half-life", "The bars in which a gap between the spread and its mean tended to halve.");
pub const COINTEGRATION_P: Meaning = (
    "p",
    "The Engle–Granger test's chance that unrelated prices would seem to revert as much. Under 0.05, they count as cointegrated.",
);
