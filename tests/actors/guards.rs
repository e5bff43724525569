use spreadline::prelude::*;
use spreadline::stats::engle_granger;
use spreadline::strategies::log_closes;
use spreadline::testing::{Played, Rig, SyntheticPair};

use crate::support::*;

const STOPPED: &str = "stopped out, and z is not yet back inside the band";

fn guarded(guard: impl Actor + 'static, z_scores: &[f64]) -> Played {
    Rig::new().guard(guard).z_scores(z_scores).unwrap()
}

/// Short $10,000 of Y at 100, on $100,000, and then loses $100 for each dollar that Y rises.
fn losing(guard: StopLoss) -> Played {
    let closes = [100.0, 109.0, 111.0, 119.0, 121.0, 149.0, 151.0].map(|y| (y, 100.0));
    Rig::new().signal(timetable(&[(0, SHORT)])).guard(guard).closes(&closes).unwrap()
}

#[test]
fn a_stop_on_money_closes_at_the_first_limit_reached() {
    let stop = StopLoss::default;
    for (guard, day) in [
        (stop(), 6),
        (stop().with_dollars(1_000.0), 2),
        (stop().with_loss(0.02), 4),
        // Both legs come to $20,000.
        (stop().with_position_loss(0.05), 2),
        (stop().with_position_loss(0.1), 4),
        (stop().with_position_loss(0.1).with_loss(0.01), 2),
        (stop().with_loss(0.02).with_dollars(1_000.0), 2),
        (stop().with_loss(0.01).with_dollars(2_000.0), 2),
    ] {
        assert_eq!(losing(guard).exits(), [(day, "stop-loss")]);
    }
    assert_eq!(losing(stop().with_dollars(9_000.0)).exits(), [], "a limit replaces the default");
}

#[test]
fn a_stop_on_money_counts_the_costs() {
    let rig =
        Rig::new().broker(free().with_cost(0.01)).guard(StopLoss::default().with_dollars(150.0));
    assert_eq!(rig.z_scores(&[2.5, 2.5]).unwrap().exits(), [(1, "stop-loss")]);
}

#[test]
fn a_stop_on_z_closes_on_the_losing_side_only() {
    for sign in [1.0, -1.0] {
        let played = |z: [f64; 3]| guarded(StopLoss::default().with_z(4.0), &z.map(|z| sign * z));
        assert_eq!(played([2.5, 3.9, 4.1]).exits(), [(2, "z stop")]);
        assert_eq!(played([2.5, -4.1, -5.0]).exits(), []);
        assert_eq!(played([0.0, 4.1, 3.9]).refusals(), [(1, "z is already beyond the stop")]);
    }
}

#[test]
fn a_time_stop_counts_trading_days_or_half_lives() {
    let stop = TimeStop::default;
    for (guard, day) in [
        (stop(), 30),
        (stop().with_days(7), 7),
        (stop().with_days(35), 35),
        (stop().with_half_lives(1.25), 13),
        (stop().with_days(20).with_half_lives(1.0), 10),
        (stop().with_days(5).with_half_lives(1.0), 5),
    ] {
        assert_eq!(guarded(guard, &[2.5; 40]).exits(), [(day, "time stop")]);
    }
}

#[test]
fn a_time_stop_in_half_lives_stays_out_of_a_spread_that_has_none() {
    let rig = Rig::new().formation(formation(1.0, None)).guard(TimeStop::default());
    let played = rig.z_scores(&[2.5]).unwrap();
    assert_eq!(played.refusals(), [(0, "the spread has no half-life to time a stop by")]);
}

#[test]
fn after_a_stop_there_is_no_entry_until_z_is_back_inside_the_band() {
    let z_scores = [2.5, 2.5, 2.5, 2.5, 2.2, -2.2, 1.9, 2.5, 2.5];
    for (fill, fills, refusals) in [
        (FillTiming::SameClose, [0, 2, 7], vec![3, 4, 5]),
        (FillTiming::NextClose, [1, 4, 8], vec![4, 5]),
    ] {
        let rig = Rig::new().broker(free().with_fill(fill)).guard(TimeStop::default().with_days(2));
        let played = rig.z_scores(&z_scores).unwrap();
        assert_eq!(days(&played.fills()), fills);
        assert_eq!(
            played.refusals(),
            refusals.iter().map(|day| (*day, STOPPED)).collect::<Vec<_>>()
        );
    }
}

