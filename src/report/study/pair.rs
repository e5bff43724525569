//! The sections on the pair itself: was it cointegrated, and until when?

use serde_json::json;
use spreadline_engine::{Date, Window};
use spreadline_research::study::{Stability, Study};
use spreadline_stats::Adf;

use super::section;
use crate::Experiment;
use crate::report::chart::{GREY, RED};
use crate::report::format::{count, number, p_value, percent};
use crate::report::run::price_chart;
use crate::report::{Chart, Page, Table};

pub fn formation(page: &mut Page, experiment: &Experiment, study: &Study) {
    let (formation, symbols) = (&study.formation, experiment.prices().symbols());
    let (window, test) = (formation.fit.window, &formation.fit.test);
    page.heading(format!("Formation, {window}"));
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
        ("Correlation", format!("{} (of daily returns)", number(formation.correlation, 2))),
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
                "ρ {}, equilibrium {}, half-life in days {}",
                number(test.rho, 4),
                number(test.equilibrium, 4),
                number(test.half_life, 1),
            ),
        ),
    ]);
    page.charts(|| {
        let last = experiment.scenario().study.out_of_sample.to.unwrap_or(Date::MAX);
        let bars = Window::new(window.from, last).of(experiment.prices().bars());
        let mut chart = price_chart(symbols, bars).shade(&[window]);
        chart.title += ", with formation shaded";
        [chart]
    });
}

pub fn stability(page: &mut Page, study: &Study) {
    let Some(stability) = section(page, "Cointegration through time", &study.stability) else {
        return;
    };
    let Stability { window, share_passing, last_passed, tests, .. } = stability;
    let last = match (last_passed, tests.last()) {
        (Some(day), Some(test)) if *day == test.date => ", and still is".to_owned(),
        (Some(day), _) => format!(", the last on {day}"),
        (None, _) => String::new(),
    };
    page.paragraph(format!(
        "Tested weekly on its trailing {} days, the pair is cointegrated (p < 0.05) in {} of the weeks{last}.",
        count(*window),
        percent(*share_passing, 0),
    ));
    page.charts(|| {
        let p_values = Chart::new("Engle–Granger p-value, with the 5% line")
            .line("p", tests.iter().map(|test| (test.date, test.p_value)))
            .level(0.05, RED)
            .y_format(".2f");
        let half_lives = Chart::new("Half-life in days")
            .series(
                "Half-life",
                tests.iter().map(|test| (test.date, test.half_life)),
                json!({ "mode": "lines", "line": { "width": 1.5, "color": GREY } }),
            )
            .layout(json!({ "yaxis": { "type": "log", "hoverformat": ".1f", "dtick": "D2", "minorloglabels": "complete" } }));
        [p_values, half_lives]
    });
}
