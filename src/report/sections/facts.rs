//! Settings and fits as lines that people read.

use spreadline_engine::market::Currency;
use spreadline_engine::{BrokerSettings, CostBasis, FillTiming, OrderIn};
use spreadline_feeds::Timetable;
use spreadline_research::portfolio::{Plan, Rules};
use spreadline_research::words::{basis_points, is_small_cost};
use spreadline_strategies::{ActorSpec, FitMethod, FormationFit, Strategy};

use crate::report::format::{count, counted, money, number, p_value, with_currency};
use crate::report::unit::Unit;

/// The actors and the terms of trade.
pub fn strategy_facts(strategy: &Strategy, currency: Currency) -> Vec<(&'static str, String)> {
    let Strategy { estimator, signal, guards, sizer, risk, broker, .. } = strategy;
    let mut facts = vec![("Estimator", describe(estimator)), ("Signal", describe(signal))];
    facts.extend(guards.iter().map(|guard| ("Guard", describe(guard))));
    facts.push(("Sizer", describe(sizer)));
    facts.extend(risk.iter().map(|risk| ("Risk", describe(risk))));
    let timing = match broker.fill {
        FillTiming::SameClose => "at the very close that gave the signal, which flatters",
        FillTiming::NextOpen => "at the open after the signal",
        _ => "at the close after the signal",
    };
    let delay =
        (broker.delay > 0).then(|| format!(", and a delay of {}", counted(broker.delay, "bar")));
    facts.push(("Fills", format!("{}: {timing}{}", broker.fill, delay.unwrap_or_default())));
    facts.push(("Costs", describe_costs(broker, currency)));
    facts.extend(describe_account(broker).map(|terms| ("Account", terms)));
    facts
}

