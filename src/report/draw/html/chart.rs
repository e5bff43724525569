//! A chart's element, which `scripts/chart.js` draws into.

use maud::{Markup, html};
use serde::Serialize;
use serde_json::Value;

use super::embedded;
use crate::report::data::chart::Chart;
use crate::report::data::trace::Trace;

#[derive(Serialize)]
struct Figure<'a> {
    traces: &'a [Trace],
    layout: &'a Value,
    is_thinned: bool,
}

/// `clock` says whose clock any times of day are on.
pub fn draw_chart(chart: &Chart, clock: Option<&str>) -> Markup {
    let Chart { title, traces, layout, notes, is_thinned } = chart;
    let mut over_time = traces.iter().filter_map(|trace| trace.over_time.as_ref());
    let is_intraday = over_time.any(|points| points.is_intraday);
    html! {
        figure {
            figcaption {
                (title)
                @if let Some(clock) = clock.filter(|_| is_intraday) { " " span.note { "Clock: " (clock) } }
            }
            @if *is_thinned {
                p.note {
                    "This chart is thinned, since it has too many bars. It keeps the highest and the lowest "
                    "of each short stretch, so a close zoom lacks the bars between them."
                }
            }
            div.chart style={ "height: " (layout["height"]) "px" } {}
            @if !notes.is_empty() { p.note { (notes.join(" ")) } }
            (embedded::json(&Figure { traces, layout, is_thinned: *is_thinned }))
        }
    }
}
