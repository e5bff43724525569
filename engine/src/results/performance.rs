//! The figures that sum up an equity curve.

use std::ops::{Add, AddAssign};

use serde::Serialize;

use crate::{Costs, Date, Trade};

/// The trading days in a year, unless a scenario says otherwise.
pub const DAYS_PER_YEAR: f64 = 252.0;

/// How a run did.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Performance {
    /// The annualised Sharpe ratio, undefined when the returns don't vary.
    pub sharpe: Option<f64>,
    /// The change in equity.
    pub net_pnl: f64,
    /// The number of closed trades.
    pub trade_count: usize,
    /// The deepest fall from a peak, as a positive fraction.
    pub max_drawdown: f64,
    /// The change in equity over the starting capital.
    pub total_return: f64,
    /// The equity at the last close.
    pub final_equity: f64,
    /// The fraction of closes with a position open.
    pub time_in_market: f64,
    /// The number of trading days.
    pub days: usize,
    /// All costs paid, by kind.
    pub costs: Costs,
}

/// The figures of a tear sheet. Each is undefined where its divisor is zero.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ratios {
    /// The return, compounded to a year. A run of less than four weeks has none, and nor has an
    /// account that lost more than it had.
    pub annual_return: Option<f64>,
    /// The standard deviation of the returns, annualised.
    pub annual_volatility: Option<f64>,
    /// The mean return over the root mean square of the losses, annualised.
    pub sortino: Option<f64>,
    /// The annual return over the maximum drawdown.
    pub calmar: Option<f64>,
    /// The share of trades with a net profit.
    pub win_rate: Option<f64>,
    /// The winning trades' profits over the others' losses.
    pub profit_factor: Option<f64>,
}

impl Ratios {
    pub(crate) fn of(returns: &[f64], year: f64, max_drawdown: f64, trades: &[Trade]) -> Self {
        let defined = |value: f64| value.is_finite().then_some(value);
        let sum = |term: &dyn Fn(f64) -> f64| returns.iter().map(|r| term(*r)).sum::<f64>();
        let bars = returns.len() as f64;
        let (mean, growth) = (sum(&|r| r) / bars, returns.iter().map(|r| 1.0 + r).product::<f64>());
        let annual_return = defined(growth.powf(year / bars) - 1.0)
            .filter(|_| is_enough_for_a_year(returns.len(), year) && growth >= 0.0);
        let variance = sum(&|r| (r - mean).powi(2)) / (bars - 1.0);
        let profits = || trades.iter().map(|trade| trade.net_pnl);
        let won = profits().map(|net| net.max(0.0)).sum::<f64>();
        Self {
            annual_return,
            annual_volatility: defined((variance * year).sqrt()).filter(|_| bars > 1.0),
            sortino: defined(mean * (year * bars / sum(&|r| r.min(0.0).powi(2))).sqrt()),
            calmar: annual_return.and_then(|annual| defined(annual / max_drawdown)),
            win_rate: defined(
                profits().filter(|net| *net > 0.0).count() as f64 / trades.len() as f64,
            ),
            profit_factor: defined(won / profits().map(|net| (-net).max(0.0)).sum::<f64>()),
        }
    }
}

/// The bars in a year: `days_per_year` times the bars on an average date. `dates` has each bar's,
/// in order, so daily bars give `days_per_year` itself.
#[doc(hidden)]
pub fn bars_per_year(days_per_year: f64, dates: impl IntoIterator<Item = Date>) -> f64 {
    let (mut bars, mut distinct, mut last) = (0_usize, 0_usize, None);
    for date in dates {
        bars += 1;
        distinct += usize::from(last.replace(date) != Some(date));
    }
    days_per_year * (bars.max(1) as f64 / distinct.max(1) as f64)
}

/// Whether so many `bars` come to four weeks. What fewer make says nothing of a year: 2% in a week
/// compounds to 180%.
#[doc(hidden)]
pub fn is_enough_for_a_year(bars: usize, bars_per_year: f64) -> bool {
    const FOUR_WEEKS_IN_YEARS: f64 = 28.0 / 365.25;
    bars as f64 >= FOUR_WEEKS_IN_YEARS * bars_per_year
}

/// A day's return. An insolvent account has nothing left to earn a return on.
#[inline]
#[doc(hidden)]
pub fn daily_return(previous_equity: f64, equity: f64) -> f64 {
    if previous_equity > 0.0 { equity / previous_equity - 1.0 } else { 0.0 }
}

/// A day's return, with the `costs` of that day added back.
#[inline]
#[doc(hidden)]
pub fn return_before_costs(previous_equity: f64, equity: f64, costs: f64) -> f64 {
    // A day that had nothing but costs must come to zero, or its rounding error has a Sharpe ratio.
    const NOISE: f64 = 1e-13;
    let gain = daily_return(previous_equity, equity + costs);
    if costs != 0.0 && gain.abs() < NOISE { 0.0 } else { gain }
}

/// Each day's fall from the highest equity so far, with `capital` as the first peak.
pub fn drawdowns(capital: f64, equity: impl IntoIterator<Item = f64>) -> impl Iterator<Item = f64> {
    equity.into_iter().scan(capital, |peak, equity| {
        *peak = peak.max(equity);
        Some(1.0 - equity / *peak)
    })
}

/// All that a Sharpe ratio needs to know of some daily returns. Periods join with `+`.
///
/// ```
/// # use spreadline_engine::performance::ReturnSums;
/// assert_eq!(ReturnSums::of([0.001; 250]).sharpe(252.0), None);
/// let sharpe = ReturnSums::of([0.01, 0.02, 0.03]).sharpe(1.0).unwrap();
/// assert!((sharpe - 2.0).abs() < 1e-12);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[doc(hidden)]
pub struct ReturnSums {
    days: f64,
    sum: f64,
    squares: f64,
}

impl ReturnSums {
    /// Sums up `returns`.
    pub fn of(returns: impl IntoIterator<Item = f64>) -> Self {
        returns.into_iter().fold(Self::default(), Self::with)
    }

    /// Adds one day.
    #[inline]
    pub fn with(self, daily_return: f64) -> Self {
        self + Self { days: 1.0, sum: daily_return, squares: daily_return * daily_return }
    }

    /// Adds days of no return, until there are `days` in all.
    #[inline]
    pub fn padded_to(self, days: usize) -> Self {
        Self { days: self.days.max(days as f64), ..self }
    }

    /// Mean over standard deviation, times √`days_per_year`. Undefined when the returns don't vary.
    #[inline]
    pub fn sharpe(&self, days_per_year: f64) -> Option<f64> {
        // Equal returns leave rounding error behind, which grows with their size and number.
        const NOISE: f64 = 1e-10;
        let mean = self.sum / self.days;
        let deviations = self.squares - self.sum * mean;
        (self.days > 1.0 && deviations > NOISE * self.squares)
            .then(|| mean * (days_per_year * (self.days - 1.0) / deviations).sqrt())
    }
}

impl Add for ReturnSums {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (days, sum) = (self.days + other.days, self.sum + other.sum);
        Self { days, sum, squares: self.squares + other.squares }
    }
}

impl AddAssign for ReturnSums {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
