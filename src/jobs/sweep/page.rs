//! The story of a sweep: its best policies, and how much of the best is luck.

use spreadline_research::luck::Luck;
use spreadline_research::study::{Optimum, Part};
use spreadline_research::sweep::{Policy, Scored};
use spreadline_strategies::{ActorSpec, Strategy};

use crate::jobs::provenance::{facts, finish_page, start_page};
use crate::jobs::subject::Subject;
use crate::report::format::{count, counted, interval, money, number};
use crate::report::outcome::{equity_chart, z_chart};
use crate::report::policies::{
    SCORE_HEADERS, luck_chart, score_cells, setting_cells, setting_headers,
};
use crate::report::surface::{other_settings, reach, surface};
use crate::report::{Medium, Page, Table};

pub fn page(
    medium: Medium,
    subject: &dyn Subject,
    optimum: &Optimum,
    luck: &Part<Luck>,
    top: &[Scored],
) -> Page {
    let mut page = start_page(medium, "Sweep", subject);
    show_facts(&mut page, subject);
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
        let tested = match luck {
            Part::Done(luck) => luck.sentence(),
            Part::Skipped { skipped } => format!("There was no luck test: {skipped}."),
        };
        page.paragraph(format!(
            "It was chosen in hindsight. {tested} `spreadline study` tests it further."
        ));
        page.charts(|| {
            let surface = surface("Sharpe ratio of each policy", sweep, reach([sweep]));
            [surface].into_iter().chain(luck.done().and_then(luck_chart))
        });
        page.charts(|| other_settings(sweep));
        let mut table = Table::new(setting_headers(sweep.keys()).chain(SCORE_HEADERS));
        for Scored { policy, score, .. } in top {
            table.row(setting_cells(sweep.keys(), policy).chain(score_cells(score)));
        }
        page.table(table);
        page.charts(|| [equity_chart(outcome, &[])]);
        let has_z = outcome.days.iter().any(|day| day.z.is_some());
        page.charts(|| has_z.then(|| z_chart(outcome, &chosen_signal(subject.strategy(), policy))));
    } else {
        page.alert(format!(
            "None of the {} traded, so none is best. Lower grid.entry, or trade a longer window; `spreadline run` says whether entries are refused, and why.",
            counted(optimum.policies, "policy")
        ));
    }
    finish_page(&mut page, subject);
    page
}

/// In the terminal, what was run on what. The signal is left out, since the grid varies it.
pub fn show_facts(page: &mut Page, subject: &dyn Subject) {
    if !page.is_html() {
        page.facts(facts(subject).into_iter().filter(|(name, _)| *name != "Signal"));
    }
}

/// The scenario's signal with `policy`'s settings.
pub fn chosen_signal(strategy: &Strategy, policy: &Policy) -> ActorSpec {
    policy.apply(strategy).map_or_else(|_| strategy.signal.clone(), |chosen| chosen.signal)
}
