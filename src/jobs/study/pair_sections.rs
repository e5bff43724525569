//! The sections on the pair itself: was it cointegrated, and until when?

use serde_json::{Value, json};
use spreadline_engine::{Date, Window};
use spreadline_research::study::{Alarm, PairTests, Stability};
use spreadline_stats::Adf;

use super::parts::{or_skipped, section};
use crate::Experiment;
use crate::report::chart::{GREY, RED, brief};
use crate::report::format::{number, p_value, percent};
use crate::report::outcome::price_chart;
use crate::report::{Chart, Page, Table, Unit, basket, meanings};

pub fn formation(page: &mut Page, experiment: &Experiment, own: &PairTests) {
    let (formation, symbols) = (&own.formation, experiment.prices().symbols());
    let (window, test) = (formation.fit.window, &formation.fit.test);
    let unit = Unit::of(experiment.prices().bars());
    let returns = unit.pick("daily returns", "the bars' returns");
    page.heading(format!("Formation, {window}"));
    if let Some(fit) = experiment.basket() {
        basket::weights_and_tests(page, fit, &experiment.scenario().strategy.estimator, unit);
    }
    page.aside(
        "Two prices are cointegrated if each wanders (its ADF test fails) while a mix of them \
         returns to a level (the Engle–Granger test passes).",
    );
    let mut legs = Table::new(["Leg", "Volatility", "ADF of prices", "p", "ADF of returns", "p"]);
    let cells = |test: Option<Adf>| {
        let p = test.map_or(number(None, 0), |it| p_value(it.p_value));
        [number(test.map(|it| it.statistic), 3), p]
    };
    for (n, symbol) in symbols.iter().enumerate() {
        let leg = [symbol.clone(), percent(formation.volatility[n], 2)];
        legs.row([leg, cells(formation.adf_levels[n]), cells(formation.adf_returns[n])].concat());
    }
    page.table(legs);
    page.facts([
        ("Correlation", format!("{} (of {returns})", number(formation.correlation, 2))),
        ("Hedge", format!("α {}, β {}", number(test.alpha, 4), number(test.beta, 4))),
        (
            "Engle–Granger",
            format!(
                "{}, p {} (critical: {} at 1%, {} at 5%, {} at 10%)",
                number(test.statistic, 3),
                p_value(test.p_value),
                number(test.critical.critical_1pct, 3),
                number(test.critical.critical_5pct, 3),
                number(test.critical.critical_10pct, 3),
            ),
        ),
        (
            "Reversion",
            format!(
                "ρ {}, equilibrium {}, half-life in {} {}",
                number(test.rho, 4),
                number(test.equilibrium, 4),
                unit.many(),
                number(test.half_life, 1),
            ),
        ),
    ]);
    page.explain([
        ("Volatility", "The standard deviation of a leg's returns, at a yearly rate."),
        ("ADF", "The augmented Dickey–Fuller test. A p under 0.05 says that the series returns to a mean, as returns should and prices should not."),
        ("Hedge", "The spread is log Y − α − β × log X."),
        ("Engle–Granger", "The same test of the spread. It passes if its statistic is below the critical value."),
        ("ρ", "The share of a gap between the spread and its equilibrium that is left one bar later."),
        meanings::HALF_LIFE,
    ]);
    page.charts(|| {
        let last = experiment.scenario().study.out_of_sample.to.unwrap_or(Date::MAX);
        let chart = price_chart(&experiment.setup.market, Window::new(window.from, last));
        [chart.shade(window, "formation")]
    });
}

pub fn alarms(page: &mut Page, experiment: &Experiment, own: &PairTests, has_later_days: bool) {
    page.heading(format!("Did the {} break?", noun(experiment)));
    page.aside(
        "S adds up the evidence that the spread now wanders instead of reverting as it was fitted \
         to. The alarm rings when S first passes the line. With the formation's fit, that \
         is when the `break` guard would have acted.",
    );
    let mut alarms = vec![("Fitted in formation", &own.alarm)];
    alarms.extend(has_later_days.then_some(("Fitted again", &own.later_break)));
    page.facts(alarms.iter().map(|(name, alarm)| (*name, or_skipped(alarm, describe_alarm))));
    page.charts(|| alarms.iter().filter_map(|(_, alarm)| alarm.done().and_then(alarm_chart)));
}

