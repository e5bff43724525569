//! What an actor can read of other series, and of the account.

use chrono::{FixedOffset, NaiveTime};
use spreadline::engine::TimeOfDay;
use spreadline::prelude::*;
use spreadline::strategies::synthetic::weekdays;
use spreadline::testing::Rig;

use crate::support::*;

/// A guard that publishes what `read` gives, before each bar's closes and after them.
fn reader(read: impl Fn(&Context) -> Option<f64> + Send) -> impl Actor {
    script(move |event, ctx| {
        let name = match event {
            Event::DayStart => "before",
            Event::Bar(_) => "after",
            _ => return,
        };
        ctx.publish(name, read(ctx).unwrap_or(f64::NAN));
    })
}

struct Asks(&'static str);

impl Actor for Asks {
    fn on_event_sync(&mut self, _: &Event, ctx: &mut Context) -> ActorResult {
        ctx.data(self.0).map(drop)
    }
}

#[test]
fn a_value_comes_with_its_bars_closes_and_holds_until_the_next() {
    let rig = Rig::new().data("vix", &[f64::NAN, 11.0, f64::NAN, -13.0]);
    let played = rig.guard(reader(|ctx| ctx.data("vix").unwrap())).z_scores(&[0.0; 4]).unwrap();
    assert_eq!(played.values("after"), [(1, 11.0), (2, 11.0), (3, -13.0)]);
    assert_eq!(played.values("before"), [(2, 11.0), (3, 11.0)]);
}

#[test]
fn on_bars_shorter_than_a_day_a_dated_value_waits_for_the_next_date() {
    let dates = Vec::from_iter(weekdays().take(2));
    let mut pipeline = Pipeline::builder()
        .formation(formation(1.0, None))
        .estimator(StaticHedge::default())
        .sizer(stake(1.0))
        .guard(reader(|ctx| ctx.data("vix").unwrap()))
        .data("vix", DataSeries::of_market([(dates[0], 1.0), (dates[1], 2.0)]))
        .build()
        .unwrap();
    let mut outcome = pipeline.new_outcome();
    for (date, hour) in [(dates[0], 10), (dates[0], 15), (dates[1], 10), (dates[1], 15)] {
        let mut bar = Bar::new(date, 100.0, 100.0);
        let clock = NaiveTime::from_hms_opt(hour, 0, 0).unwrap();
        bar.time = Some(TimeOfDay::new(clock, FixedOffset::east_opt(0).unwrap()));
        outcome.add_day(block_on(pipeline.step(&bar)).unwrap());
    }
    assert_eq!(outcome.values("after").unwrap(), [None, None, Some(1.0), Some(1.0)]);
}

#[test]
fn a_filter_wants_every_legs_value_strictly_inside_its_bounds() {
    let rig = Rig::new().guard(FilterGuard::new("days").above(2.0).below(9.0));
    let rig = rig.leg_data("days", &[5.0, 2.0, 5.0, 5.0], &[f64::NAN, 5.0, 9.0, 8.0]);
    let played = rig.z_scores(&[2.5; 4]).unwrap();
    let expected = [
        (0, "`days` has no value yet"),
        (1, "`days` is not above 2"),
        (2, "`days` is not below 9"),
    ];
    assert_eq!(played.refusals(), expected);
    assert_eq!(days(&played.fills()), [3]);
}

#[test]
fn a_wrong_name_or_a_missing_leg_names_the_series_and_the_actor() {
    for (name, advice) in [("vixx", "did you mean `vix`?"), ("volume", "name the leg")] {
        let rig = Rig::new().data("vix", &[1.0]).leg_data("volume", &[1.0], &[2.0]);
        let error = rig.guard(Asks(name)).z_scores(&[0.0]).unwrap_err().to_string();
        assert!([name, advice, "`Asks`"].iter().all(|it| error.contains(it)), "{error}");
    }
}

#[test]
fn the_legs_and_the_holdings_show_a_fill() {
    let shares = |ctx: &Context| {
        let held = ctx.holdings().iter().find(|(symbol, _)| symbol.is("X"))?.1;
        assert_eq!(held, ctx.legs()[1].shares);
        Some(held)
    };
    let rig = Rig::new().signal(timetable(&[(0, LONG), (2, EXIT)])).guard(reader(shares));
    let played = rig.closes(&[(100.0, 50.0); 4]).unwrap();
    assert_eq!(played.values("before"), [(1, -200.0), (2, -200.0)]);
}
