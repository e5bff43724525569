//! A chart of the HTML report, as a plotly.js figure.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::Window;
use spreadline_engine::market::Currency;

use super::thinning;
use super::time_axis::{OpenHours, XValue};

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
    data: Vec<Value>,
    layout: Value,
    open: OpenHours,
}

impl Chart {
    /// The plotly.js figure: its `data` and its `layout`.
    pub fn figure(&self) -> Value {
        let mut layout = self.layout.clone();
        self.open.apply(&mut layout);
        json!({ "data": self.data, "layout": layout })
    }

    pub(crate) fn new(title: impl Into<String>) -> Self {
        let layout = json!({ "height": 280, "shapes": [], "colorway": COLOURS });
        Self { title: title.into(), data: Vec::new(), layout, open: OpenHours::default() }
    }

    /// Adds a line. Stamps, dates and numbers serve as `x`; a `None` in `y` leaves a gap.
    pub(crate) fn line<X: XValue, Y: Into<Option<f64>>>(
        self,
        name: &str,
        points: impl IntoIterator<Item = (X, Y)>,
    ) -> Self {
        self.series(name, points, json!({ "mode": "lines", "line": { "width": 1.5 } }))
    }

    /// Adds a series with any of plotly's trace options in `style`. A long one is thinned, and
    /// the hours in which no line has a bar are left out.
    pub(crate) fn series<X: XValue, Y: Into<Option<f64>>>(
        mut self,
        name: &str,
        points: impl IntoIterator<Item = (X, Y)>,
        mut style: Value,
    ) -> Self {
        let (x, y): (Vec<X>, Vec<_>) = points.into_iter().map(|(x, y)| (x, y.into())).unzip();
        if style["mode"] != "markers" {
            self.open.add(x.iter().filter_map(X::stamp));
        }
        let point = |at: usize| (x[at].to_plotly(), y[at].map(brief));
        let (x, y): (Vec<_>, Vec<_>) = thinning::kept(&y).into_iter().map(point).unzip();
        merge(&mut style, json!({ "name": literal(name), "x": x, "y": y }));
        self.trace(style)
    }

    /// Adds a plotly trace as it is. Pass any user's text in it through [`literal`].
    pub(crate) fn trace(mut self, trace: Value) -> Self {
        self.data.push(trace);
        self
    }

    /// Draws a dotted line across the chart at `y`.
    pub(crate) fn level(self, y: f64, colour: &str) -> Self {
        self.shape(json!({
            "type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y,
            "line": { "color": colour, "width": 1, "dash": "dot" },
        }))
    }

    /// Shades the days of each window.
    pub(crate) fn shade(self, windows: &[Window]) -> Self {
        windows.iter().fold(self, |chart, window| {
            chart.shape(json!({
                "type": "rect", "yref": "paper", "x0": window.from, "x1": window.to, "y0": 0, "y1": 1,
                "fillcolor": "rgba(138,146,156,0.2)", "line": { "width": 0 }, "layer": "below",
            }))
        })
    }

    /// Shows exactly the days of `window`, so that charts of the same days line up.
    pub(crate) fn over(self, window: Option<Window>) -> Self {
        let range = window.filter(|it| it.from < it.to).map(|it| [it.from, it.to]);
        self.layout(json!({ "xaxis": { "range": range }, "margin": { "l": 72, "r": 16 } }))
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
        let axis = json!({ "ticksuffix": format!(" {currency}"), "automargin": true });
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