fn describe_alarm(alarm: &Alarm) -> String {
    let Alarm { fitted, watched, threshold, .. } = alarm;
    match alarm.rang() {
        Some(stamp) => format!("the alarm would have rung on {stamp}, when S passed {threshold}"),
        None if alarm.fires() => format!("the spread has no half-life over {fitted}"),
        None => format!("no alarm: S never passed {threshold} from {watched}"),
    }
}

fn alarm_chart(alarm: &Alarm) -> Option<Chart> {
    alarm.half_life?;
    let title = format!("S, with the spread fitted over {}", alarm.fitted);
    let rang = alarm.path.iter().copied().filter(|(stamp, _)| Some(*stamp) == alarm.rang());
    let marker = json!({ "mode": "markers", "marker": { "color": RED, "size": 9 } });
    let chart =
        Chart::new(title).line("S", alarm.path.iter().copied()).series("Alarm", rang, marker);
    let layout = json!({ "showlegend": false, "yaxis": { "rangemode": "tozero" } });
    Some(chart.level(alarm.threshold, RED).y_format(".1f").layout(layout))
}

pub fn stability(page: &mut Page, experiment: &Experiment, own: &PairTests) {
    let Some(stability) = section(page, "Cointegration through time", &own.stability) else {
        return;
    };
    let unit = Unit::of(experiment.prices().bars());
    let Stability { window, every, share_passing, last_passed, tests, .. } = stability;
    let last = match (last_passed, tests.last()) {
        (Some(day), Some(test)) if *day == test.date => ", and still is".to_owned(),
        (Some(day), _) => format!(", the last on {day}"),
        (None, _) => String::new(),
    };
    page.paragraph(format!(
        "Tested {} on its trailing {}, the {} is cointegrated (p < 0.05) in {} of the {}{last}.",
        unit.pick("weekly".to_owned(), format!("every {}", unit.counted(*every))),
        unit.counted(*window),
        noun(experiment),
        percent(*share_passing, 0),
        unit.pick("weeks", "tests"),
    ));
    page.charts(|| {
        let p_values = Chart::new("Engle–Granger p-value, with the 5% line")
            .line("p", tests.iter().map(|test| (test.stamp(), test.p_value)))
            .level(0.05, RED)
            .y_format(".2f");
        let half_lives = Chart::new(format!("Half-life in {}", unit.many()))
            .series(
                "Half-life",
                tests.iter().map(|test| (test.stamp(), test.half_life)),
                json!({ "mode": "lines", "line": { "width": 1.5, "color": GREY } }),
            )
            .layout(log_axis(tests.iter().filter_map(|test| test.half_life)));
        [p_values, half_lives]
    });
}

/// A logarithmic axis for `values`, whose ticks read 10, 20, 50, 100 in full.
fn log_axis(values: impl Iterator<Item = f64> + Clone) -> Value {
    let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
    let steps: &[f64] = match high / low {
        ..4.0 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0],
        ..2_000.0 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let ticks =
        (-1..9).flat_map(|power| steps.iter().map(move |step| brief(step * 10_f64.powi(power))));
    let ticks: Vec<_> = ticks.filter(|tick| (low / 2.0..high * 2.0).contains(tick)).collect();
    let labels: Vec<_> = ticks.iter().map(f64::to_string).collect();
    json!({ "yaxis": { "type": "log", "hoverformat": ".1f", "tickvals": ticks, "ticktext": labels } })
}

/// What the page calls the spread.
fn noun(experiment: &Experiment) -> &'static str {
    if experiment.basket().is_some() { "basket" } else { "pair" }
}
