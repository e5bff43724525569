//! What the pipeline holds its feeds and actors to.

use spreadline::engine::{Error, PipelineBuilder};
use spreadline::prelude::*;
use spreadline::testing::{Rig, SyntheticPair};

use crate::support::*;

fn rolling() -> PipelineBuilder {
    let sizer = RiskBudget::default().with_volatility_window(9);
    Pipeline::builder().estimator(RollingOls::new(20)).signal(ZScore::default()).sizer(sizer)
}

fn replay(builder: PipelineBuilder, bars: &[Bar]) -> Result<Outcome, Error> {
    block_on(builder.build()?.run(Replay::new(bars)))
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T, Error>, message: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(message), "{message:?} is not in: {error}");
}

#[test]
fn trading_on_a_day_of_formation_is_refused_as_look_ahead() {
    let bars = SyntheticPair::cointegrated(1).bars(200);
    let fitted = || rolling().formation(fit_formation(&bars[..100]).unwrap().formation());
    assert_fails(replay(fitted().trading_from(bars[99].date), &bars), "would be look-ahead");
    assert_eq!(replay(fitted().trading_from(bars[100].date), &bars).unwrap().days.len(), 100);
    let overlap = ["trading.from=2017-12-31".parse().unwrap()];
    let error = Scenario::load("pep-ko", &overlap, &Registry::default()).unwrap_err();
    assert!(error.to_string().contains("is look-ahead"), "{error}");
}

#[test]
fn the_warm_ups_add_up_and_exactly_that_many_days_are_used() {
    let bars = SyntheticPair::cointegrated(1).bars(300);
    assert_eq!(rolling().build().unwrap().warm_up(), 50);
    let from = |day: usize| rolling().estimator(Kalman::new(20)).trading_from(bars[day].date);
    let outcome = replay(from(100), &bars).unwrap();
    assert_eq!(outcome, replay(from(100), &bars[50..]).unwrap());
    assert!(outcome.values(RiskBudget::VOLATILITY).unwrap()[0].is_some());
    assert_fails(replay(from(47), &bars), "3 are missing");
    assert_fails(replay(rolling(), &bars[..50]), "no day in the trading window");
}

#[test]
fn a_bar_that_is_no_price_or_out_of_order_is_refused() {
    for price in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_fails(Rig::new().closes(&[(1.0, price)]), "not a positive number");
    }
    let bars = SyntheticPair::cointegrated(1).bars(2);
    assert_fails(Rig::new().bars(&[bars[0], bars[0]]), "each day once");
    assert_fails(Rig::new().bars(&[bars[1], bars[0]]), "oldest first");
}

#[test]
fn an_actor_may_use_only_its_own_stages_verbs_at_their_time() {
    let on_bar = |act: fn(&mut Context)| {
        script(move |event, ctx| {
            if let Event::Bar(_) = event {
                act(ctx)
            }
        })
    };
    let late = script(|event, ctx| {
        if let Event::Mark(_) = event {
            ctx.enter(Side::Long)
        }
    });
    let invalid = script(|event, ctx| {
        if let Event::DayStart = event {
            ctx.set_hedge(Hedge::new(0.0, f64::NAN))
        }
    });
    let set_hedge = |ctx: &mut Context| ctx.set_hedge(Hedge::new(0.0, 1.0));
    for (rig, rule) in [
        (Rig::new().estimator(on_bar(set_hedge)), "before the day's prices are seen"),
        (Rig::new().estimator(invalid), "its hedge is not finite"),
        (Rig::new().signal(on_bar(set_hedge)), "only the estimator may set the hedge"),
        (Rig::new().signal(on_bar(|ctx| ctx.order(1.0))), "only the sizer may order"),
        (Rig::new().signal(late), "the day's decision was already taken"),
        (Rig::new().guard(on_bar(|ctx| ctx.enter(Side::Long))), "only the signal may enter"),
        (Rig::new().guard(on_bar(|ctx| ctx.refuse("no"))), "only an Event::Signal to enter"),
        (Rig::new().sizer(stake(f64::NAN)), "a positive number of dollars"),
    ] {
        assert_fails(rig.z_scores(&[3.0]), rule);
    }
}

#[test]
fn a_wish_that_cannot_be_met_is_refused_with_its_reason() {
    let wishes = [(0, EXIT), (1, LONG), (1, SHORT), (2, EXIT), (3, LONG)];
    let slow = free().with_delay(2);
    let played = Rig::new().broker(slow).signal(timetable(&wishes)).z_scores(&[0.0; 4]).unwrap();
    let expected = [
        (0, "no position is open"),
        (1, "the day's one decision is already taken"),
        (2, "an order is still waiting for its fill"),
        (3, "a position is already open"),
    ];
    assert_eq!(played.refusals(), expected);
}

#[test]
fn an_actor_that_fails_or_panics_is_named_with_the_day_and_stops_the_pipeline() {
    struct Fragile(bool);

    #[async_trait]
    impl Actor for Fragile {
        async fn on_event(&mut self, _: &Event, ctx: &mut Context) -> ActorResult {
            match ctx.date().day() {
                4 if self.0 => panic!("no luck"),
                4 => Err("no luck".into()),
                _ => Ok(()),
            }
        }
    }

    let bars = SyntheticPair::cointegrated(1).bars(3);
    for (panics, cause) in [(false, "no luck"), (true, "it panicked: no luck")] {
        let mut pipeline = rolling().guard(Fragile(panics)).build().unwrap();
        let mut step = |day: usize| block_on(pipeline.step(&bars[day])).map(<[_]>::len);
        step(0).unwrap();
        assert_fails(step(1), &format!("the guard `Fragile` failed on 2000-01-04: {cause}"));
        assert_fails(step(2), "stopped on an earlier error");
    }
}

#[test]
fn the_first_trading_day_takes_no_value_from_the_warm_up() {
    let bars = SyntheticPair::cointegrated(1).bars(60);
    let early = script(|_, ctx| {
        if ctx.is_warming_up() {
            ctx.publish("early", 1.0)
        }
    });
    let outcome = replay(rolling().guard(early).trading_from(bars[55].date), &bars).unwrap();
    assert_eq!(outcome.values("early"), None);
}

#[test]
fn actors_that_publish_under_one_name_keep_their_own_values() {
    let publisher = |value| {
        script(move |_, ctx| {
            ["mine", "volatility"].into_iter().for_each(|name| ctx.publish(name, value))
        })
    };
    let rig = Rig::new().signal(publisher(1.0)).guard(publisher(2.0)).sizer(publisher(3.0));
    let outcome = rig.z_scores(&[0.0, 0.0]).unwrap().outcome;
    let names = ["mine", "mine_2", "mine_3", "volatility_2", "volatility_3", "volatility"];
    for (name, value) in names.into_iter().zip([1.0, 2.0, 3.0].into_iter().cycle()) {
        assert_eq!(outcome.values(name).unwrap(), [Some(value); 2], "{name}");
    }
}

#[test]
fn a_published_value_is_the_days_last_and_undefined_when_not_finite() {
    let publisher = script(|event, ctx| {
        if let Event::Spread(spread) = event {
            ctx.publish("root", spread.z.ln());
            ctx.publish("root", spread.z.round().sqrt());
        }
    });
    let outcome = Rig::new().signal(publisher).z_scores(&[-1.0, 4.0, -1.0, 9.0]).unwrap().outcome;
    assert_eq!(outcome.values("root").unwrap(), [None, Some(2.0), None, Some(3.0)]);
}
