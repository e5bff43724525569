//! The story of a sweep: its best policies, and how much of the best is luck.

use spreadline_research::luck::Luck;
use spreadline_research::study::{Optimum, Part};
use spreadline_research::sweep::Scored;

use crate::jobs::provenance::{facts, finish_page, start_page};
use crate::jobs::subject::Subject;
use crate::report::format::{count, counted, interval, money, number};
use crate::report::outcome::equity_chart;
use crate::report::policies::{
    SCORE_HEADERS, explain_zero_exit, net_luck, score_cells, setting_cells, setting_headers,
};
use crate::report::surface::{other_settings, reach, surface};
use crate::report::{Medium, Page, Table, meanings};

pub fn page(
    medium: Medium,
    subject: &dyn Subject,
    optimum: &Optimum,
    luck: &Part<Luck>,
    top: &[Scored],
) -> Page {
    let mut page = start_page(medium, "Sweep", subject);
    let (best, currency) = (Some(&optimum.policy), page.currency);
    if !page.is_html() {
        page.facts(facts(subject, best));
    }
    if let Some(outcome) = optimum.result.outcomes.first().filter(|_| optimum.has_traded()) {
        let Optimum { policy, policies, result, corrected, sweep, .. } = optimum;
        page.heading(format!("The best of {}: {policy}", counted(*policies, "policy")));
        page.figures([
            ("Sharpe ratio", number(result.score.sharpe, 2)),
            ("95% interval", interval(result.sharpe_interval)),
            ("Deflated Sharpe", number(corrected.deflated_sharpe, 2)),
            ("Net P&L", money(result.score.net_pnl, currency)),
            ("Trades", count(result.score.trade_count)),
        ]);
        page.explain([meanings::SHARPE, meanings::INTERVAL, meanings::DEFLATED, meanings::NET_PNL]);
        let tested = match luck {
            Part::Done(luck) => luck.net_sentence(),
            Part::Skipped { skipped } => format!("There was no luck test: {skipped}."),
        };
        page.paragraph(format!(
            "It was chosen in hindsight. {tested} `spreadline study` tests it further."
        ));
        if let Some(luck) = luck.done() {
            net_luck(&mut page, luck);
            page.paragraph(luck.sentence());
        }
        page.charts(|| [surface("Sharpe ratio of each policy", sweep, reach([sweep]))]);
        page.charts(|| other_settings(sweep));
        let mut table = Table::new(setting_headers(sweep.keys()).chain(SCORE_HEADERS));
        for Scored { policy, score, .. } in top {
            table.row(setting_cells(sweep.keys(), policy).chain(score_cells(score, currency)));
        }
        page.table(table);
        explain_zero_exit(&mut page, subject.strategy(), [policy]);
        page.charts(|| [equity_chart(outcome, currency)]);
        page.charts(|| subject.z_chart(outcome, policy));
    } else {
        page.alert(format!(
            "None of the {} traded, so none is best. Lower grid.entry, or trade a longer window; `spreadline run` says whether entries are refused, and why.",
            counted(optimum.policies, "policy")
        ));
    }
    finish_page(&mut page, subject, best);
    page
}
