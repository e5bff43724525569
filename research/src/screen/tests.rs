use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spreadline_engine::market::{History, Market};
use spreadline_engine::{Bar, Date, Stamp, Window};
use spreadline_stats::engle_granger;
use spreadline_strategies::synthetic::{SyntheticPair, weekdays};
use spreadline_strategies::{ActorSpec, Strategy, fit_formation};

use super::*;

const DAYS: usize = 500;
const ALL: usize = usize::MAX;

/// Each symbol's close on each day that it has one.
#[derive(Clone)]
struct MadeUpPrices(Vec<(String, BTreeMap<Date, f64>)>);

fn day(index: usize) -> Date {
    weekdays().nth(index).unwrap()
}

fn settings() -> Settings {
    Settings::new(Window::new(day(0), day(299)))
}

fn with_later(strategy: Strategy) -> Settings {
    let later = LaterWindow::new(Window::new(day(300), Date::MAX), strategy);
    Settings { later: Some(later), ..settings() }
}

impl MadeUpPrices {
    /// Y0 and X0, Y1 and X1, and so on: the first two pairs are cointegrated.
    fn new(seed: u64, pairs: u64) -> Self {
        let mut market = Vec::new();
        for number in 0..pairs {
            let pair = match number {
                0 | 1 => SyntheticPair::cointegrated(seed + number).with_half_life(3.0),
                _ => SyntheticPair::unrelated(seed + number),
            };
            let bars = pair.bars(DAYS);
            let leg = |close: fn(&Bar) -> f64| bars.iter().map(|b| (b.date, close(b))).collect();
            market.push((format!("Y{number}"), leg(|bar| bar.close.y)));
            market.push((format!("X{number}"), leg(|bar| bar.close.x)));
        }
        Self(market)
    }

    fn keep(mut self, symbol: usize, kept: impl Fn(usize) -> bool) -> Self {
        let mut days = 0..;
        self.0[symbol].1.retain(|_, _| kept(days.next().unwrap()));
        self
    }

    fn bars(&self, (y, x): (&str, &str)) -> Vec<Bar> {
        let [y, x] = [y, x].map(|name| &self.0.iter().find(|it| it.0 == name).unwrap().1);
        y.iter().filter_map(|(date, y)| Some(Bar::new(*date, *y, *x.get(date)?))).collect()
    }

    fn with<T>(
        &self,
        settings: &Settings,
        run: impl FnOnce(Screen) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let columns: Vec<(Vec<Date>, Vec<f64>)> =
            self.0.iter().map(|(_, closes)| closes.iter().unzip()).collect();
        let prices = self.0.iter().zip(&columns).map(|(it, (d, c))| SymbolPrices::new(&it.0, d, c));
        run(Screen::new(&prices.collect::<Vec<_>>(), settings.clone())?)
    }

    fn rank(&self, settings: &Settings, top: usize) -> ScreenRanking {
        self.with(settings, |screen| screen.run(top)).unwrap()
    }

    fn share(&self, settings: &Settings, shard: &str) -> Share {
        self.with(settings, |screen| screen.run_shard(shard.parse()?, 0)).unwrap()
    }
}

fn merge(shares: impl IntoIterator<Item = Share>, top: usize) -> Result<ScreenRanking, Error> {
    let mut merge = Merge::new(top);
    shares.into_iter().try_for_each(|share| merge.add(Share::from_bytes(&share.to_bytes())?))?;
    merge.finish()
}

prop_compose! {
    /// Some symbols list late, some stop early and some have gaps.
    fn ragged()(seed in 0..1_000_000_u64, pairs in 3..16_u64, late in 0..200_usize, gap in 3..50_usize) -> MadeUpPrices {
        let market = MadeUpPrices::new(seed, pairs).keep(0, |day| day >= late);
        market.keep(3, |day| day % gap != 1).keep(4, |day| day < 100 + 2 * late)
    }
}

