use spreadline::prelude::*;
use spreadline::strategies::MovingHedge;
use spreadline::strategies::synthetic::weekdays;
use spreadline::testing::{Rig, SyntheticPair};

use crate::support::*;

const WINDOW: usize = 50;

/// A million days whose prices stay in range: a thousand made-up ones, back and forth.
fn a_million_bars() -> Vec<Bar> {
    let lap = SyntheticPair::cointegrated(9).with_beta(1.5).bars(1_000);
    let laps = lap.iter().chain(lap.iter().rev()).cycle().take(1_000_000);
    weekdays().zip(laps).map(|(date, bar)| Bar::new(date, bar.close.y, bar.close.x)).collect()
}

/// The last day's hedge, and the sizer's volatility.
fn last_estimates(estimator: impl Actor + 'static, bars: &[Bar]) -> [f64; 5] {
    let builder = Pipeline::builder().formation(formation(1.5, None)).estimator(estimator);
    let mut pipeline = builder.sizer(RiskBudget::default()).build().unwrap();
    let mut outcome = pipeline.new_outcome();
    let (last, earlier) = bars.split_last().unwrap();
    block_on(async {
        for bar in earlier {
            pipeline.step(bar).await.unwrap();
        }
        outcome.add_day(pipeline.step(last).await.unwrap());
    });
    let Hedge { alpha, beta, mean, sigma, .. } = outcome.days[0].hedge.unwrap();
    [alpha, beta, mean, sigma, outcome.values(RiskBudget::VOLATILITY).unwrap()[0].unwrap()]
}

/// Expects the same estimates after a million bars as after only the last `fresh` of them.
#[track_caller]
fn assert_no_drift(estimator: impl Actor + Clone + 'static, fresh: usize) {
    let bars = a_million_bars();
    let worn = last_estimates(estimator.clone(), &bars);
    let new = last_estimates(estimator, &bars[bars.len() - fresh..]);
    worn.into_iter().zip(new).for_each(|(worn, new)| assert_near(worn, new, 1e-10));
}

#[test]
fn the_static_hedge_and_the_sizer_have_not_drifted_after_a_million_bars() {
    assert_no_drift(StaticHedge::default(), 66);
}

#[test]
fn the_rolling_hedge_has_not_drifted_after_a_million_bars() {
    assert_no_drift(RollingOls::new(WINDOW), 2 * WINDOW + 66);
}

#[test]
fn the_kalman_hedge_has_not_drifted_after_a_million_bars() {
    // Whole laps apart, both filters start from the same days, and so with the same noise.
    assert_no_drift(Kalman::new(WINDOW), 20_000);
}

#[test]
fn the_rolling_hedge_is_least_squares_on_the_days_before() {
    let bars = SyntheticPair::cointegrated(4).with_beta(0.7).bars(3 * WINDOW);
    let line = |day: usize| fit_formation(&bars[day - WINDOW..day]).unwrap().formation().hedge;
    let hedges = Rig::new().estimator(RollingOls::new(WINDOW)).bars(&bars).unwrap().hedges();
    assert_eq!(days(&hedges), (2 * WINDOW..3 * WINDOW).collect::<Vec<_>>());
    for (day, hedge) in hedges {
        let spreads = (day - WINDOW..day).map(|day| line(day).spread(bars[day].logs()));
        let mean = spreads.clone().sum::<f64>() / WINDOW as f64;
        let variance = spreads.map(|u| (u - mean).powi(2)).sum::<f64>() / (WINDOW - 1) as f64;
        assert_near(hedge.alpha, line(day).alpha, 1e-9);
        assert_near(hedge.beta, line(day).beta, 1e-9);
        assert_near(hedge.mean, mean, 1e-9);
        assert_near(hedge.sigma, variance.sqrt(), 1e-9);
    }
}

#[test]
fn only_the_filtered_kalman_hedge_depends_on_its_own_days_close() {
    let bars = SyntheticPair::cointegrated(4).bars(2 * WINDOW + 1);
    let mut jolted = bars.clone();
    jolted[2 * WINDOW].close.y *= 1.1;
    for (timing, is_same) in [(KalmanTiming::Prior, true), (KalmanTiming::Filtered, false)] {
        let hedge = |bars| {
            let kalman = Kalman::new(WINDOW).with_timing(timing);
            Rig::new().estimator(kalman).bars(bars).unwrap().hedges()[0]
        };
        assert_eq!(hedge(&bars) == hedge(&jolted), is_same);
    }
}

#[test]
fn an_exact_line_gives_finite_estimates_and_no_z_from_rounding_error() {
    let walk = SyntheticPair::unrelated(1).bars(400);
    for (noise, has_z) in [(0.0, false), (1e-14, false), (1e-8, true)] {
        let y = |n: usize, x: f64| x * x * (1.0 + noise * (n as f64).sin());
        let closes = walk.iter().enumerate().map(|(n, bar)| (y(n, bar.close.x), bar.close.x));
        let closes: Vec<_> = closes.collect();
        for rig in [
            Rig::new().estimator(RollingOls::new(WINDOW)),
            Rig::new().estimator(Kalman::new(WINDOW)),
            Rig::new().estimator(Kalman::new(WINDOW).with_timing(KalmanTiming::Filtered)),
        ] {
            let played = rig.closes(&closes).unwrap();
            assert_eq!(played.hedges().len(), 300);
            played.hedges().iter().for_each(|(_, hedge)| assert_near(hedge.beta, 2.0, 1e-5));
            assert!(has_z || played.spreads().is_empty());
        }
    }
}

