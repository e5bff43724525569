//! A chart of the HTML report, as a plotly.js figure.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::Window;
use spreadline_engine::market::Currency;

use super::thinning;
use super::trace::{TimedPoints, Trace, XValue};

pub const BLUE: &str = "#1f5fa8";
pub const ORANGE: &str = "#d9822b";
pub const GREEN: &str = "#2a8a62";
pub const RED: &str = "#c2413b";
pub const GREY: &str = "#8a929c";

/// The colours that a chart's series take in turn.
const COLOURS: [&str; 6] = [BLUE, ORANGE, GREEN, "#7a5ba6", RED, GREY];

/// A chart of a [`Page`](super::page::Page).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Chart {
    /// Its caption.
    pub title: String,
    pub(in crate::report) traces: Vec<Trace>,
    pub(in crate::report) layout: Value,
    /// What to say under it.
    pub(crate) notes: Vec<String>,
    /// Whether a line had too many points, so that some are left out at any zoom.
    pub(in crate::report) is_thinned: bool,
}

impl Chart {
    /// The plotly.js figure: its `data` and its `layout`.
    pub fn figure(&self) -> Value {
        let data = Vec::from_iter(self.traces.iter().map(Trace::to_plotly));
        json!({ "data": data, "layout": self.layout })
    }

    pub(crate) fn new(title: impl Into<String>) -> Self {
        let layout = json!({ "height": 280, "shapes": [], "colorway": COLOURS });
        Self {
            title: title.into(),
            traces: Vec::new(),
            layout,
            notes: Vec::new(),
            is_thinned: false,
        }
    }

    /// Adds a line. Stamps, dates and numbers serve as `x`; a `None` in `y` leaves a gap.
    pub(crate) fn line<X: XValue, Y: Into<Option<f64>>>(
        self,
        name: &str,
        points: impl IntoIterator<Item = (X, Y)>,
    ) -> Self {
        self.series(name, points, json!({ "mode": "lines", "line": { "width": 1.5 } }))
    }

    /// Adds a series with any of plotly's trace options in `style`. A very long line is thinned.
    pub(crate) fn series<X: XValue, Y: Into<Option<f64>>>(
        mut self,
        name: &str,
        points: impl IntoIterator<Item = (X, Y)>,
        mut style: Value,
    ) -> Self {
        let (x, mut y): (Vec<X>, Vec<_>) = points.into_iter().map(|(x, y)| (x, y.into())).unzip();
        let mut stamps = Vec::from_iter(x.iter().filter_map(X::stamp));
        if !stamps.is_empty() && style["mode"] != "markers" {
            let kept = thinning::kept(&y);
            self.is_thinned |= kept.len() < y.len();
            (stamps, y) = kept.into_iter().map(|at| (stamps[at], y[at])).unzip();
        }
        let y = Vec::from_iter(y.into_iter().map(|value| value.map(brief)));
        style["name"] = literal(name).into();
        if stamps.is_empty() {
            merge(&mut style, json!({ "x": x, "y": y }));
            return self.trace(style);
        }
        self.traces.push(Trace { options: style, over_time: Some(TimedPoints::new(&stamps, y)) });
        self
    }

    /// Has the time axis cover these bars too, so that it lines up with a chart that has them.
    #[cfg(feature = "paper")]
    pub(crate) fn covering(self, bars: impl IntoIterator<Item = spreadline_engine::Stamp>) -> Self {
        let style = json!({ "mode": "lines", "showlegend": false, "hoverinfo": "skip" });
        self.series("", bars.into_iter().map(|bar| (bar, None)), style)
            .layout(json!({ "showlegend": false, "xaxis": { "range": null } }))
    }

    /// Adds a plotly trace as it is. Pass any user's text in it through [`literal`].
    pub(crate) fn trace(mut self, options: Value) -> Self {
        self.traces.push(Trace { options, over_time: None });
        self
    }

    /// Draws a dotted line across the chart at `y`.
    pub(crate) fn level(self, y: f64, colour: &str) -> Self {
        self.shape(json!({
            "type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y,
            "line": { "color": colour, "width": 1, "dash": "dot" },
        }))
    }

    /// Shades the days of `window`, and writes their `name` on them.
    pub(crate) fn shade(self, window: Window, name: &str) -> Self {
        self.shape(json!({
            "type": "rect", "yref": "paper", "y0": 0, "y1": 1,
            "x0": window.from, "x1": format!("{} 23:59:59", window.to),
            "fillcolor": "rgba(138,146,156,0.2)", "line": { "width": 0 }, "layer": "below",
            "label": { "text": literal(name), "textposition": "top center" },
        }))
    }

    /// Shows exactly the days of `window`, so that charts of the same days line up.
    pub(crate) fn over(self, window: Option<Window>) -> Self {
        let range = window.filter(|it| it.from < it.to).map(|it| [it.from, it.to]);
        self.layout(json!({ "xaxis": { "range": range } }))
    }

    /// Formats the vertical axis with a d3 format, such as `$,.0f` or `.0%`. Ticks get as many
    /// decimals as they need, so that on a narrow range no two read the same.
    pub(crate) fn y_format(self, format: &str) -> Self {
        let ticks = format.replace(|c: char| c.is_ascii_digit(), "").replace('.', "~");
        self.layout(json!({ "yaxis": { "tickformat": ticks, "hoverformat": format } }))
    }

    /// Formats the vertical axis as amounts of `currency`.
    pub(crate) fn y_money(self, currency: Currency) -> Self {
        if currency.is_usd() {
            return self.y_format("$,.0f");
        }
        // One unit may be worth much, as a bitcoin is, so a hover keeps the decimals.
        let axis = json!({ "ticksuffix": format!(" {currency}"), "hoverformat": ",.8~r" });
        self.y_format(",.0f").layout(json!({ "yaxis": axis }))
    }

    /// Sets any of plotly's layout options.
    pub(crate) fn layout(mut self, options: Value) -> Self {
        merge(&mut self.layout, options);
        self
    }

    fn shape(mut self, shape: Value) -> Self {
        if let Some(shapes) = self.layout["shapes"].as_array_mut() {
            shapes.push(shape);
        }
        self
    }
}

/// Escapes `text` for plotly, which reads tags and entities in its labels.
pub fn literal(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Eight significant digits are more than a chart can show, and halve the file.
pub fn brief(value: f64) -> f64 {
    format!("{value:.7e}").parse().unwrap_or(value)
}

fn merge(into: &mut Value, from: Value) {
    match (into, from) {
        (Value::Object(into), Value::Object(from)) => {
            for (key, value) in from {
                merge(into.entry(key).or_insert(Value::Null), value);
            }
        }
        (into, from) => *into = from,
    }
}
