//! The story of a sweep: its best policies, and how much of the best is luck.

use spreadline_research::study::Optimum;
use spreadline_research::sweep::{Policy, Score, Scored};
use spreadline_strategies::ActorSpec;

use super::format::{count, counted, interval, money, number};
use super::provenance::{finish_page, setup_facts, start_page};
use super::run::{equity_chart, z_chart};
use super::surface::{other_settings, reach, surface};
use super::{Medium, Page, Table};
use crate::Experiment;

pub fn page(medium: Medium, experiment: &Experiment, optimum: &Optimum, top: &[Scored]) -> Page {
    let mut page = start_page(medium, "Sweep", experiment);
    setup(&mut page, experiment);
    if let Some(outcome) = optimum.result.outcomes.first() {
        let Optimum { policy, policies, result, corrected, sweep, .. } = optimum;
        page.heading(format!("The best of {}: {policy}", counted(*policies, "policy")));
        page.figures([
            ("Sharpe ratio", number(result.score.sharpe, 2)),
            ("95% interval", interval(result.sharpe_interval)),
            ("Deflated Sharpe", number(corrected.deflated_sharpe, 2)),
            ("Net P&L", money(result.score.net_pnl)),
            ("Trades", count(result.score.trade_count)),
        ]);
        page.paragraph(
            "It was chosen in hindsight. A deflated Sharpe ratio under 0.95 means that luck among \
             so many policies could explain it; `spreadline study` tests it further.",
        );
        page.charts(|| [surface("Sharpe ratio of each policy", sweep, reach([sweep]))]);
        page.charts(|| other_settings(sweep));
        let mut table = Table::new(setting_headers(sweep.keys()).chain(SCORE_HEADERS));
        for Scored { policy, score, .. } in top {
            table.row(setting_cells(sweep.keys(), policy).chain(score_cells(score)));
        }
        page.table(table);
        page.charts(|| [equity_chart(outcome, &[])]);
        page.charts(|| [z_chart(outcome, &chosen_signal(experiment, policy))]);
    } else {
        page.alert(format!(
            "None of the {} traded, so none is best. Lower grid.entry, or trade a longer window.",
            counted(optimum.policies, "policy")
        ));
    }
    finish_page(&mut page, experiment);
    page
}

/// In the terminal, what was run on what. The signal is left out, since the grid varies it.
pub fn setup(page: &mut Page, experiment: &Experiment) {
    if !page.is_html() {
        page.facts(setup_facts(experiment).into_iter().filter(|(name, _)| *name != "Signal"));
    }
}

/// The scenario's signal with `policy`'s settings.
pub fn chosen_signal(experiment: &Experiment, policy: &Policy) -> ActorSpec {
    let strategy = &experiment.scenario().strategy;
    policy.apply(strategy).map_or_else(|_| strategy.signal.clone(), |chosen| chosen.signal)
}

pub const SCORE_HEADERS: [&str; 3] = ["Trades", "Net P&L", "Sharpe"];

pub fn score_cells(score: &Score) -> [String; 3] {
    [count(score.trade_count), money(score.net_pnl), number(score.sharpe, 2)]
}

pub fn setting_headers(keys: &[String]) -> impl Iterator<Item = &str> {
    keys.iter().map(|key| match Policy::short_name(key) {
        "entry" => "Entry",
        "exit" => "Exit",
        key => key,
    })
}

/// A cell for each of `keys`. Fractions get two decimals at least, so that a column lines up.
pub fn setting_cells(keys: &[String], policy: &Policy) -> impl Iterator<Item = String> {
    keys.iter().map(|key| match policy.get(key) {
        Some(value) if Policy::short_name(key) == key => value.to_string(),
        Some(value) if number(value, 2).parse() != Ok(value) => value.to_string(),
        value => number(value, 2),
    })
}
