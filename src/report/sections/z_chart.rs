//! A spread's z, with a mark for each fill.

use serde_json::{Value, json};
use spreadline_engine::market::Currency;
use spreadline_engine::{Action, Day, Outcome, Side, Stamp, Trade};
use spreadline_strategies::{ActorSpec, ZScore};

use super::meanings;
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
        chart = with_entry_hedge(chart, days.iter().map(Day::stamp).zip(held.iter().copied()));
    }
    let mark = |(bar, action): (usize, Action)| {
        let at = days[bar].stamp();
        let text = match trade_of(&outcome.trades, at, action) {
            Some(trade) => hover_text(trade, symbols, currency),
            None if days[bar..].iter().all(|day| day.position.is_some()) => {
                format!("opened {at}<br>and is still open")
            }
            // The live page has only the latest trades.
            None => format!("filled {at}"),
        };
        Mark { at, z: held[bar].or(days[bar].z), action, text }
    };
    let marks = Vec::from_iter(fills(outcome).into_iter().map(mark));
    with_marks(chart, &marks, currency).over(outcome.window())
}

/// One bar of one spread of a portfolio.
pub struct SpreadBar {
    pub at: Stamp,
    /// The round whose hedge gave its z.
    pub round: Option<usize>,
    pub z: Option<f64>,
    /// The z of any open position, by the hedge of its entry.
    pub position_z: Option<f64>,
}

/// The z of one spread of a portfolio over its `bars`, with a mark for each fill of its `trades`.
pub fn spread_z_chart(
    bars: &[SpreadBar],
    trades: &[Trade],
    signal: &ActorSpec,
    currency: Currency,
) -> Chart {
    let is_frozen = is_frozen(signal);
    let mut chart = z_line(by_round(bars, |bar| bar.z), signal);
    // The two are rounded apart, so they may differ by a hundredth and still be the same.
    let differs =
        |bar: &SpreadBar| bar.position_z.zip(bar.z).is_some_and(|(own, z)| (own - z).abs() > 0.015);
    if is_frozen && bars.iter().any(differs) {
        chart = with_entry_hedge(chart, by_round(bars, |bar| bar.position_z));
    }
    let mut marks = Vec::new();
    for trade in trades {
        let place = |at: Stamp| bars.partition_point(|bar| bar.at < at);
        let opened = place(trade.opened_stamp());
        // A trade that ends with its round closes on a bar whose z is of the next round's hedge.
        let deciding_z = |at: Stamp| {
            let bar =
                bars[opened..=place(at)].iter().rfind(|bar| bar.round == bars[opened].round)?;
            bar.position_z.filter(|_| is_frozen).or(bar.z)
        };
        let text = hover_text(trade, &[], currency);
        let mut add = |at, action, z| marks.push(Mark { at, z, action, text: text.clone() });
        let (entry, exit) = (trade.opened_stamp(), trade.closed_stamp());
        add(entry, Action::Enter(trade.side), deciding_z(entry).or(Some(trade.entry_z)));
        for change in &trade.changes {
            add(change.at, change.action, deciding_z(change.at));
        }
        add(exit, Action::Exit, if is_frozen { Some(trade.exit_z) } else { deciding_z(exit) });
    }
    let mut chart = with_marks(chart, &marks, currency);
    chart
        .notes
        .push("The line breaks where a round ends, since each round fits the spread anew.".into());
    chart
}

/// The points of a line that breaks between rounds.
fn by_round(bars: &[SpreadBar], value: fn(&SpreadBar) -> Option<f64>) -> Vec<(Stamp, Option<f64>)> {
    let mut points = Vec::with_capacity(bars.len());
    for round in bars.chunk_by(|bar, next| bar.round == next.round) {
        points.extend(round.iter().map(|bar| (bar.at, value(bar))));
        points.push((round[round.len() - 1].at, None));
    }
    points
}

fn with_entry_hedge(chart: Chart, z: impl IntoIterator<Item = (Stamp, Option<f64>)>) -> Chart {
    let style = json!({ "mode": "lines", "line": { "width": 1.2, "color": ORANGE } });
    chart.series("z by the entry's hedge", z, style)
}

fn z_line(z: impl IntoIterator<Item = (Stamp, Option<f64>)>, signal: &ActorSpec) -> Chart {
    let line =
        json!({ "mode": "lines", "line": { "width": 1.2, "color": BLUE }, "showlegend": false });
    let mut chart = Chart::new("z-score, with the entry and exit bands and the trades")
        .series("z", z, line)
        .layout(json!({ "height": 320, "hoverdistance": 12, "yaxis": { "hoverformat": ".2f" } }));
    let (name, meaning) = meanings::Z;
    chart.notes.push(format!("{name}: {meaning}"));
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

fn with_marks(mut chart: Chart, marks: &[Mark], currency: Currency) -> Chart {
    if !marks.is_empty() {
        chart.notes.push(format!(
            "Point at a mark to see its trade, whose prices are adjusted and in {currency}."
        ));
    }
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