impl std::fmt::Debug for MadeUpPrices {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.0.iter().map(|(name, closes)| (name, closes.len()))).finish()
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_pair_gets_the_plain_test_on_its_common_days(market in ragged()) {
        let ranking = market.rank(&settings(), ALL);
        let (symbols, tests) = (ranking.scope.symbols.len(), ranking.tested as f64);
        prop_assert_eq!(symbols + ranking.scope.left_out.len(), market.0.len());
        prop_assert_eq!(ranking.pairs.len() + ranking.too_few_days, symbols * (symbols - 1));
        prop_assert!(ranking.pairs.is_sorted_by_key(|pair| pair.p_value));
        for (place, pair) in ranking.pairs.iter().enumerate() {
            let plain = fit_formation(settings().window.of(&market.bars(ranking.symbols(pair))))?;
            prop_assert_eq!((pair.days as usize, pair.lags as usize), (plain.days, plain.test.lags));
            prop_assert!(plain.days >= 150);
            prop_assert!((pair.statistic - plain.test.statistic).abs() < 1e-9);
            prop_assert!((pair.beta - plain.test.beta).abs() < 1e-9);
            let scaled = ranking.pairs.iter().zip(1..).map(|(it, n)| it.p_value * tests / f64::from(n));
            prop_assert!((pair.q_value - scaled.skip(place).fold(1.0, f64::min)).abs() < 1e-12);
        }
        let count = |value: fn(&ScreenedPair) -> f64| ranking.pairs.iter().filter(|it| value(it) < 0.05).count();
        prop_assert_eq!(ranking.below_5pct, count(|pair| pair.p_value));
        prop_assert_eq!(ranking.discoveries, count(|pair| pair.q_value));
        prop_assert_eq!(ranking.histogram.iter().sum::<usize>(), ranking.tested);
    }

    #[test]
    fn two_symbols_are_joined_as_a_market_joins_them(made in ragged(), last in 250..DAYS) {
        let columns: Vec<(Vec<Date>, Vec<f64>)> = made.0.iter().map(|it| it.1.iter().unzip()).collect();
        // Each symbol lacks the opens of other bars.
        let opens: Vec<Vec<Option<f64>>> = (0..columns.len()).map(|n| {
            let open = |(bar, close): (usize, &f64)| (bar % 7 != n).then_some(1.01 * close);
            columns[n].1.iter().enumerate().map(open).collect()
        }).collect();
        let prices = |n: usize| SymbolPrices::new("", &columns[n].0, &columns[n].1).with_opens(&opens[n]);
        let history = |n: usize| {
            let stamps = columns[n].0.iter().copied().map(Stamp::from).collect();
            History::new("", stamps, columns[n].1.clone()).with_opens(opens[n].clone())
        };
        let market = Market::in_order((0..columns.len()).map(history));
        let places = market.locate(Window::new(Date::MIN, day(last)));
        for [y, x] in [[0, 3], [3, 0], [3, 4], [4, 0], [1, 2]] {
            let expected: Vec<Bar> = market.bars([y, x], places.clone()).collect();
            prop_assert!(expected.len() > 50);
            prop_assert_eq!(prices(y).bars_with(&prices(x), day(last)), expected);
        }
    }

    #[test]
    fn hourly_bars_rank_as_the_same_prices_do_by_day(market in ragged()) {
        // Day n becomes hour n, and the clocks go back after the second: 01:00 comes twice.
        let days: Vec<Date> = weekdays().take(DAYS).collect();
        let hour = |date: &Date| {
            let n = days.binary_search(date).unwrap() as i32;
            let offset = chrono::FixedOffset::east_opt(if n < 2 { 0 } else { -3_600 }).unwrap();
            let at = chrono::DateTime::from_timestamp(i64::from(n) * 3_600, 0).unwrap();
            let stamp = spreadline_engine::Stamp::from(at.with_timezone(&offset));
            (stamp.date, stamp.time.unwrap())
        };
        let stamps: Vec<(Vec<_>, Vec<_>)> = market.0.iter().map(|it| it.1.keys().map(hour).unzip()).collect();
        let closes: Vec<Vec<f64>> = market.0.iter().map(|it| it.1.values().copied().collect()).collect();
        let prices = |n: usize| SymbolPrices::new(&market.0[n].0, &stamps[n].0, &closes[n]).with_times(&stamps[n].1);
        let prices: Vec<_> = (0..closes.len()).map(prices).collect();
        let all = Settings::new(Window::new(Date::MIN, Date::MAX));
        let hourly = Screen::new(&prices, all.clone())?.run(ALL)?;
        prop_assert!(hourly.scope.is_intraday);
        prop_assert_eq!(hourly.pairs, market.rank(&all, ALL).pairs);
    }

    #[test]
    fn threads_shards_and_order_make_no_difference(
        market in ragged(),
        shards in 1..9_usize,
        top in 0..120_usize,
    ) {
        let settings = with_later(Strategy::default());
        let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let whole = on(1).install(|| market.rank(&settings, top));
        let listed = whole.pairs.len();
        prop_assert_eq!(&whole.pairs[..], &market.rank(&settings, ALL).pairs[..listed]);
        prop_assert_eq!(listed, top.clamp(whole.candidates, whole.tested));

        let reversed = MadeUpPrices(market.0.iter().rev().cloned().collect());
        prop_assert_eq!(&on(5).install(|| reversed.rank(&settings, top)), &whole);
        let shares = (1..=shards).rev().map(|k| market.share(&settings, &format!("{k}/{shards}")));
        prop_assert_eq!(merge(shares, top)?, whole);
    }
}

