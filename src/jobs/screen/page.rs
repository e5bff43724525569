//! The story of a screen: how many pairs pass, whether chance explains them, and which they are.

use std::collections::HashSet;

use serde_json::json;
use spreadline_engine::Pair;
use spreadline_engine::market::Currency;
use spreadline_research::screen::{Filter, ScreenRanking, ScreenedPair, Sign};

use super::{later, next_step, summary};
use crate::VERSION;
use crate::report::chart::RED;
use crate::report::facts::strategy_facts;
use crate::report::format::{count, counted, number};
use crate::report::{Block, Chart, Medium, Page, Table, Tone, Unit, meanings};

/// The twins and left-out symbols that are named outside a folded list.
const NAMED: usize = 5;

/// Browsers slow down on longer tables.
pub const HTML_ROWS: usize = 2_000;

pub fn page(medium: Medium, ranking: &ScreenRanking, top: usize) -> Page {
    let scope = &ranking.scope;
    let title = format!("Screen of {}", counted(scope.symbols.len(), "symbol"));
    let days = unit(ranking).counted(scope.days);
    let mut page =
        Page::new(medium, title, format!("{}, {days}, in {}", scope.settings.window, scope.source));
    page.figures([
        ("Ordered pairs tested", count(ranking.tested)),
        ("Below 5%", count(ranking.below_5pct)),
        ("By chance alone", chance(ranking)),
        ("Discoveries", count(ranking.discoveries)),
    ]);
    page.explain([
        ("Below 5%", "The pairs whose test has a p under 0.05. One in twenty unrelated pairs has that by chance alone."),
        ("Discoveries", "The pairs that still pass after allowing for the number of tests, with a q under 0.05."),
    ]);
    page.push(verdict(ranking));
    page.charts(|| [histogram(ranking)]);
    page.aside(
        "Unrelated pairs fill these bars about evenly, and cointegrated ones pile up in the first; \
         but each symbol is in many pairs, so a few can tilt them.",
    );
    pairs(&mut page, ranking, top);
    // A terminal ends with the next step, and a browser has it beside the table.
    if page.is_html() {
        next_step::section(&mut page, ranking);
    }
    later::section(&mut page, ranking);
    omissions(&mut page, ranking);
    if !page.is_html() {
        next_step::section(&mut page, ranking);
    } else {
        page.heading("Data and settings");
        let strategy = scope
            .settings
            .later
            .iter()
            .flat_map(|later| strategy_facts(&later.strategy, Currency::default()));
        let facts =
            [("Prices", scope.source.clone()), ("Tested", scope.settings.window.to_string())];
        page.facts(
            facts.into_iter().chain(strategy).chain([("Version", format!("Spreadline {VERSION}"))]),
        );
        if !scope.warnings.is_empty() {
            let title = format!("{} about the prices", counted(scope.warnings.len(), "warning"));
            page.push(Block::Folded(title, scope.warnings.join("\n")));
        }
    }
    page
}

fn unit(ranking: &ScreenRanking) -> Unit {
    if ranking.scope.is_intraday { Unit::Bar } else { Unit::Day }
}

fn chance(ranking: &ScreenRanking) -> String {
    let expected = ranking.expected_by_chance();
    number(expected, usize::from(expected < 100.0))
}

fn verdict(ranking: &ScreenRanking) -> Block {
    let (tests, found) = (counted(ranking.tested, "test"), counted(ranking.discoveries, "pair"));
    let (headline, tone, finding) = match ranking.discoveries {
        _ if ranking.tested == 0 => {
            return Block::Verdict("No pair could be tested.".into(), Vec::new());
        }
        0 => ("No pair stands out from chance.", Tone::Bad, "no pair has q < 0.05".to_owned()),
        _ => (
            "Some pairs stand out from chance.",
            Tone::Good,
            format!("q < 0.05 for {found}; up to 1 in 20 of those may still be chance"),
        ),
    };
    let finding = (tone, format!("After allowing for {tests}, {finding}."));
    Block::Verdict(headline.into(), [finding].into_iter().chain(later::verdict(ranking)).collect())
}

fn histogram(ranking: &ScreenRanking) -> Chart {
    let bars = (0..)
        .zip(ranking.histogram)
        .map(|(bin, pairs)| ((f64::from(bin) + 0.5) / 20.0, pairs as f64));
    Chart::new("Pairs by p-value, and the level that chance gives")
        .series("pairs", bars, json!({ "type": "bar" }))
        .level(ranking.expected_by_chance(), RED)
        .y_format(",.0f")
}

