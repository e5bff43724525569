//! A pair's z, with a mark for each fill.

use serde_json::{Value, json};
use spreadline_engine::{Action, Day, Outcome, Side};
use spreadline_strategies::{ActorSpec, ZScore};

use crate::report::data::chart::{BLUE, Chart, GREEN, GREY, ORANGE, RED};

const BLACK: &str = "#1b2129";

/// Each kind of fill, with its name, its plotly symbol and its colour.
const MARKS: [(Action, &str, &str, &str); 7] = [
    (Action::Enter(Side::Long), "Enter long", "triangle-up", GREEN),
    (Action::Enter(Side::Short), "Enter short", "triangle-down", RED),
    (Action::Exit, "Exit", "circle", BLACK),
    (Action::Increase, "Increase", "cross", ORANGE),
    (Action::Reduce, "Reduce", "x", ORANGE),
    (Action::Rehedge, "Re-hedge", "diamond", GREY),
    (Action::Rescale, "Rescale", "square", GREY),
];

/// z with the signal's bands, if it has any, and a mark on each day that the position changed.
pub fn z_chart(outcome: &Outcome, signal: &ActorSpec) -> Chart {
    let days = &outcome.days;
    let line =
        json!({ "mode": "lines", "line": { "width": 1.2, "color": BLUE }, "showlegend": false });
    let mut chart = Chart::new("z-score, with the entry and exit bands and the trades")
        .series("z", days.iter().map(|day| (day.stamp(), day.z)), line)
        .over(outcome.window())
        .layout(json!({ "height": 320, "yaxis": { "hoverformat": ".2f" } }));
    let bands = [(signal.number("entry"), RED), (signal.number("exit"), GREY)];
    let added_at = signal.settings.get("add_at").and_then(Value::as_array).into_iter().flatten();
    for (band, colour) in bands.into_iter().chain(added_at.map(|level| (level.as_f64(), ORANGE))) {
        if let Some(band) = band {
            chart = chart.level(band, colour).level(-band, colour);
        }
    }
    let held = deciding_z(outcome, signal);
    if days.iter().zip(&held).any(|(day, z)| z.is_some() && *z != day.z) {
        let style = json!({ "mode": "lines", "line": { "width": 1.2, "color": ORANGE } });
        let points = days.iter().map(Day::stamp).zip(held.iter().copied());
        chart = chart.series("z by the entry's hedge", points, style);
    }
    let fills = fills(outcome);
    for (action, name, symbol, colour) in MARKS {
        let bars = Vec::from_iter(fills.iter().filter(|fill| fill.1 == action).map(|fill| fill.0));
        if bars.is_empty() && action.is_change() {
            continue;
        }
        let size = match (matches!(action, Action::Enter(_)), fills.len() > 100) {
            (true, true) => 9,
            (false, true) => 5,
            (true, false) => 12,
            (false, false) => 8,
        };
        let marker = json!({ "symbol": symbol, "size": size, "color": colour, "line": { "color": "#fff", "width": 1 } });
        let style = json!({ "mode": "markers", "marker": marker, "hoverinfo": "skip", "cliponaxis": false });
        let points = bars.into_iter().map(|bar| (days[bar].stamp(), held[bar].or(days[bar].z)));
        chart = chart.series(name, points, style);
    }
    chart
}

/// The place of each fill's bar, with what it did. A position that is still open has its entry here too.
fn fills(outcome: &Outcome) -> Vec<(usize, Action)> {
    let (days, mut fills) = (&outcome.days, Vec::new());
    let mut before = None;
    for (bar, day) in days.iter().enumerate() {
        if day.position != before {
            fills.push((bar, day.position.map_or(Action::Exit, Action::Enter)));
        }
        before = day.position;
    }
    for change in outcome.trades.iter().flat_map(|trade| &trade.changes) {
        if let Ok(bar) = days.binary_search_by_key(&change.at, Day::stamp) {
            fills.push((bar, change.action));
        }
    }
    fills
}

/// Whether `signal` measures an open position with the hedge of its entry.
pub fn is_frozen(signal: &ActorSpec) -> bool {
    signal.kind != ZScore::KIND
        || signal.settings.get("frozen").is_none_or(|frozen| frozen != false)
}

/// On each day of a closed trade, the z that decides its exit.
pub fn deciding_z(outcome: &Outcome, signal: &ActorSpec) -> Vec<Option<f64>> {
    let days = &outcome.days;
    if !is_frozen(signal) {
        return days.iter().map(|day| day.z).collect();
    }
    let mut held = vec![None; days.len()];
    for trade in &outcome.trades {
        let [first, last] = [trade.opened_stamp(), trade.closed_stamp()]
            .map(|at| days.partition_point(|day| day.stamp() < at));
        let decided =
            days[..days.len().min(first + 1)].iter().rfind(|day| day.z == Some(trade.entry_z));
        for (z, day) in held.iter_mut().zip(days).take(last + 1).skip(first) {
            *z = decided.and_then(|decided| decided.hedge?.z(day.close.map(f64::ln)));
        }
    }
    held
}