#[test]
fn twins_and_symbols_that_cannot_be_tested_are_named() {
    let mut market = MadeUpPrices::new(1, 3).keep(5, |day| day >= 290);
    let closes = market.0[0].1.clone();
    market.0.push(("TRIPLE".into(), closes.iter().map(|(day, it)| (*day, 3.0 * it)).collect()));
    market.0.push(("FLAT".into(), closes.keys().map(|day| (*day, 7.0)).collect()));
    let ranking = market.rank(&settings(), ALL);
    assert_eq!(ranking.twins, [("TRIPLE".into(), "Y0".into())]);
    assert_eq!(ranking.tested, 6 * 5 - 2);
    let left_out =
        ranking.scope.left_out.iter().map(|out| format!("{} {}", out.symbol, out.reason));
    assert_eq!(
        left_out.collect::<Vec<_>>(),
        [
            "FLAT has a price that never changes",
            "X2 has a price on 10 of the 150 days that a test needs"
        ]
    );
}

#[test]
fn a_filter_picks_from_the_ranking_and_changes_no_q_value() {
    let market = MadeUpPrices::new(2, 10);
    let (all, mut settings) = (market.rank(&settings(), ALL), settings());
    settings.filter = Filter {
        max_p: Some(0.5),
        min_half_life: Some(10.0),
        max_half_life: Some(25.0),
        beta: Some(Sign::Negative),
    };
    let filtered = market.rank(&settings, ALL);
    let mut expected = all.pairs.clone();
    expected.retain(|pair| pair.half_life.is_some_and(|days| (10.0..=25.0).contains(&days)));
    expected.retain(|pair| pair.beta < 0.0 && pair.p_value <= 0.5);
    assert!(expected.len() > 10);
    assert_eq!((filtered.candidates, &filtered.pairs), (expected.len(), &expected));
    assert_eq!((filtered.tested, filtered.below_5pct), (all.tested, all.below_5pct));
}

#[test]
fn groups_limit_which_pairs_are_tested() {
    let groups = [("Y0", "b"), ("X0", "b"), ("Y2", "b"), ("Y1", "a"), ("X1", "a"), ("X2", "c")];
    let groups: BTreeMap<String, String> = groups.map(|(s, g)| (s.into(), g.into())).into();
    let settings = Settings { groups: Some(groups.clone()), ..settings() };
    let ranking = MadeUpPrices::new(3, 4).rank(&settings, ALL);
    assert_eq!((ranking.tested, ranking.scope.left_out.len()), (3 * 2 + 2, 3));
    let mut pairs = ranking.pairs.iter().map(|pair| ranking.symbols(pair));
    assert!(pairs.all(|(y, x)| groups[y] == groups[x]));
}

#[test]
fn later_prices_never_affect_the_choice() {
    let market = MadeUpPrices::new(4, 8);
    let mut changed = market.clone().keep(0, |day| day < 300);
    changed.0[2].1.range_mut(day(300)..).for_each(|(_, close)| *close *= 10.0);
    let [mut first, mut second] = [market, changed].map(|market| {
        let ranking = market.rank(&with_later(Strategy::default()), ALL);
        (ranking.later.unwrap(), ranking.pairs)
    });
    assert!(first.0.no_prices == 0 && second.0.no_prices >= 2);
    first.1.iter_mut().chain(&mut second.1).for_each(|pair| pair.later = None);
    assert_eq!(first.1, second.1);
}