#[test]
fn a_signal_that_pauses_outside_its_band_stays_stopped_out() {
    struct Banded<A>(A);

    #[async_trait]
    impl<A: Actor> Actor for Banded<A> {
        async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
            self.0.on_event(event, ctx).await
        }

        fn entry_band(&self) -> Option<f64> {
            Some(2.0)
        }
    }

    let signal = || timetable(&[(0, SHORT), (3, SHORT), (5, SHORT)]);
    let fills = |rig: Rig| {
        let rig = rig.guard(TimeStop::default().with_days(1));
        days(&rig.z_scores(&[3.0, 3.0, 3.0, 3.0, 1.0, 3.0]).unwrap().fills())
    };
    assert_eq!(fills(Rig::new().signal(Banded(signal()))), [0, 1, 5]);
    assert_eq!(
        fills(Rig::new().signal(signal()))[..3],
        [0, 1, 3],
        "with no band, a pause is enough"
    );
}

#[test]
fn a_signal_that_asks_to_exit_while_flat_is_not_stopped_out_for_good() {
    let signal = timetable(&[(0, SHORT), (2, SHORT), (3, EXIT), (4, SHORT)]);
    let rig = Rig::new().signal(signal).guard(TimeStop::default().with_days(1));
    assert_eq!(days(&rig.z_scores(&[3.0, 3.0, 3.0, 0.0, 3.0]).unwrap().fills()), [0, 1, 4]);
}

#[test]
fn the_signals_own_exit_is_no_stop_even_on_a_day_that_a_guard_agrees() {
    let played = guarded(TimeStop::default().with_days(1), &[2.5, 0.0, 2.5]);
    assert_eq!(played.exits(), [(1, "reverted")]);
    assert_eq!(days(&played.fills()), [0, 1, 2]);
}

#[test]
fn the_first_guard_listed_names_the_exit() {
    let (time, z) = (|| TimeStop::default().with_days(1), || StopLoss::default().with_z(4.0));
    let reason = |rig: Rig| rig.z_scores(&[2.5, 5.0]).unwrap().outcome.trades.remove(0).reason;
    assert_eq!(reason(Rig::new().guard(time()).guard(z())), "time stop");
    assert_eq!(reason(Rig::new().guard(z()).guard(time())), "z stop");
}

#[test]
fn the_cointegration_guard_tests_the_trailing_window_on_its_schedule() {
    let bars = SyntheticPair::cointegrated(2).bars(110);
    let guard = CointegrationGuard::default().with_window(100).with_every(4);
    let published = Rig::new().guard(guard).bars(&bars).unwrap().values("cointegration_p");
    assert_eq!(days(&published), (100..110).collect::<Vec<_>>());
    for (day, p_value) in published {
        let tested = day - day % 4;
        let (y, x) = log_closes(&bars[tested - 99..=tested]);
        assert_near(p_value, engle_granger(&y, &x).unwrap().p_value, 1e-9);
    }
}

#[test]
fn tests_made_at_once_pass_on_the_same_bars_even_with_a_limit_that_ties() {
    let bars = SyntheticPair::cointegrated(2).bars(150);
    let logs: Vec<_> = bars.iter().map(|bar| bar.logs()).collect();
    let guard = CointegrationGuard::default().with_window(100).with_every(4);
    let published = Rig::new().guard(guard.clone()).bars(&bars).unwrap().values("cointegration_p");
    for limit in published.iter().flat_map(|(_, p_value)| [*p_value, p_value.next_up()]) {
        let expected: Vec<bool> = published.iter().map(|(_, p_value)| *p_value < limit).collect();
        assert_eq!(guard.clone().with_p_value(limit).passes_on_each_bar(&logs, 100), expected);
    }
}