fn pairs(page: &mut Page, ranking: &ScreenRanking, top: usize) {
    page.heading("The best pairs");
    let settings = &ranking.scope.settings;
    let candidates = counted(ranking.candidates, "candidate");
    let inside = if settings.groups.is_some() { ", inside a group" } else { "" };
    page.paragraph(format!(
        "{candidates}: {}{inside}.",
        describe(&settings.filter, unit(ranking).many())
    ));
    let traded = ranking.later.is_some();
    // A browser keeps only the first column in sight, so that names the whole pair.
    let names: &[&str] = if page.is_html() { &["Pair"] } else { &["Y", "X"] };
    let headers = ["β", "Statistic", "p", "q", "Half-life", unit(ranking).header(), "Both ways"];
    let mut table = Table::new(
        names
            .iter()
            .copied()
            .chain(headers)
            .chain(["Later p", "Later P&L"].into_iter().filter(|_| traded)),
    );
    let rows = folded(ranking, if page.is_html() { top.min(HTML_ROWS) } else { top });
    for (pair, both_ways) in &rows {
        let (y, x) = ranking.symbols(pair);
        let mut cells = vec![y.to_owned(), x.to_owned()];
        if page.is_html() {
            cells = vec![Pair::new(y, x).to_string()];
            table.commands.push(next_step::study_command(ranking, (y, x)));
        }
        cells.extend([number(pair.beta, 4), number(pair.statistic, 3)]);
        cells.extend([pair.p_value, pair.q_value].map(chance_value));
        cells.extend([number(pair.half_life, 1), count(pair.days as usize)]);
        cells.push(if *both_ways { "yes" } else { "no" }.to_owned());
        let later = pair.later().and_then(Result::ok);
        let later = [
            number(later.and_then(|it| it.p_value), 3),
            super::later::dollars(later.map(|it| it.net_pnl)),
        ];
        table.row(cells.into_iter().chain(later.into_iter().filter(|_| traded)));
    }
    if !rows.is_empty() {
        page.table(table);
        page.explain([
            meanings::BETA,
            (
                "Statistic",
                "The Engle–Granger test's. The lower it is, the more surely the spread reverted.",
            ),
            meanings::COINTEGRATION_P,
            ("q", "The share of false pairs to expect among all that rank as high as this one."),
            meanings::HALF_LIFE,
        ]);
        page.paragraph("Each pair is shown once, in its better direction. Both ways: X on Y is a candidate too.");
        page.aside(format!(
            "pairs.csv lists the best {}.",
            counted(summary::listed(ranking, top), "ordered pair")
        ));
    }
}

/// The best `rows` pairs of symbols, each in its better direction, and whether both are candidates.
fn folded(ranking: &ScreenRanking, rows: usize) -> Vec<(&ScreenedPair, bool)> {
    let named = |pair| ranking.symbols(pair);
    let candidates: HashSet<_> = ranking.pairs[..ranking.candidates].iter().map(named).collect();
    let mut shown = HashSet::new();
    let once = ranking.pairs.iter().filter_map(|pair| {
        let (y, x) = named(pair);
        shown.insert((y.min(x), y.max(x))).then(|| (pair, candidates.contains(&(x, y))))
    });
    once.take(rows).collect()
}

/// The best of a million p-values differ only far behind the point.
fn chance_value(p: f64) -> String {
    if p > 0.0 && p < 0.001 { format!("{p:.1e}") } else { number(p, 4) }
}

fn describe(filter: &Filter, many: &str) -> String {
    let rules = [
        Some(filter.max_p.map_or("p below 0.05".to_owned(), |p| format!("p up to {p}"))),
        filter.min_half_life.map(|days| format!("a half-life of at least {days} {many}")),
        filter.max_half_life.map(|days| format!("a half-life of at most {days} {many}")),
        filter
            .beta
            .map(|sign| format!("β {} 0", if sign == Sign::Positive { "above" } else { "below" })),
    ];
    rules.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn omissions(page: &mut Page, ranking: &ScreenRanking) {
    let scope = &ranking.scope;
    let twins: Vec<_> = ranking.twins.iter().map(|(a, b)| format!("{a} and {b}")).collect();
    let left_out: Vec<_> =
        scope.left_out.iter().map(|it| format!("{} {}", it.symbol, it.reason)).collect();
    let brief = |lines: &[String]| {
        let more = (lines.len() > NAMED)
            .then(|| format!("and {} more, which --json lists", count(lines.len() - NAMED)));
        lines.iter().take(NAMED).cloned().chain(more).collect::<Vec<_>>().join("\n")
    };
    let many = unit(ranking).many();
    let pairs = |number| counted(number, "ordered pair");
    let facts = [
        (
            scope.incomplete,
            "Gaps",
            format!(
                "{many} are missing for {}; each pair is tested on its common {many}",
                counted(scope.incomplete, "symbol")
            ),
        ),
        (
            ranking.too_few_days,
            "Not tested",
            format!("{}, with under {} common {many}", pairs(ranking.too_few_days), scope.min_days),
        ),
        (
            ranking.untestable,
            "Not tested",
            format!(
                "{}, with a leg that is flat or follows an exact rule",
                pairs(ranking.untestable)
            ),
        ),
        (twins.len(), "Collinear twins", brief(&twins)),
        (left_out.len(), "Left out", brief(&left_out)),
    ];
    let facts: Vec<_> =
        facts.into_iter().filter(|fact| fact.0 > 0).map(|(_, name, text)| (name, text)).collect();
    if !facts.is_empty() {
        page.heading("Gaps and omissions");
        page.facts(facts);
    }
    for (title, lines) in [("All the twins", twins), ("All the symbols left out", left_out)] {
        if lines.len() > NAMED {
            page.push(Block::Folded(title.to_owned(), lines.join("\n")));
        }
    }
}
