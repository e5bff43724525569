//! No value is shown before it is known, whatever its stamp and its lag.

use chrono::{NaiveDateTime, NaiveTime, TimeDelta};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use spreadline::jobs::{self, Inputs, Job};
use spreadline::prelude::{
    Actor, ActorResult, Context, Date, Deserialize, Event, Registry, Serialize,
};
use spreadline::report::Cell;
use spreadline::testing::SyntheticPair;

use super::*;

const BARS: usize = 90;
const FIRST_TRADED: usize = 60;

/// Publishes the series before each bar's closes, and after them.
#[derive(Serialize, Deserialize)]
struct Reader {}

impl Actor for Reader {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let value = ctx.leg_data("level", 1)?.unwrap_or(f64::NAN);
        match event {
            Event::DayStart => ctx.publish("before", value),
            Event::Bar(_) => ctx.publish("after", value),
            _ => {}
        }
        Ok(())
    }
}

#[derive(Debug, Clone)]
struct Case {
    is_hourly: bool,
    has_times: bool,
    is_by_symbol: bool,
    lag: TimeDelta,
    /// The minutes from each row of the series to the next.
    steps: Vec<i64>,
}

fn case() -> impl Strategy<Value = Case> {
    let lag = prop::sample::select(&[0, 1, 30, 60, 600, 1_440, 2_000, 4_320][..]);
    let steps = prop::collection::vec(prop_oneof![Just(60), Just(1_440), 1..2_000_i64], 400);
    (any::<[bool; 3]>(), lag, steps).prop_map(
        |([is_hourly, has_times, is_by_symbol], lag, steps)| Case {
            is_hourly,
            has_times,
            is_by_symbol,
            lag: TimeDelta::minutes(lag),
            steps,
        },
    )
}

fn midnight(day: i64) -> NaiveDateTime {
    Date::from_ymd_opt(2020, 1, 1).unwrap().and_time(NaiveTime::MIN) + TimeDelta::days(day)
}

impl Case {
    /// When the bar at this place starts. Hourly bars come three a day, from 10:00.
    fn start(&self, bar: usize) -> NaiveDateTime {
        let bar = bar as i64;
        if self.is_hourly {
            midnight(bar / 3) + TimeDelta::hours(10 + bar % 3)
        } else {
            midnight(bar)
        }
    }

    /// The stamps of the series' rows. One that has no time stands at its date's midnight.
    fn stamps(&self) -> Vec<NaiveDateTime> {
        let mut at = midnight(0) + TimeDelta::minutes(1);
        let mut stamps = Vec::new();
        for step in &self.steps {
            at += TimeDelta::minutes(*step);
            stamps.push(if self.has_times { at } else { at.date().and_time(NaiveTime::MIN) });
        }
        stamps.dedup();
        stamps
    }

    /// The method's rule, said without the engine's stamps.
    fn is_known(&self, stamp: NaiveDateTime, bar: usize) -> bool {
        let (start, published) = (self.start(bar), stamp + self.lag);
        // A date stands for its close, so part of a day's lag reaches into the next.
        let last_day = (published + TimeDelta::minutes(1_439)).date();
        match (self.is_hourly, self.has_times) {
            (false, false) => last_day <= start.date(),
            (true, false) => last_day < start.date(),
            (false, true) => published.date() < start.date(),
            (true, true) => published < start + TimeDelta::hours(1),
        }
    }

    /// The `daily` table, where each row of the series has the `value` of its place.
    fn replay(&self, value: impl Fn(usize) -> f64) -> (Vec<String>, Vec<Vec<Cell>>) {
        let written =
            |at: NaiveDateTime, is_timed| at.format(if is_timed { "%FT%TZ" } else { "%F" });
        let mut prices = "date,AAA,BBB\n".to_owned();
        for (place, bar) in
            SyntheticPair::cointegrated(1).with_half_life(2.0).bars(BARS).iter().enumerate()
        {
            let stamp = written(self.start(place), self.is_hourly);
            prices += &format!("{stamp},{},{}\n", bar.close.y, bar.close.x);
        }
        let mut series =
            if self.is_by_symbol { "date,AAA,BBB\n" } else { "date,value\n" }.to_owned();
        for (place, stamp) in self.stamps().into_iter().enumerate() {
            let of_y = if self.is_by_symbol { "0," } else { "" };
            series += &format!("{},{of_y}{}\n", written(stamp, self.has_times), value(place));
        }
        let scenario = format!(
            "pair = ['AAA', 'BBB']
            prices = ['prices.csv']
            interval = '{}'
            formation = {{ from = 2020-01-01, to = {} }}
            trading = {{ from = {} }}
            signal = {{ entry = 0.8, add_at = [1.2] }}
            sizer = {{ kind = 'fixed' }}
            guards = [{{ kind = 'reader' }}, {{ kind = 'filter', data = 'level', above = -1 }}]
            data.level = {{ file = 'series.csv', lag = '{} minutes' }}",
            if self.is_hourly { "1h" } else { "1d" },
            self.start(FIRST_TRADED - 1).date(),
            self.start(FIRST_TRADED).date(),
            self.lag.num_minutes(),
        );
        let desk = Desk::new();
        desk.write("prices.csv", prices);
        desk.write("series.csv", series);
        desk.write("s.toml", scenario);
        let job = Job::new(Registry::default().guard::<Reader>("reader"));
        let found =
            jobs::run(&Inputs::of(desk.path("s.toml").display().to_string()), &job).unwrap();
        let daily = found.table("daily").unwrap();
        (daily.headers().to_vec(), daily.rows().collect())
    }
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(26), failure_persistence: None, ..Config::default() })]

    #[test]
    fn each_bar_shows_the_latest_value_that_is_known(case in case()) {
        let (stamps, (headers, rows)) = (case.stamps(), case.replay(|place| place as f64));
        let latest = |bar| Cell::from(stamps.iter().rposition(|it| case.is_known(*it, bar)).map(|it| it as f64));
        let [before, after] = ["before", "after"].map(|name| headers.iter().position(|it| it == name).unwrap());
        for (row, bar) in rows.iter().zip(FIRST_TRADED..) {
            prop_assert_eq!(&row[after], &latest(bar));
            // These actors have no warm-up, and so no bar before the first.
            prop_assert!(bar == FIRST_TRADED || row[before] == latest(bar - 1));
        }
    }

    #[test]
    fn changing_a_series_after_a_bar_changes_nothing_up_to_it(case in case(), last in FIRST_TRADED..BARS - 10) {
        let stamps = case.stamps();
        let (_, real) = case.replay(|place| place as f64);
        let (_, changed) = case.replay(|place| if case.is_known(stamps[place], last) { place as f64 } else { -5.0 });
        let kept = last - FIRST_TRADED + 1;
        prop_assert_eq!(&real[..kept], &changed[..kept]);
        prop_assert_ne!(real, changed);
    }
}