#[test]
fn the_cointegration_guard_closes_and_stands_aside_while_the_test_fails() {
    let bars = SyntheticPair::cointegrated(2).with_half_life(3.0).breaking_on(500).bars(1_000);
    let guard = CointegrationGuard::default().with_window(250).with_p_value(0.05);
    let holder = script(|event, ctx| {
        if matches!(event, Event::Spread(_)) && ctx.position().is_none() && ctx.date().day() > 2 {
            ctx.enter(Side::Long);
        }
    });
    let played = Rig::new().signal(holder).guard(guard).bars(&bars).unwrap();
    let (day, reason) = played.exits()[0];
    assert!((500..750).contains(&day) && reason == "cointegration lost", "{day}: {reason}");
    for (day, p_value) in played.values("cointegration_p") {
        assert!(p_value < 0.05 || played.outcome.days[day - 250].position.is_none(), "{day}");
    }
    assert!(played.refusals().iter().any(|(_, why)| why.contains("cointegration test")));
}

#[test]
fn impossible_limits_are_refused_by_name() {
    for (rig, message) in [
        (Rig::new().guard(StopLoss::default().with_loss(500.0)), "set `dollars`"),
        (Rig::new().guard(StopLoss::default().with_position_loss(5.0)), "0.05 for 5%"),
        (Rig::new().guard(StopLoss::default().with_z(-4.0)), "stop-loss: `z` must be above 0"),
        (Rig::new().guard(TimeStop::default().with_days(0)), "time-stop: `days` must be from 1"),
        (Rig::new().guard(CointegrationGuard::default().with_every(0)), "`every` must be from 1"),
        (
            Rig::new().guard(BreakGuard::default().with_threshold(0.0)),
            "break: `threshold` must be above 0",
        ),
    ] {
        let error = rig.z_scores(&[]).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

/// 65 days of warm-up, then a z that leaves the band and drifts off.
fn drifting() -> Vec<f64> {
    let warm_up = (0..65).map(|day| 0.2 * f64::from(day % 2));
    warm_up.chain((1..=22).map(|day| 0.15 * f64::from(day))).collect()
}

#[test]
fn the_break_guard_closes_when_s_passes_its_threshold_and_never_enters_again() {
    let z_scores = [drifting(), vec![2.8, 2.3, 1.8, 1.3, 0.8, 0.3, 3.0]].concat();
    let played = guarded(BreakGuard::default(), &z_scores);
    let sums = played.values("break_s");
    assert_eq!(sums[0], (65, 0.0));
    let rang = sums.iter().find(|(_, sum)| *sum > 7.0).unwrap().0;
    assert_eq!(played.exits(), [(rang, "break")]);
    assert_eq!(days(&played.fills()), [78, rang]);
    assert_eq!(played.refusals().last(), Some(&(93, "the pair has broken")));
    assert!(sums.last().unwrap().1 < 7.0, "it stays broken although S has fallen back");
}

#[test]
fn the_break_guard_watches_the_formations_z_and_changes_nothing_until_it_fires() {
    let bars = SyntheticPair::cointegrated(2).bars(400);
    let fitted = fit_formation(&bars).unwrap().formation().in_sample();
    let rig = || Rig::new().formation(fitted).estimator(RollingOls::new(40));
    let (plain, watched) = (rig().bars(&bars), rig().guard(BreakGuard::default()).bars(&bars));
    let (plain, watched) = (plain.unwrap(), watched.unwrap());
    assert!(plain.outcome.trades.len() > 2);
    assert_eq!(plain.outcome.days, watched.outcome.days);

    let fixed =
        Rig::new().formation(fitted).guard(BreakGuard::default()).bars(&bars[15..]).unwrap();
    for (fixed, moving) in fixed.values("break_s").iter().zip(watched.values("break_s")) {
        assert_near(fixed.1, moving.1, 1e-9);
    }
}

#[test]
fn the_break_guard_stays_out_of_a_spread_with_no_half_life() {
    let rig = Rig::new().formation(formation(1.0, None)).guard(BreakGuard::default());
    let played = rig.z_scores(&drifting()).unwrap();
    assert_eq!(played.fills(), []);
    assert_eq!(played.refusals()[0], (78, "the spread has no half-life to tell a break by"));
}
