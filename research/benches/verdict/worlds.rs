//! Simulated pairs whose truth is known, and the verdict on each.

use chrono::Datelike;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{StandardNormal, StudentT};
use spreadline_engine::{Bar, Date, Window};
use spreadline_research::study::{Judgement, StudyPlan, judgement};
use spreadline_research::sweep::Grid;
use spreadline_research::{Backtest, Progress};
use spreadline_strategies::{Registry, Strategy};

pub const FORMATION: Window = Window::new(date(2013, 1, 1), date(2017, 12, 31));
pub const TRADING: Window = Window::new(date(2018, 1, 1), date(2022, 12, 31));
pub const LAST_DAY: Date = date(2026, 6, 30);

const NEVER: f64 = f64::INFINITY;

pub const WORLDS: [World; 6] = [
    World::new("a random walk", [NEVER, NEVER], false, Wanted::AtMost(0.05)),
    World::new("a random walk, wild", [NEVER, NEVER], true, Wanted::AtMost(0.05)),
    World::new("half-life 32", [32.0, 32.0], false, Wanted::AtLeast(0.8)),
    World::new("half-life 20, wild", [20.0, 20.0], true, Wanted::AtLeast(0.8)),
    World::new("half-life 10", [10.0, 10.0], false, Wanted::AtLeast(0.9)),
    World::new(
        "half-life 15 until 2023, then a random walk",
        [15.0, NEVER],
        false,
        Wanted::AtMost(0.1),
    ),
];

/// log X is a random walk with daily shocks of 1.2%, and log Y is log X plus an AR(1) spread with
/// shocks of 0.9%.
pub struct World {
    pub name: &'static str,
    /// The spread's half-life up to the end of trading, and afterwards.
    half_lives: [f64; 2],
    /// Whether shocks are Student's t (4), times a slowly varying volatility that both share.
    wild: bool,
    pub wanted: Wanted,
}

/// The true share of a world's pairs that should be judged to hold.
#[derive(Clone, Copy)]
pub enum Wanted {
    AtLeast(f64),
    AtMost(f64),
}

impl Wanted {
    /// Whether `held` of so many `pairs` is within it, give or take two standard errors.
    pub fn allows(self, held: usize, pairs: usize) -> bool {
        let share = held as f64 / pairs as f64;
        let slack = |limit: f64| 2.0 * (limit * (1.0 - limit) / pairs as f64).sqrt();
        match self {
            Self::AtLeast(limit) => share >= limit - slack(limit),
            Self::AtMost(limit) => share <= limit + slack(limit),
        }
    }
}

impl World {
    const fn new(name: &'static str, half_lives: [f64; 2], wild: bool, wanted: Wanted) -> Self {
        Self { name, half_lives, wild, wanted }
    }

    /// The pair with this `number`, on every weekday.
    pub fn bars(&self, number: u64) -> Vec<Bar> {
        // The logarithm of the volatility has a half-life of 34 days and a deviation of 0.4.
        const PERSISTENCE: f64 = 0.98;
        const SWING: f64 = 0.4;
        let mut random = ChaCha8Rng::seed_from_u64(number);
        random.set_stream(WORLDS.iter().position(|it| it.name == self.name).unwrap() as u64);
        let student = StudentT::new(4.0).unwrap();
        let (mut x, mut spread, mut mood) = (0.0_f64, 0.0, 0.0);
        let bar = |day: Date| {
            let mut shocks: [f64; 2] = std::array::from_fn(|_| random.sample(StandardNormal));
            if self.wild {
                mood = PERSISTENCE * mood + SWING * (1.0 - PERSISTENCE.powi(2)).sqrt() * shocks[0];
                // Both factors are scaled to leave the shocks' variance at 1.
                let scale = (mood - SWING * SWING).exp() / std::f64::consts::SQRT_2;
                shocks = std::array::from_fn(|_| scale * random.sample::<f64, _>(student));
            }
            let half_life = self.half_lives[usize::from(day > TRADING.to)];
            x += 0.012 * shocks[0];
            spread = 0.5_f64.powf(1.0 / half_life) * spread + 0.009 * shocks[1];
            Bar::new(day, 100.0 * (x + spread).exp(), 100.0 * x.exp())
        };
        let days = FORMATION.from.iter_days().take_while(|day| *day <= LAST_DAY);
        days.filter(|day| day.weekday().number_from_monday() <= 5).map(bar).collect()
    }

    /// The judgement of the pair with this `number`. Each pair has its own coins.
    pub fn judge(&self, number: u64, grid: &Grid, plan: &StudyPlan) -> Judgement {
        let (registry, bars, mut plan) = (Registry::default(), self.bars(number), plan.clone());
        plan.seed = number + (1 << 32);
        let backtest = Backtest::new(&registry, strategy(), &bars);
        judgement(&backtest, FORMATION, TRADING, grid, &plan, &Progress::default()).unwrap()
    }
}

/// The default strategy, at a cost of 0.1%.
pub fn strategy() -> Strategy {
    Strategy::default().with("broker.cost", 0.001).unwrap()
}

pub const fn date(year: i32, month: u32, day: u32) -> Date {
    Date::from_ymd_opt(year, month, day).unwrap()
}
