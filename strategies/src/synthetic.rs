//! Seeded, made-up pairs and markets whose true nature is known, for testing actors.

use chrono::Datelike;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use spreadline_engine::{Bar, Date};

/// A recipe for a pair. X is a random walk of 1% a day, and log Y is β·log X plus a spread.
///
/// ```
/// use spreadline_strategies::{fit_formation, synthetic::SyntheticPair};
///
/// let bars = SyntheticPair::cointegrated(7).with_beta(1.5).breaking_on(1_000).bars(2_000);
/// assert!(fit_formation(&bars[..1_000])?.test.p_value < 0.01);
/// assert!(fit_formation(&bars[1_000..])?.test.p_value > 0.05);
/// # Ok::<(), spreadline_stats::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SyntheticPair {
    seed: u64,
    beta: f64,
    half_life: f64,
    breaks_on: usize,
}

impl SyntheticPair {
    /// A pair with β = 1 whose spread moves 1% a day and has a half-life of 10 days.
    pub const fn cointegrated(seed: u64) -> Self {
        Self { seed, beta: 1.0, half_life: 10.0, breaks_on: usize::MAX }
    }

    /// Two independent random walks.
    pub const fn unrelated(seed: u64) -> Self {
        Self::cointegrated(seed).with_beta(0.0).breaking_on(0)
    }

    /// Makes the spread a random walk from the day at this position on.
    pub const fn breaking_on(self, day: usize) -> Self {
        Self { breaks_on: day, ..self }
    }

    /// Sets the true hedge ratio.
    pub const fn with_beta(self, beta: f64) -> Self {
        Self { beta, ..self }
    }

    /// Sets the spread's true half-life, in days.
    pub const fn with_half_life(self, half_life: f64) -> Self {
        Self { half_life, ..self }
    }

    /// The pair's first `days` bars, with opens, on the [`weekdays`].
    pub fn bars(&self, days: usize) -> Vec<Bar> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut shock = |size: f64| size * random.sample::<f64, _>(StandardNormal);
        let rho = 0.5_f64.powf(1.0 / self.half_life);
        let prices = |x: f64, spread: f64| (100.0 * (self.beta * x + spread).exp(), 50.0 * x.exp());
        let (mut x, mut spread) = (0.0, 0.0);
        let bar = |(day, date)| {
            let open = prices(x + shock(0.003), spread + shock(0.003));
            x += shock(0.01);
            if day < self.breaks_on {
                spread *= rho;
            }
            spread += shock(0.01);
            let close = prices(x, spread);
            Bar::new(date, close.0, close.1).with_open(open.0, open.1)
        };
        weekdays().take(days).enumerate().map(bar).collect()
    }
}

/// A recipe for a universe of random walks, which share a market's moves, with true pairs planted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SyntheticMarket {
    seed: u64,
    symbols: usize,
    planted: usize,
    basket_legs: usize,
    half_life: f64,
}

impl SyntheticMarket {
    /// `symbols` random walks. Each moves 1.2% a day of its own, and 0.8% with the market.
    pub const fn new(seed: u64, symbols: usize) -> Self {
        Self { seed, symbols, planted: 0, basket_legs: 0, half_life: 5.0 }
    }

    /// Makes the first `pairs` pairs of neighbours true ones: the second of each is the first plus
    /// a spread that moves 0.9% a day, with this half-life.
    pub const fn with_pairs(self, pairs: usize, half_life: f64) -> Self {
        Self { planted: pairs, half_life, ..self }
    }

    /// Makes the first so many `legs` a true basket: the last of them is the mean of the others' log prices,
    /// plus such a spread.
    pub const fn with_basket(self, legs: usize, half_life: f64) -> Self {
        Self { basket_legs: legs, half_life, ..self }
    }

    /// Each symbol's name, from `S000` on, and its closes on the first `days` [`weekdays`].
    pub fn closes(&self, days: usize) -> Vec<(String, Vec<f64>)> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut path = |size: f64, rho: f64| -> Vec<f64> {
            let step = |level: &mut f64, _| {
                *level = rho * *level + size * random.sample::<f64, _>(StandardNormal);
                Some(*level)
            };
            (0..days).scan(0.0, step).collect()
        };
        let market = path(0.008, 1.0);
        let mut logs: Vec<Vec<f64>> = Vec::new();
        for n in 0..self.symbols {
            let (rho, mean) = (0.5_f64.powf(1.0 / self.half_life), &mut Vec::new());
            let (base, own) = if n > 0 && n + 1 == self.basket_legs {
                mean.extend(
                    (0..days).map(|day| logs.iter().map(|it| it[day]).sum::<f64>() / n as f64),
                );
                (&*mean, path(0.009, rho))
            } else if n % 2 == 1 && n / 2 < self.planted {
                (&logs[n - 1], path(0.009, rho))
            } else {
                (&market, path(0.012, 1.0))
            };
            logs.push(base.iter().zip(own).map(|(base, own)| base + own).collect());
        }
        let prices = |logs: Vec<f64>| logs.into_iter().map(|log| 100.0 * log.exp()).collect();
        logs.into_iter().enumerate().map(|(n, logs)| (format!("S{n:03}"), prices(logs))).collect()
    }
}

/// Every Monday to Friday, from Monday 2000-01-03 on.
pub fn weekdays() -> impl Iterator<Item = Date> {
    let first = Date::from_ymd_opt(2000, 1, 3).unwrap_or_default();
    first.iter_days().filter(|day| day.weekday().number_from_monday() <= 5)
}
