//! An account's traded bars, as a replay would have gathered them.

use serde::Deserialize;
use serde::de::IgnoredAny;
use spreadline_engine::market::Symbol;
use spreadline_engine::{Action, Costs, Outcome, Series, Side, Statement, SymbolFill};

use super::fields::Status;
use crate::paper::day::PaperDay;
use crate::paper::error::PaperResult;
use crate::paper::journal::{BarStatement, Journal, StatedFill, bar_key};
use crate::paper::order_list::OrderList;
use crate::paper::settings::AccountSettings;

#[derive(Deserialize)]
struct PublishedValue {
    name: String,
    value: f64,
}

impl Status {
    /// The outcome of the `last_days`, or of all. Only the latter has a statement.
    pub(super) fn outcome(
        &self,
        journal: &Journal,
        last_days: Option<u32>,
    ) -> PaperResult<Outcome> {
        let strategy = &self.settings.strategy;
        let mut outcome = Outcome::new(strategy.broker.capital, strategy.days_per_year);
        outcome.days = journal.days(last_days)?;
        outcome.trades.clone_from(&self.trades);
        let open = self.states.iter().filter_map(|it| Some(it.position?.costs));
        for costs in self.trades.iter().map(|trade| trade.costs).chain(open) {
            let Costs { commission, borrow, slippage, interest, funding, .. } = costs;
            outcome.costs.commission += commission;
            outcome.costs.borrow += borrow;
            outcome.costs.slippage += slippage;
            outcome.costs.interest += interest;
            outcome.costs.funding += funding;
        }
        add_events(&mut outcome, journal)?;
        if last_days.is_none() {
            add_statement(&mut outcome, &self.settings, journal)?;
        }
        Ok(outcome)
    }
}

/// Adds the insolvency, the margin calls and the published values of the outcome's days.
fn add_events(outcome: &mut Outcome, journal: &Journal) -> PaperResult<()> {
    let Some(from) = outcome.days.first().map(|day| bar_key(day.stamp())) else { return Ok(()) };
    let days = &outcome.days;
    let place = |at: i64| days.binary_search_by_key(&at, |day| bar_key(day.stamp())).ok();
    if let Some((at, ())) = journal.drawn_events("insolvent", from)?.first() {
        outcome.insolvent_on = place(*at).map(|day| days[day].date);
    }
    for (at, IgnoredAny) in journal.drawn_events("margin-call", from)? {
        outcome.margin_calls.extend(place(at).map(|day| days[day].stamp()));
    }
    for (at, PublishedValue { name, value }) in journal.drawn_events("value", from)? {
        let series = match outcome.series.iter().position(|series| series.name == name) {
            Some(known) => known,
            None => {
                outcome.series.push(Series::new(name, vec![None; days.len()]));
                outcome.series.len() - 1
            }
        };
        if let Some(day) = place(at) {
            outcome.series[series].values[day] = Some(value);
        }
    }
    Ok(())
}

fn add_statement(
    outcome: &mut Outcome,
    settings: &AccountSettings,
    journal: &Journal,
) -> PaperResult<()> {
    let (mut statement, mut days) = (Statement::default(), outcome.days.iter());
    let add_bar = |bar: BarStatement| {
        let Some(day) = days.next() else { return };
        for StatedFill { ordered_by, symbol, shares, price, value, costs } in bar.fills {
            let mut fill = SymbolFill::new(day.stamp(), Symbol::new(symbol), shares, price, value);
            fill.ordered_by = ordered_by;
            if let Some((commission, slippage)) = costs {
                (fill.commission, fill.slippage) = (commission, slippage);
            }
            statement.fills.push(fill);
        }
        let holdings =
            bar.holdings.iter().map(|(symbol, shares, value)| (&**symbol, *shares, *value));
        statement.add_stored_bar(holdings, bar.margin_to_spare);
        outcome.costs.funding += bar.funding_of_closed.unwrap_or(0.0);
    };
    journal.each_statement(|day| statement_of(day, settings), add_bar)?;
    outcome.statement = Some(statement);
    Ok(())
}

/// The statement of a `day` of format 1 or 2, which traded only pairs of shares in dollars, and did
/// not keep each leg's costs.
fn statement_of(day: &PaperDay, settings: &AccountSettings) -> BarStatement {
    const ACTIONS: [Action; 3] =
        [Action::Enter(Side::Long), Action::Enter(Side::Short), Action::Exit];
    const CHANGES: [Action; 4] =
        [Action::Increase, Action::Reduce, Action::Rehedge, Action::Rescale];
    let (mut statement, [y, x]) = (BarStatement::default(), &settings.pair);
    for fill in &day.fills {
        let pair = fill.pair.clone().unwrap_or_else(|| spreadline_engine::Pair::new(y, x));
        let action = ACTIONS.into_iter().chain(CHANGES).find(|it| it.to_string() == fill.action);
        for leg in fill.listed_legs([y, x]).into_iter().filter(|leg| leg.shares != 0.0) {
            statement.fills.push(StatedFill {
                ordered_by: action.map(|action| (pair.clone(), action)),
                value: leg.shares * leg.price,
                symbol: leg.symbol,
                shares: leg.shares,
                price: leg.price,
                costs: None,
            });
        }
    }
    let list = OrderList::after(day, settings);
    let legs = Vec::from_iter(list.states.iter().flat_map(|state| state.held_legs()));
    for (symbol, shares) in list.holdings().iter() {
        let price = legs.iter().find(|leg| leg.symbol == symbol).map_or(f64::NAN, |leg| leg.price);
        statement.holdings.push((symbol.to_owned(), shares, shares * price));
    }
    statement
}
