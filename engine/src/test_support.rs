//! Small actors and made-up prices for the engine's own tests.

use futures_util::FutureExt;

use crate::book::{Book, BookKind, PriceKey, SpreadTrader};
use crate::{
    Action, Actor, ActorResult, BrokerSettings, Context, Date, Error, Event, FillTiming, Hedge,
    Limits, Pair, Pipeline, PipelineBuilder, Quote, Record, Side, Stage, Stamp,
};

pub const CAPITAL: f64 = 10_000.0;
/// The dollars of Y in every entry. The hedge is one to one.
pub const NOTIONAL: f64 = 1_000.0;
pub const LONG: Action = Action::Enter(Side::Long);
pub const SHORT: Action = Action::Enter(Side::Short);

/// The day of January 2024 with this number.
pub fn day(number: u32) -> Stamp {
    Date::from_ymd_opt(2024, 1, number).unwrap().into()
}

/// No costs, and fills at `fill`.
pub fn terms(fill: FillTiming) -> BrokerSettings {
    BrokerSettings::default().with_capital(CAPITAL).with_cost(0.0).with_fill(fill)
}

pub fn same_close() -> BrokerSettings {
    terms(FillTiming::SameClose)
}

struct OneToOne;

impl Actor for OneToOne {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if let Event::DayStart = event {
            ctx.publish("equity_at_start", ctx.equity());
            ctx.set_hedge(Hedge::new(0.0, 1.0));
        }
        Ok(())
    }
}

/// Asks for each action on the day with its number.
struct Script(Vec<(u32, Action)>);

impl Actor for Script {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let Event::Spread(_) = event else { return Ok(()) };
        ctx.publish("equity_at_close", ctx.equity());
        let today = ctx.stamp();
        for (_, action) in self.0.iter().filter(|(number, _)| day(*number) == today) {
            match action {
                Action::Enter(side) => ctx.enter(*side),
                Action::Exit => ctx.exit("scripted"),
                Action::Increase => ctx.resize(2.0),
                Action::Reduce => ctx.resize(0.5),
                Action::Rehedge | Action::Rescale => ctx.rehedge(),
            }
        }
        Ok(())
    }
}

struct SameSize;

impl Actor for SameSize {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if event.is_entry() {
            ctx.order(NOTIONAL);
        }
        Ok(())
    }
}

/// The actors that follow `script`.
pub fn actors(terms: BrokerSettings, script: &[(u32, Action)]) -> PipelineBuilder {
    Pipeline::builder()
        .estimator(OneToOne)
        .actor(Stage::Signal, "script", Box::new(Script(script.to_vec())))
        .sizer(SameSize)
        .broker(terms)
}

/// Those actors, on the symbols A, B, C, … of these `columns`.
pub fn trader(
    columns: [usize; 2],
    terms: BrokerSettings,
    script: &[(u32, Action)],
) -> SpreadTrader {
    let [y, x] = columns.map(|column| ["A", "B", "C", "D"][column]);
    actors(terms, script).build_trader().unwrap().trading(Pair::new(y, x), columns.map(key))
}

pub fn key(column: usize) -> PriceKey {
    PriceKey { round: 0, column }
}

/// A book whose first round is `spreads`.
pub fn book(kind: BookKind, limits: Limits, spreads: Vec<SpreadTrader>) -> Book {
    let mut book = Book::new(kind, CAPITAL, 252.0, limits);
    book.begin_round(0, spreads);
    book
}

/// Plays the day with this number on each column's close. NaN stands for no price.
pub fn try_step(
    book: &mut Book,
    number: u32,
    closes: &[f64],
    is_last: bool,
) -> Result<(), Box<Error>> {
    let quote = |key: PriceKey| {
        let close = closes[key.column];
        (!close.is_nan()).then_some(Quote::new(close, None))
    };
    book.step(day(number), &quote, is_last).now_or_never().expect("these actors never wait")
}

/// The same on a bar that is not the last. Returns its decisions and their consequences, in words.
pub fn step(book: &mut Book, number: u32, closes: &[f64]) -> Vec<String> {
    try_step(book, number, closes, false).unwrap();
    decisions(book)
}

/// The last step's decisions and their consequences, in words, less the start of a round.
pub fn decisions(book: &Book) -> Vec<String> {
    let describe = |record: &Record| match &record.event {
        Event::Signal(signal) => Some(format!("signal {}", signal.action)),
        Event::Order(order) => Some(format!("order {}", order.action)),
        Event::Fill(fill) => Some(format!("fill {}", fill.action)),
        Event::Refusal(refusal) => Some(format!("refused: {}", refusal.reason)),
        Event::Trade(trade) => Some(format!("trade {:+.2} ({})", trade.net_pnl, trade.reason)),
        Event::Insolvent => Some("insolvent".to_owned()),
        _ => None,
    };
    book.records().iter().filter_map(describe).collect()
}

/// Each symbol that is held, with its shares.
pub fn holdings(book: &Book) -> Vec<(&str, f64)> {
    book.holdings().map(|(symbol, shares)| (symbol.as_str(), shares)).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "found {found}, expected {expected}");
}
