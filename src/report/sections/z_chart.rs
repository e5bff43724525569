//! A spread's z, with a mark for each fill.

use serde_json::{Value, json};
use spreadline_engine::market::Currency;
use spreadline_engine::{Action, Day, Outcome, Side, Stamp, Trade};
use spreadline_strategies::{ActorSpec, ZScore};

use super::trades::hover_text;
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

/// Where a fill is marked, and what the mark says.
struct Mark {
    at: Stamp,
    z: Option<f64>,
    action: Action,
    text: String,
}

/// A lone spread's z, with a mark on each bar on which its position changed. `symbols` are its legs.
pub fn z_chart(
    outcome: &Outcome,
    signal: &ActorSpec,
    symbols: &[String],
    currency: Currency,
) -> Chart {
    let days = &outcome.days;
    let mut chart = z_line(days.iter().map(|day| (day.stamp(), day.z)), signal);
    let held = deciding_z(outcome, signal);
    if days.iter().zip(&held).any(|(day, z)| z.is_some() && *z != day.z) {
        let style = json!({ "mode": "lines", "line": { "width": 1.2, "color": ORANGE } });
        let points = days.iter().map(Day::stamp).zip(held.iter().copied());
        chart = chart.series("z by the entry's hedge", points, style);
    }
    let mark = |(bar, action): (usize, Action)| {
        let at = days[bar].stamp();
        let text = match trade_of(&outcome.trades, at, action) {
            Some(trade) => hover_text(trade, symbols, currency),
            None => format!("on {at}"),
        };
        Mark { at, z: held[bar].or(days[bar].z), action, text }
    };
    let marks = Vec::from_iter(fills(outcome).into_iter().map(mark));
    with_marks(chart, &marks).over(outcome.window())
}

/// The z of one spread of a portfolio, in the order of time, with a mark for each fill of its `trades`.
pub fn spread_z_chart(
    z: &[(Stamp, Option<f64>)],
    trades: &[Trade],
    signal: &ActorSpec,
    currency: Currency,
) -> Chart {
    let z_at = |at: Stamp| z[z.binary_search_by_key(&at, |point| point.0).ok()?].1;
    let mut marks = Vec::new();
    for trade in trades {
        let text = hover_text(trade, &[], currency);
        let mut add = |at, action, z_if_none| {
            marks.push(Mark { at, z: z_at(at).or(z_if_none), action, text: text.clone() });
        };
        add(trade.opened_stamp(), Action::Enter(trade.side), Some(trade.entry_z));
        for change in &trade.changes {
            add(change.at, change.action, None);
        }
        add(trade.closed_stamp(), Action::Exit, Some(trade.exit_z));
    }
    with_marks(z_line(z.iter().copied(), signal), &marks)
}

fn z_line(z: impl IntoIterator<Item = (Stamp, Option<f64>)>, signal: &ActorSpec) -> Chart {
    let line =
        json!({ "mode": "lines", "line": { "width": 1.2, "color": BLUE }, "showlegend": false });
    let chart = Chart::new("z-score, with the entry and exit bands and the trades")
        .series("z", z, line)
        .layout(json!({ "height": 320, "hoverdistance": 12, "yaxis": { "hoverformat": ".2f" } }));
    with_bands(chart, signal)
}

/// Adds the levels at which `signal` acts, if it has any.
pub fn with_bands(mut chart: Chart, signal: &ActorSpec) -> Chart {
    let bands = [(signal.number("entry"), RED), (signal.number("exit"), GREY)];
    let added_at = signal.settings.get("add_at").and_then(Value::as_array).into_iter().flatten();
    for (band, colour) in bands.into_iter().chain(added_at.map(|level| (level.as_f64(), ORANGE))) {
        if let Some(band) = band {
            chart = chart.level(band, colour).level(-band, colour);
        }
    }
    chart
}

fn with_marks(mut chart: Chart, marks: &[Mark]) -> Chart {
    for (action, name, symbol, colour) in MARKS {
        let own = Vec::from_iter(marks.iter().filter(|mark| mark.action == action));
        if own.is_empty() {
            continue;
        }
        let size = match (matches!(action, Action::Enter(_)), marks.len() > 100) {
            (true, true) => 9,
            (false, true) => 5,
            (true, false) => 12,
            (false, false) => 8,
        };
        let style = json!({
            "mode": "markers", "cliponaxis": false,
            "marker": { "symbol": symbol, "size": size, "color": colour, "line": { "color": "#fff", "width": 1 } },
            "text": Vec::from_iter(own.iter().map(|mark| &mark.text)),
            "hovertemplate": "%{text}<extra></extra>",
        });
        chart = chart.series(name, own.iter().map(|mark| (mark.at, mark.z)), style);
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

/// The one of a lone spread's closed `trades` that a fill belongs to.
fn trade_of(trades: &[Trade], at: Stamp, action: Action) -> Option<&Trade> {
    // One trade may close on the bar on which the next opens.
    let is_earlier = |trade: &Trade| match action {
        Action::Exit => trade.closed_stamp() < at,
        _ => trade.closed_stamp() <= at,
    };
    trades.get(trades.partition_point(is_earlier)).filter(|trade| trade.opened_stamp() <= at)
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
