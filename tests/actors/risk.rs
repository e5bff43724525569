//! The actor that serves the whole account.

use std::sync::{Arc, Mutex};

use Action::{Increase, Rescale};
use spreadline::engine::{Limits, Pair, PairAccount};
use spreadline::prelude::*;
use spreadline::strategies::synthetic::weekdays;
use spreadline::testing::Rig;

use crate::support::*;

const FLAT: [(f64, f64); 6] = [(100.0, 100.0); 6];

/// A risk actor that calls `act` with the number of each mark's bar.
fn on_marks(act: impl FnMut(usize, &mut Context) + Send) -> impl Actor {
    on_each(|event| matches!(event, Event::Mark(_)), act)
}

fn scale_from(day: usize, scale: f64) -> impl Actor {
    on_marks(move |today, ctx| {
        if today == day {
            ctx.set_scale(scale);
        }
    })
}

fn next_close() -> BrokerSettings {
    free().with_fill(FillTiming::NextClose)
}

#[test]
fn a_scale_multiplies_open_positions_a_bar_later_and_every_new_entry() {
    let signal = timetable(&[(0, LONG), (3, EXIT), (4, SHORT)]);
    let played = Rig::new().signal(signal).risk(scale_from(1, 0.5)).closes(&FLAT).unwrap();
    let expected = [(0, LONG, 100.0), (2, Rescale, -50.0), (3, EXIT, -50.0), (4, SHORT, -50.0)];
    assert_eq!(fills_of_y(&played), expected);
    assert_eq!(played.outcome.trades[0].size(), 1.0);
    assert_eq!(played.values("scale")[..3], [(0, 1.0), (1, 0.5), (2, 0.5)]);
}

#[test]
fn an_entry_that_was_waiting_follows_the_scale_once_it_is_filled() {
    let rig = Rig::new().broker(next_close()).signal(timetable(&[(0, LONG)]));
    let played = rig.risk(scale_from(0, 2.0)).closes(&FLAT).unwrap();
    assert_eq!(fills_of_y(&played), [(1, LONG, 100.0), (2, Rescale, 100.0)]);
}

#[test]
fn a_position_that_is_resized_on_every_bar_still_follows_the_scale() {
    let growing = on_bars(|today, ctx| match today {
        0 => ctx.enter(Side::Long),
        _ => ctx.resize(today as f64 + 1.0),
    });
    let rig = Rig::new().broker(next_close()).signal(growing).risk(scale_from(2, 0.5));
    let expected =
        [(1, LONG, 100.0), (2, Increase, 100.0), (3, Rescale, -50.0), (4, Increase, 50.0)];
    assert_eq!(fills_of_y(&rig.closes(&FLAT[..5]).unwrap()), expected);
}

#[test]
fn an_exit_does_not_wait_for_a_rescale() {
    let rig = Rig::new().broker(free().with_delay(2)).signal(timetable(&[(0, LONG), (3, EXIT)]));
    let played = rig.risk(scale_from(2, 0.5)).closes(&FLAT).unwrap();
    assert_eq!(fills_of_y(&played), [(2, LONG, 100.0), (5, EXIT, -100.0)]);
}

#[test]
fn it_hears_each_order_before_the_limits_and_they_hold_a_higher_scale_back() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let notes = heard.clone();
    let risk = script(move |event, ctx| {
        if let Some(order) = event.as_order() {
            notes.lock().unwrap().push(order.dollars.y);
            if order.dollars.y == 10_000.0 && ctx.positions().unwrap().len() == 1 {
                ctx.refuse("enough");
            }
        } else if let Event::Fill(_) = event {
            ctx.set_scale(5.0);
        }
    });
    let signal = on_bars(|today, ctx| match today {
        0 => ctx.enter(Side::Long),
        _ => ctx.resize([2.0, 9.0][today - 1]),
    });
    let account = PairAccount { limits: Limits::new(None, Some(0.5)), ..PairAccount::default() };
    let builder =
        Pipeline::builder().formation(formation(1.0, None)).estimator(StaticHedge::default());
    let builder = builder.signal(signal).sizer(stake(10_000.0)).risk(risk).account(account);
    let mut pipeline = builder.broker(free()).build().unwrap();
    let mut outcome = pipeline.new_outcome();
    for day in weekdays().take(3) {
        outcome.add_day(block_on(pipeline.step(&Bar::new(day, 100.0, 100.0))).unwrap());
    }
    assert_eq!(*heard.lock().unwrap(), [10_000.0, 10_000.0, 80_000.0]);
    // The limit refused the last increase, and the higher scale at each of three marks.
    let refused = Vec::from_iter(outcome.refused.iter().map(|it| (it.source, it.count)));
    assert_eq!(refused, [("limits", 4), ("Script", 1)]);
    assert_eq!(pipeline.position().unwrap().shares.y, 100.0);
}

#[test]
fn its_close_is_a_stop() {
    let closing = on_marks(|today, ctx| {
        if today == 1 {
            ctx.close(&Pair::new("x", "y"), "too much");
        }
    });
    let played = Rig::new().risk(closing).z_scores(&[2.5, 2.5, 2.5, 2.5, 1.0, 2.5]).unwrap();
    assert_eq!(played.exits(), [(2, "too much")]);
    assert_eq!(days(&played.fills()), [0, 2, 5]);
}

#[test]
fn each_stage_keeps_to_its_own_verbs() {
    let fails = |rig: Rig, phrase: &str| {
        let error = rig.z_scores(&[2.5]).unwrap_err().to_string();
        assert!(error.contains(phrase), "{error}");
    };
    fails(Rig::new().risk(scale_from(0, 0.0)), "the risk actor `Script` failed");
    fails(Rig::new().risk(on_marks(|_, ctx| ctx.exit("now"))), "use `close` or `close_all`");
    fails(Rig::new().risk(on_marks(|_, ctx| ctx.refuse("no"))), "may refuse only an order");
    fails(Rig::new().guard(on_bars(|_, ctx| ctx.set_scale(2.0))), "only the risk actor may");
}

#[test]
fn a_volatility_target_measures_the_bars_held_and_ignores_small_changes() {
    // Three flat days, and then a position whose Y swings by 1% of the capital each day.
    let swings = [100.0, 110.0].into_iter().cycle().take(12);
    let closes = Vec::from_iter([100.0; 3].into_iter().chain(swings).map(|y| (y, 100.0)));
    let scales = |target: f64| {
        let rig = Rig::new().signal(timetable(&[(3, LONG)]));
        let played =
            rig.risk(VolatilityTarget::new(target).with_window(4)).closes(&closes).unwrap();
        Vec::from_iter(played.values("scale").into_iter().map(|(_, scale)| scale))
    };
    let returns = [0.0, 0.01, -0.01 / 1.01, 0.01];
    let mean = returns.iter().sum::<f64>() / 4.0;
    let variance = returns.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 3.0;
    let volatility = (variance * 252.0).sqrt();

    assert_eq!(scales(volatility / 2.0)[..6], [1.0; 6]);
    assert_near(scales(volatility / 2.0)[6], 0.5, 1e-12);
    assert_eq!(scales(volatility * 1.1), [1.0; 15]);
    assert_eq!(scales(1.0)[6], 3.0);
}
