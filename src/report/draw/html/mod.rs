//! Draws a page as one HTML file that needs no network. maud escapes all its text.

mod chart;
mod embedded;
mod table;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::chart::draw_chart;
use self::table::draw_table;
use crate::report::data::page::{Block, Page, Tone};

const STYLE: &str = include_str!("report.css");

/// Draws the charts of [`body`], and makes its tables sort, filter and open.
pub(crate) const SCRIPT: &str = concat!(
    include_str!("scripts/embedded.js"),
    include_str!("scripts/visible_points.js"),
    include_str!("scripts/closed_hours.js"),
    include_str!("scripts/time_axis.js"),
    include_str!("scripts/touch.js"),
    include_str!("scripts/chart.js"),
    include_str!("scripts/table.js"),
    include_str!("scripts/page.js"),
);

/// The page may run its own scripts and styles, and reach nothing.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:";

/// The whole document, with plotly.js inside it.
pub fn render(page: &Page) -> String {
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            (head(page, POLICY))
            body {
                main { (body(page)) }
                div #details hidden {
                    @for detail in &page.details { (embedded::packed(&draw_detail(detail).into_string())) }
                }
                script { (PreEscaped(plotly_js())) }
                script { (PreEscaped(SCRIPT)) }
            }
        }
    };
    document.into_string()
}

/// The page's `head` element, with a content security `policy`.
pub(crate) fn head(page: &Page, policy: &str) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(policy);
            link rel="icon" href="data:,";
            title { (page.title) " · Spreadline" }
            style { (PreEscaped(STYLE)) }
        }
    }
}

/// The source of plotly.js. The crate offers it only inside script tags, beside MathJax.
pub fn plotly_js() -> String {
    let sources = plotly::Plot::offline_js_sources();
    let scripts = sources.split("</script>").filter_map(|script| script.split_once('>'));
    let library = scripts.map(|(_, source)| source).find(|source| source.contains("plotly.js v"));
    library.unwrap_or_default().to_owned()
}

/// The contents of the page's `main` element.
pub(crate) fn body(page: &Page) -> Markup {
    html! {
        header {
            p.brand { "Spreadline" }
            h1 { (page.title) }
            p.subtitle { (page.subtitle) }
        }
        @if let Some(clock) = &page.clock {
            p.note { "Each time is the start of a bar. The clock is " (clock) "." }
        }
        (draw_blocks(page))
    }
}

/// The contents of the dialog that a table's row opens.
fn draw_detail(detail: &Page) -> Markup {
    html! {
        header {
            button.close type="button" autofocus { "Close" }
            h2 { (detail.title) }
        }
        p { (detail.subtitle) }
        (draw_blocks(detail))
    }
}

fn draw_blocks(page: &Page) -> Markup {
    html! { @for block in &page.blocks { (draw(block, page.clock.as_deref())) } }
}

fn draw(block: &Block, clock: Option<&str>) -> Markup {
    html! {
        @match block {
            Block::Heading(text) => h2 { (text) },
            Block::Paragraph(text) => p { (prose(text)) },
            Block::Alert(text) => p.alert { (prose(text)) },
            Block::Verdict(headline, sentences) => ul.verdict {
                li { (prose(headline)) }
                @for (tone, text) in sentences {
                    li.good[*tone == Tone::Good].bad[*tone == Tone::Bad] { (prose(text)) }
                }
            },
            Block::Figures(figures) => dl.figures {
                @for (name, value) in figures { div { dt { (name) } dd { (value) } } }
            },
            Block::Facts(facts) => dl.facts {
                @for (name, value) in facts { dt { (name) } dd { (value) } }
            },
            Block::Table(table) => (draw_table(table)),
            Block::Charts(charts) => div.charts data-key=[charts.first().map(|chart| &chart.title)] {
                @for chart in charts { (draw_chart(chart, clock)) }
            },
            Block::Verbatim(text) => pre { (text) },
            Block::Folded(title, text) => details { summary { (title) } pre { (text) } },
            Block::Meanings(meanings) => dl.meanings {
                @for (name, meaning) in meanings { div { dt { (name) } " " dd { (prose(meaning)) } } }
            },
            Block::Command(command) => div.command {
                code { (command) }
                button.copy type="button" { "Copy" }
            },
            Block::State(labels) => ul.state {
                @for (tone, text) in labels {
                    li.good[*tone == Tone::Good].bad[*tone == Tone::Bad] { (text) }
                }
            },
        }
    }
}

/// `text`, with what stands between two backticks as code.
fn prose(text: &str) -> Markup {
    let paired = text.matches('`').count().is_multiple_of(2);
    html! {
        @for (n, part) in text.split(|letter| paired && letter == '`').enumerate() {
            @if n % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}