/// How a portfolio chooses its pairs, and how much it may hold.
pub fn plan_facts(plan: &Plan) -> [(&'static str, String); 3] {
    let Plan { selector, schedule, rules, strategy, .. } = plan;
    let every = schedule.every.map_or("once".to_owned(), |every| format!("every {every}"));
    let fit = match (strategy.fixed_beta, strategy.fit_method) {
        (Some(beta), _) => format!(", with β fixed at {beta}"),
        (None, FitMethod::Ols) => String::new(),
        (None, method) => format!(", and fitted by {method}"),
    };
    let (spreads, size) = match (plan.is_factor_book(), rules.size) {
        (true, Rules::MOST_SPREADS) => ("Spreads", "every eligible symbol".to_owned()),
        (true, size) => ("Spreads", format!("up to {size}")),
        (false, size) => ("Pairs", format!("up to {size}")),
    };
    let limits = [
        rules
            .max_per_symbol
            .filter(|_| !plan.is_factor_book())
            .map(|most| format!(", a symbol in at most {most}")),
        rules.max_open.map(|most| format!(", at most {most} open")),
        rules.max_gross.map(|most| format!(", gross exposure up to {most} × equity")),
        rules.max_net.map(|most| format!(", net exposure up to {most} × equity")),
        rules.max_holding.map(|most| format!(", a symbol up to {most} × equity")),
        rules.max_group.map(|most| format!(", a group up to {most} × equity")),
        rules.carry.then(|| ", positions carried into the next round".to_owned()),
    ];
    [
        ("Formation", format!("the {} before each round, chosen {every}{fit}", schedule.lookback)),
        ("Selector", describe(selector)),
        (spreads, size + &String::from_iter(limits.into_iter().flatten())),
    ]
}

/// A fraction that a user set, as a percentage or in basis points.
pub fn rate(fraction: f64) -> String {
    if is_small_cost(fraction) {
        return basis_points(fraction);
    }
    // Twelve digits drop what multiplying by 100 adds to a decimal.
    format!("{}%", (fraction * 1e14).round() / 1e12)
}

/// How orders are placed and positions financed, unless that is as by default.
fn describe_account(broker: &BrokerSettings) -> Option<String> {
    let interest = match (broker.interest_rate.series(), broker.interest_rate.fixed()) {
        (Some(name), _) => Some(format!("interest at the series `{name}`")),
        (_, fixed) => {
            fixed.filter(|it| *it != 0.0).map(|it| format!("interest {} a year", rate(it)))
        }
    };
    let fee = broker.liquidation_fee;
    let terms = [
        (broker.order_in == OrderIn::Shares).then(|| "orders in shares".to_owned()),
        broker.netting.then(|| "fills netted by symbol".to_owned()),
        interest,
        broker.initial_margin.map(|margin| format!("initial margin {}", rate(margin))),
        broker.maintenance_margin.map(|margin| format!("maintenance margin {}", rate(margin))),
        (fee > 0.0).then(|| format!("liquidation fee {}", rate(fee))),
    ];
    let used = Vec::from_iter(terms.into_iter().flatten());
    (!used.is_empty()).then(|| used.join("; "))
}

fn describe_costs(broker: &BrokerSettings, currency: Currency) -> String {
    let per_share = with_currency(broker.cost_per_share.to_string(), currency);
    let basis = if broker.cost_basis == CostBasis::Entry { ", on the entry's value" } else { "" };
    let terms = [
        (true, format!("commission {} of each leg, each way{basis}", rate(broker.cost))),
        (broker.cost_per_share > 0.0, format!("{per_share} a share")),
        (broker.min_cost > 0.0, format!("at least {} a leg", money(broker.min_cost, currency))),
        (broker.lot > 0.0, format!("lots of {}", broker.lot)),
        (broker.slippage > 0.0, format!("slippage {}", rate(broker.slippage))),
        (broker.borrow_rate > 0.0, format!("borrow {} a year", rate(broker.borrow_rate))),
    ];
    let used = terms.into_iter().filter(|(is_used, _)| *is_used);
    used.map(|(_, term)| term).collect::<Vec<_>>().join("; ")
}

/// The bars' length, hours and clock, unless they are whole days.
pub fn timetable_fact(timetable: &Timetable) -> Option<(&'static str, String)> {
    let hours = timetable.session.map(|it| format!(", from {} to {}", it.from, it.to));
    let zone = timetable.time_zone.map(|zone| format!(", on the clock of {zone}"));
    let (hours, zone) = (hours.unwrap_or_default(), zone.unwrap_or_default());
    (!timetable.is_daily() || timetable.session.is_some())
        .then(|| ("Bars", format!("{}{hours}{zone}", timetable.interval)))
}

/// Whose clock the bars' times are on, unless they are whole days.
pub fn clock(timetable: &Timetable) -> Option<String> {
    (!timetable.is_daily()).then(|| zone_name(timetable.time_zone.map(|zone| zone.to_string())))
}

/// What to call the clock of a scenario's `time_zone`. Without one, stamps that have no offset stand as they are.
pub fn zone_name(time_zone: Option<String>) -> String {
    time_zone.unwrap_or_else(|| "UTC or the prices' own".to_owned())
}

/// A formation in two lines: its days, and what they showed.
pub fn describe_fit(FormationFit { window, days, test, .. }: &FormationFit, unit: Unit) -> String {
    let many = unit.many();
    let half_life =
        test.half_life.map_or("n/a".to_owned(), |days| format!("{} {many}", number(days, 1)));
    let warning = if test.p_value >= 0.05 { " (not cointegrated at 5%)" } else { "" };
    format!(
        "{window}, {} {many}\nβ {}, half-life {half_life}, Engle–Granger p {}{warning}",
        count(*days),
        number(test.beta, 4),
        p_value(test.p_value),
    )
}

fn describe(spec: &ActorSpec) -> String {
    let setting = |(key, value): (&String, &serde_json::Value)| match value.as_f64() {
        Some(number) => format!("{key} {number}"),
        None if *value == true => key.clone(),
        None => format!("{key} {}", value.as_str().map_or(value.to_string(), str::to_owned)),
    };
    // A switch that is off goes unsaid, except the one that is on by default.
    let is_said =
        |(key, value): &(&String, &serde_json::Value)| **value != false || *key == "frozen";
    let settings: Vec<_> = spec.settings.iter().filter(is_said).map(setting).collect();
    if settings.is_empty() {
        spec.kind.clone()
    } else {
        format!("{}: {}", spec.kind, settings.join(", "))
    }
}
