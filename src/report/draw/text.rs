//! Draws a page in the terminal.

use comfy_table::{CellAlignment, TableComponent, presets};

use crate::report::data::page::{Block, Page, Tone};
use crate::report::data::table::Table;

const WIDTH: usize = 100;

/// The page as lines of at most 100 characters, tables aside.
pub fn render(page: &Page) -> String {
    let mut text = [&page.title, &page.subtitle].map(|line| wrap(line, "", "")).concat();
    let mut after_heading = false;
    for block in &page.blocks {
        let drawn = draw(block);
        if !drawn.is_empty() {
            text += if after_heading || text.is_empty() { "" } else { "\n" };
            text += &drawn;
            after_heading = matches!(block, Block::Heading(_));
        }
    }
    text
}

/// Replaces control characters, so that a symbol or a path can't drive the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), "\u{FFFD}")
}

fn draw(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!("{}\n", printable(text)),
        Block::Paragraph(text) => wrap(text, "  ", "  "),
        Block::Alert(text) => wrap(text, "  ! ", "    "),
        Block::Verdict(headline, sentences) => {
            let mark = |tone: &Tone| match tone {
                Tone::Good => "  ✓ ",
                Tone::Bad => "  ✗ ",
                Tone::Neutral => "  · ",
            };
            let lines = sentences.iter().map(|(tone, text)| wrap(text, mark(tone), "    "));
            wrap(headline, "", "") + &lines.collect::<String>()
        }
        Block::Figures(facts) | Block::Facts(facts) => {
            let width = facts.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
            let line = |(name, value): &(String, String)| {
                wrap(value, &format!("  {:width$}  ", printable(name)), &" ".repeat(width + 4))
            };
            facts.iter().map(line).collect()
        }
        Block::Table(table) => draw_table(table),
        Block::Verbatim(text) | Block::Command(text) => {
            text.lines().map(|line| format!("  {}\n", printable(line))).collect()
        }
        Block::Charts(_) | Block::Folded(..) | Block::Meanings(_) | Block::State(_) => {
            String::new()
        }
    }
}

fn wrap(text: &str, first: &str, rest: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let options = textwrap::Options::new(WIDTH)
        .initial_indent(first)
        .subsequent_indent(rest)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    textwrap::fill(&printable(text), options) + "\n"
}

fn draw_table(table: &Table) -> String {
    let cells = |row: &Vec<String>| row.iter().map(|cell| printable(cell)).collect::<Vec<_>>();
    let mut drawn = comfy_table::Table::new();
    drawn.load_preset(presets::NOTHING).set_style(TableComponent::HeaderLines, '─');
    drawn.set_header(cells(&table.headers));
    for (place, row) in table.rows.iter().enumerate() {
        let mark = table.best.contains(&place).then(|| "← best".to_owned());
        drawn.add_row(cells(row).into_iter().chain(mark).collect::<Vec<_>>());
    }
    for (n, column) in drawn.column_iter_mut().enumerate() {
        column.set_padding((if n == 0 { 0 } else { 2 }, 0));
        if table.is_numeric(n) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    drawn.lines().map(|line| format!("  {}\n", line.trim_end())).collect()
}

/// A small chart of `values` in block characters, labelled with its highest and lowest.
pub(crate) fn curve(values: &[f64], label: impl Fn(f64) -> String) -> String {
    const ROWS: usize = 5;
    const COLUMNS: usize = 64;
    const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if high <= low {
        return String::new();
    }
    let columns = COLUMNS.min(values.len());
    let height = |column: usize| {
        let value = values[column * (values.len() - 1) / (columns - 1)];
        1 + ((value - low) / (high - low) * (8 * ROWS - 1) as f64).round() as usize
    };
    let (top, bottom) = (label(high), label(low));
    let width = top.len().max(bottom.len());
    let line = |row: usize| {
        let label = if row == 0 {
            &bottom
        } else if row == ROWS - 1 {
            &top
        } else {
            ""
        };
        let cell = |column| EIGHTHS[height(column).saturating_sub(8 * row).min(8)];
        format!("{label:>width$} │{}\n", (0..columns).map(cell).collect::<String>().trim_end())
    };
    (0..ROWS).rev().map(line).collect()
}