#[test]
fn each_candidate_is_traded_as_a_single_run_would_be() {
    let market = MadeUpPrices::new(5, 4).keep(2, |day| day < 450);
    let mut strategy = Strategy::default();
    strategy.guards.push(ActorSpec::new("time-stop").with("days", 2));
    let mut settings = with_later(strategy.clone());
    settings.filter.max_p = Some(1.0);
    let ranking = market.rank(&settings, 0);

    let (registry, mut pnls, mut stayed) = (Registry::default(), Vec::new(), 0);
    for pair in &ranking.pairs {
        let bars = market.bars(ranking.symbols(pair));
        let formation = fit_formation(&bars[..300]).unwrap().formation();
        let backtest = crate::Backtest::new(&registry, strategy.clone(), &bars);
        let run =
            backtest.with_formation(formation).replay(Window::new(day(300), day(DAYS))).unwrap();
        let (later, run) = (pair.later().unwrap().unwrap(), run.performance());
        assert_eq!((later.net_pnl, later.max_drawdown), (run.net_pnl, run.max_drawdown));
        let (y, x) = spreadline_strategies::log_closes(&bars[300..]);
        stayed += usize::from(engle_granger(&y, &x).unwrap().p_value < 0.05);
        pnls.push(run.net_pnl);
    }
    pnls.sort_by(f64::total_cmp);
    let summary = ranking.later.unwrap();
    assert_eq!((summary.replayed, summary.ended_early), (56, 14));
    assert!(stayed >= 4 && summary.stayed_cointegrated == stayed);
    for (found, expected) in [
        (summary.mean_pnl, pnls.iter().sum::<f64>() / 56.0),
        (summary.median_pnl, (pnls[27] + pnls[28]) / 2.0),
        (summary.pnl_5th_percentile, 0.25 * pnls[2] + 0.75 * pnls[3]),
        (summary.worst_5pct_mean_pnl, pnls[..3].iter().sum::<f64>() / 3.0),
    ] {
        assert!(expected != 0.0 && (found.unwrap() - expected).abs() < 1e-6);
    }
}

#[test]
fn candidates_with_no_warm_up_are_counted_and_earn_nothing() {
    let strategy = Strategy::default().with("estimator.kind", "rolling").unwrap();
    let ranking = MadeUpPrices::new(6, 2).rank(&with_later(strategy), 0);
    let summary = ranking.later.unwrap();
    assert!(ranking.candidates >= 4 && summary.short_history == ranking.candidates);
    assert_eq!((summary.replayed, summary.mean_pnl, summary.median_pnl), (0, None, None));
}

#[test]
fn a_merge_refuses_shares_that_are_not_one_whole_screen() {
    let market = MadeUpPrices::new(7, 4);
    let share = |shard| market.share(&settings(), shard);
    let refusal = |second| merge([share("1/3"), second], 0).unwrap_err().to_string();
    assert!(refusal(share("3/3")).starts_with("shard 2/3 is missing"));
    assert!(refusal(share("1/3")).starts_with("shard 1/3 is repeated"));
    assert!(refusal(share("2/2")).contains("another number of shards"));
    assert!(refusal(MadeUpPrices::new(8, 4).share(&settings(), "2/3")).contains("other prices"));
    let mut filtered = settings();
    filtered.filter.beta = Some(Sign::Positive);
    assert!(refusal(market.share(&filtered, "2/3")).contains("`filter.beta`"));

    let bytes = share("1/3").to_bytes();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1;
        assert!(matches!(Share::from_bytes(&changed), Err(Error::Damaged)));
        assert!(matches!(Share::from_bytes(&bytes[..at]), Err(Error::Damaged)));
    }
}

#[test]
fn a_merge_lists_no_pair_that_a_dropped_one_might_beat() {
    let market = MadeUpPrices::new(9, 10);
    let shares = ["1/2", "2/2"].map(|shard| {
        let mut share = market.share(&settings(), shard);
        share.tested.sort_and_trim(20);
        share
    });
    let Err(Error::NotKept(kept)) = merge(shares.clone(), 200) else { panic!("not refused") };
    assert!(kept >= 20);
    assert_eq!(merge(shares, kept).unwrap(), market.rank(&settings(), kept));
}
