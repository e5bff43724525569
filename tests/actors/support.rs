//! What the tests of actors share.

use spreadline::prelude::*;
use spreadline::testing::Played;

pub const LONG: Action = Action::Enter(Side::Long);
pub const SHORT: Action = Action::Enter(Side::Short);
pub const EXIT: Action = Action::Exit;

/// An actor that is a closure.
pub struct Script<F>(F);

pub fn script<F: FnMut(&Event, &mut Context) + Send>(act: F) -> Script<F> {
    Script(act)
}

#[async_trait]
impl<F: FnMut(&Event, &mut Context) + Send> Actor for Script<F> {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        (self.0)(event, ctx);
        Ok(())
    }
}

/// A signal that wishes each action on its day, whatever the prices.
pub fn timetable(wishes: &[(usize, Action)]) -> impl Actor + use<> {
    let wishes = wishes.to_vec();
    on_bars(move |today, ctx| {
        for (_, action) in wishes.iter().filter(|(day, _)| *day == today) {
            match action {
                Action::Enter(side) => ctx.enter(*side),
                _ => ctx.exit("timetable"),
            }
        }
    })
}

/// An actor that calls `act` with each bar's number, when the bar's prices come.
pub fn on_bars(act: impl FnMut(usize, &mut Context) + Send) -> impl Actor {
    on_each(|event| matches!(event, Event::Bar(_)), act)
}

/// The same at each event that `counts`.
pub fn on_each(
    counts: fn(&Event) -> bool,
    mut act: impl FnMut(usize, &mut Context) + Send,
) -> impl Actor {
    let mut today = 0;
    script(move |event, ctx| {
        if counts(event) {
            act(today, ctx);
            today += 1;
        }
    })
}

/// The day, the action and Y's shares of each fill.
pub fn fills_of_y(played: &Played) -> Vec<(usize, Action, f64)> {
    let rounded = |shares: f64| (shares * 1e6).round() / 1e6;
    played.fills().iter().map(|(day, fill)| (*day, fill.action, rounded(fill.shares.y))).collect()
}

/// A sizer that always orders this many dollars of Y.
pub fn stake(dollars: f64) -> impl Actor {
    script(move |event, ctx| {
        if event.is_entry() {
            ctx.order(dollars);
        }
    })
}

/// A formation, long before any test's bars, with this β and this half-life.
pub fn formation(beta: f64, half_life: Option<f64>) -> Formation {
    Formation::new(Hedge::new(0.0, beta).with_spread(0.0, 0.01), half_life, Date::MIN)
}

/// A broker that charges nothing, and fills at the same close.
pub fn free() -> BrokerSettings {
    BrokerSettings::default().with_cost(0.0).with_fill(FillTiming::SameClose)
}

/// The days of a list that pairs things with their days.
pub fn days<T>(list: &[(usize, T)]) -> Vec<usize> {
    list.iter().map(|(day, _)| *day).collect()
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual}, expected {expected}");
}
