//! Draws a page as one HTML file that needs no network. maud escapes all its text.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::report::data::chart::Chart;
use crate::report::data::page::{Block, Page, Table, Tone};

const STYLE: &str = include_str!("report.css");

/// Defines `drawCharts()`, which draws every chart of [`body`] that is not yet drawn.
pub(crate) const SCRIPT: &str = include_str!("report.js");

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
                script { (PreEscaped(plotly_js())) }
                script { (PreEscaped(SCRIPT)) "drawCharts();" }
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
        @for block in &page.blocks { (draw(block)) }
    }
}

fn draw(block: &Block) -> Markup {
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
            Block::Charts(charts) => div.charts { @for chart in charts { (draw_chart(chart)) } },
            Block::Verbatim(text) => pre { (text) },
            Block::Folded(title, text) => details { summary { (title) } pre { (text) } },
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

fn draw_table(table: &Table) -> Markup {
    let numeric: Vec<bool> = (0..table.headers.len()).map(|n| table.is_numeric(n)).collect();
    // The column that a narrow screen keeps in sight while the others scroll.
    let result =
        table.headers.iter().rposition(|header| header.contains("P&L") || header == "Total");
    html! {
        div.scroll { table {
            thead { tr {
                @for (n, (header, right)) in table.headers.iter().zip(&numeric).enumerate() {
                    th.number[*right].result[result == Some(n)] { (header) }
                }
            } }
            tbody { @for row in &table.rows { tr {
                @for (n, (cell, right)) in row.iter().zip(&numeric).enumerate() {
                    td.number[*right].result[result == Some(n)] { (cell) }
                }
            } } }
        } }
    }
}

fn draw_chart(chart: &Chart) -> Markup {
    // With every `<` escaped, no text in the figure can end its script element.
    let figure = chart.figure().to_string().replace('<', "\\u003c");
    html! {
        figure {
            figcaption { (chart.title) }
            div.chart {}
            script type="application/json" { (PreEscaped(figure)) }
        }
    }
}