#[test]
fn a_spread_that_goes_flat_has_no_z() {
    let mut spreads = SpreadWindow::default();
    let line = Hedge::new(0.0, 0.0);
    let mut sigma_after = |values: &[f64]| {
        values.iter().for_each(|value| spreads.record(line, Legs::new(*value, 0.0), 2));
        spreads.complete(line, 2).unwrap()
    };
    assert_eq!(sigma_after(&[1.0, 1e-7, 0.0, 0.0]).z(Legs::new(1.0, 0.0)), None);
    assert_near(sigma_after(&[1.3e17, 1.5e17, 1995.0, 1990.0]).sigma, 3.5355, 1e-4);
}

#[test]
fn a_constant_x_gives_no_rolling_hedge_and_a_clear_kalman_error() {
    let closes: Vec<_> = (0..20).map(|day| (100.0 + f64::from(day), 50.0)).collect();
    assert_eq!(Rig::new().estimator(RollingOls::new(5)).closes(&closes).unwrap().hedges(), []);
    let error = Rig::new().estimator(Kalman::new(5)).closes(&closes).unwrap_err().to_string();
    assert!(error.contains("`kalman` failed on 2000-01-07: X's price is constant"), "{error}");
}

#[test]
fn a_kalman_filter_can_start_from_the_formations_fit() {
    let bars = SyntheticPair::cointegrated(4).with_beta(0.7).bars(3 * WINDOW);
    let mut filter = Kalman::new(WINDOW).with_start(KalmanStart::Formation);
    let fitted = Hedge::new(0.3, 1.5).with_spread(0.0, 0.02);
    filter.set_formation(Some(&Formation::new(fitted, None, Date::MIN)));
    for bar in &bars[..WINDOW] {
        assert_eq!(filter.observe(bar.logs()), Ok(None));
    }
    let first = filter.line().unwrap();
    assert_near(first.alpha, 0.3, 1e-12);
    assert_near(first.beta, 1.5, 1e-12);

    let unfitted = Pipeline::builder().estimator(Kalman::new(2).with_start(KalmanStart::Formation));
    let mut pipeline = unfitted.sizer(RiskBudget::default()).build().unwrap();
    block_on(pipeline.step(&bars[0])).unwrap();
    let error = block_on(pipeline.step(&bars[1])).unwrap_err().to_string();
    assert!(error.contains("starts from the formation's fit, and there is none"), "{error}");
}

/// The hedge of the `residual` estimator for the bar after `logs`, worked out step by step.
fn s_score_hedge(logs: &[Legs], max_half_life: f64) -> [f64; 4] {
    use spreadline::stats::{Moments, differences, ols};
    let [y, x] = [|it: &Legs| it.y, |it: &Legs| it.x]
        .map(|leg| differences(&Vec::from_iter(logs.iter().map(leg))));
    let line = ols(&y, &x).unwrap();
    let mut path = line.residuals(&y, &x);
    (1..path.len()).for_each(|place| path[place] += path[place - 1]);
    let (after, before) = (&path[1..], &path[..path.len() - 1]);
    let process = ols(after, before).unwrap();
    let (rho, last) = (process.beta, logs[logs.len() - 1]);
    let alpha = last.y - line.beta * last.x + line.alpha;
    if rho <= 0.0 || rho >= 0.5_f64.powf(1.0 / max_half_life) {
        return [alpha, line.beta, 0.0, 0.0];
    }
    let variance = Moments::of(process.residuals(after, before)).variance();
    [alpha, line.beta, process.alpha / (1.0 - rho), (variance / (1.0 - rho * rho)).sqrt()]
}

#[test]
fn the_residual_estimator_gives_the_s_score_of_the_returns_before_each_bar() {
    use spreadline::strategies::{FixedSize, Residual};
    let bars = SyntheticPair::cointegrated(4).with_half_life(4.0).bars(300);
    let pipeline =
        Pipeline::builder().estimator(Residual::new(30, 3.0)).sizer(FixedSize::default());
    let run = pipeline.build().unwrap().run(spreadline::engine::feed::from_slice(&bars));
    let days = spreadline::research::block_on(run).unwrap().days;
    assert_eq!(days.len(), 300 - 31);
    let logs = Vec::from_iter(bars.iter().map(Bar::logs));
    for (day, before) in days.iter().zip(logs.windows(31)) {
        let hedge = day.hedge.unwrap();
        let (found, wanted) =
            ([hedge.alpha, hedge.beta, hedge.mean, hedge.sigma], s_score_hedge(before, 3.0));
        assert!(
            found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-10),
            "{found:?}, {wanted:?}"
        );
        assert_eq!(day.z.is_some(), hedge.sigma > 0.0);
    }
    assert!(days.iter().any(|day| day.z.is_some()) && days.iter().any(|day| day.z.is_none()));
}

#[test]
fn the_residual_estimator_gives_no_z_of_a_leg_that_stands_still_or_copies_the_other() {
    use spreadline::strategies::{FixedSize, Residual};
    for x_of in [|_| 50.0, |y: f64| 2.0 * y] {
        let mut bars = SyntheticPair::cointegrated(4).bars(100);
        bars.iter_mut().for_each(|bar| bar.close.x = x_of(bar.close.y));
        let pipeline =
            Pipeline::builder().estimator(Residual::default()).sizer(FixedSize::default());
        let run = pipeline.build().unwrap().run(spreadline::engine::feed::from_slice(&bars));
        assert!(
            spreadline::research::block_on(run).unwrap().days.iter().all(|day| day.z.is_none())
        );
    }
}
