//! A basket's weights and tests, in plain words.

use spreadline_stats::Johansen;
use spreadline_stats::mackinnon::MOST_SERIES;
use spreadline_strategies::{ActorSpec, BasketFit, BasketWeights, FitMethod, StaticHedge};

use crate::report::data::page::Page;
use crate::report::data::table::Table;
use crate::report::format::{counted, number, p_value, percent, whole_money};
use crate::report::unit::Unit;

/// What a long position holds of each leg, how fast the spread reverted, and what each test found.
pub fn weights_and_tests(page: &mut Page, fit: &BasketFit, estimator: &ActorSpec, unit: Unit) {
    const EXAMPLE: f64 = 10_000.0;
    let (BasketWeights { method, y, weights, johansen, .. }, test) = (&fit.basket, &fit.fit.test);
    let currency = page.currency;
    let reversion = match test.half_life {
        Some(bars) => {
            format!("a gap in the spread took {} {} to halve", number(bars, 1), unit.many())
        }
        None => "the spread had no half-life".to_owned(),
    };
    let holds = match estimator.kind.as_str() {
        StaticHedge::KIND => {
            "A long position in the spread holds these amounts, and a short one their opposites."
                .to_owned()
        }
        kind => format!(
            "By that fit a long position would hold these amounts. The `{kind}` estimator sets the size of the hedge anew on each bar, and keeps only each leg's part of it."
        ),
    };
    page.paragraph(format!(
        "The weights were fitted by {method} over {}, when {reversion}. {holds}",
        fit.fit.window
    ));
    let mut table = Table::new(["Leg", "Side", "Amount", "β", "Of the hedge"]);
    table.row([
        y.clone(),
        "buy".into(),
        whole_money(EXAMPLE, currency),
        String::new(),
        String::new(),
    ]);
    for (symbol, beta) in weights {
        table.row([
            symbol.clone(),
            if *beta < 0.0 { "buy" } else { "sell" }.into(),
            whole_money(EXAMPLE * beta.abs(), currency),
            number(*beta, 4),
            percent(beta.abs() / test.beta, 0),
        ]);
    }
    page.table(table);
    page.paragraph(describe_engle_granger(fit, *method));
    page.paragraph(describe_johansen(johansen));
    if page.is_html() {
        page.table(johansen_table(johansen));
    }
}

fn describe_engle_granger(fit: &BasketFit, method: FitMethod) -> String {
    let (y, test) = (&fit.basket.y, &fit.fit.test);
    let statistic = number(test.statistic, 2);
    let mut found = match test.p_value {
        p if p.is_nan() => format!(
            "has no p-value, since its tables end at {MOST_SERIES} legs (statistic {statistic})"
        ),
        p if p < 0.05 => {
            format!("finds that the spread reverts (statistic {statistic}, p {})", p_value(p))
        }
        p => format!(
            "can't tell the spread from a random walk at 5% (statistic {statistic}, p {})",
            p_value(p)
        ),
    };
    if method != FitMethod::Ols {
        found += ". That is the spread of least squares, and not the one that is traded";
    }
    format!("The Engle–Granger test, of {y} regressed on the other legs, {found}.")
}

fn describe_johansen(Johansen { rank, trace, critical_5pct, .. }: &Johansen) -> String {
    let figures =
        format!("trace {}, against {} at 5%", number(trace[0], 2), number(critical_5pct[0], 2));
    match rank {
        0 => format!("Johansen's test finds no combination of the legs that reverts ({figures})."),
        _ => format!(
            "Johansen's test finds {} of the legs that {} ({figures}). It passes unrelated prices more often than 5%, so let the luck test of a `study` decide.",
            counted(*rank, "combination"),
            if *rank == 1 { "reverts" } else { "revert" },
        ),
    }
}

fn johansen_table(test: &Johansen) -> Table {
    let mut table =
        Table::new(["Combinations that revert", "Trace", "Needed at 5%", "Eigenvalue", "Shown"]);
    for (place, trace) in test.trace.iter().enumerate() {
        table.row([
            format!("{} or more", place + 1),
            number(*trace, 2),
            number(test.critical_5pct[place], 2),
            number(test.eigenvalues[place], 4),
            if place < test.rank { "yes" } else { "no" }.to_owned(),
        ]);
    }
    table
}

/// Each of a basket's other legs with its β, on one line.
pub fn describe_weights<'a>(weights: impl IntoIterator<Item = (&'a String, &'a f64)>) -> String {
    let phrase = |(symbol, beta): (&String, &f64)| format!("{symbol} {}", number(*beta, 2));
    Vec::from_iter(weights.into_iter().map(phrase)).join(", ")
}
