//! Simulated portfolios whose spreads all revert, and whose commission may take all that they make.

use chrono::Datelike;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::{from_value, json};
use spreadline_engine::{Date, Stamp};
use spreadline_research::Progress;
use spreadline_research::portfolio::{
    Choices, History, Market, Plan, PortfolioBacktest, PortfolioStudy, Schedule, TestPlan, study,
};
use spreadline_strategies::{ActorSpec, Registry};

use crate::worlds::{Wanted, date};

const FIRST_DAY: Date = date(2013, 1, 1);
const FIRST_TRADED: Date = date(2015, 1, 1);
const LAST_DAY: Date = date(2020, 12, 31);
const PAIRS: usize = 6;

pub const BOOKS: [Book; 2] = [
    Book { commission: 0.0024, wanted: Wanted::AtMost(0.05) },
    Book { commission: 0.0012, wanted: Wanted::AtLeast(0.8) },
];

/// Six listed pairs, with two years of formation and six of trading. In each, log X is a random
/// walk with daily shocks of 1.2%, and the spread has a half-life of 8 days and shocks of 0.3%.
pub struct Book {
    pub commission: f64,
    pub wanted: Wanted,
}

impl Book {
    /// The study of the book with this `number`, on so many `surrogates` or the default number.
    pub fn study(&self, number: u64, surrogates: Option<usize>) -> PortfolioStudy {
        let pairs: Vec<_> = (0..PAIRS).map(symbols).collect();
        let schedule = Schedule::new(FIRST_TRADED, "2 years".parse().unwrap(), None);
        let mut plan = Plan::new(ActorSpec::new("list").with("pairs", json!(pairs)), schedule);
        plan.strategy = from_value(json!({
            "signal": { "kind": "z-score", "entry": 1.5, "exit_on_cross": true },
            "sizer": { "kind": "fixed" },
            "broker": { "cost": self.commission },
        }))
        .unwrap();
        let mut trials = TestPlan::default();
        (trials.surrogates, trials.draws, trials.resamples) = (surrogates, 0, 0);
        trials.seed = number + (1 << 32);
        let (registry, market) = (Registry::default(), market(number));
        let backtest = PortfolioBacktest::new(&registry, plan, &market);
        study(&backtest, &Choices::default(), None, &trials, &Progress::default()).unwrap()
    }
}

fn symbols(pair: usize) -> [String; 2] {
    [format!("Y{pair}"), format!("X{pair}")]
}

/// The prices of the book with this `number`, on every weekday.
fn market(number: u64) -> Market {
    let days = FIRST_DAY.iter_days().take_while(|day| *day <= LAST_DAY);
    let weekdays = days.filter(|day| day.weekday().number_from_monday() <= 5);
    let stamps: Vec<Stamp> = weekdays.map(Stamp::from).collect();
    let mut random = ChaCha8Rng::seed_from_u64(number);
    let mut histories = Vec::new();
    for pair in 0..PAIRS {
        let (mut x, mut spread) = (0.0_f64, 0.0);
        let (mut y_closes, mut x_closes) = (Vec::new(), Vec::new());
        for _ in &stamps {
            let shocks: [f64; 2] = std::array::from_fn(|_| random.sample(StandardNormal));
            x += 0.012 * shocks[0];
            spread = 0.5_f64.powf(1.0 / 8.0) * spread + 0.003 * shocks[1];
            y_closes.push(100.0 * (x + spread).exp());
            x_closes.push(100.0 * x.exp());
        }
        let [y, x] = symbols(pair);
        histories.push(History::new(y, stamps.clone(), y_closes));
        histories.push(History::new(x, stamps.clone(), x_closes));
    }
    Market::new(histories)
}
