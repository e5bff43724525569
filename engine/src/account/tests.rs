use super::*;
use crate::market::{SpreadKind, SpreadLegs};
use crate::test_support::{CAPITAL, assert_near, day, terms};
use crate::{Event, Fill, Hedge, Legs, Pair, Side, Trade};

fn free() -> BrokerSettings {
    terms(FillTiming::SameClose)
}

fn account() -> Account {
    Account::new(CAPITAL, Limits::default())
}

fn open(account: &mut Account, y: &str, x: &str, terms: BrokerSettings) -> SpreadId {
    let pair = Pair::new(y, x);
    account.open_ledger(pair.clone(), SpreadLegs::of_pair(&pair), terms)
}

fn entry(side: Side, notional: f64, beta: f64) -> Entry {
    Entry { side, notional, hedge: Hedge::new(0.0, beta), z: 0.0, scale: 1.0, shares: None }
}

fn fill(account: &mut Account, spread: SpreadId, order: Instruction, prices: &[f64]) -> Vec<Event> {
    let weights = account.ledger(spread).spread_legs.weights();
    let of_x = prices.iter().zip(weights).map(|(price, weight)| price.powf(*weight)).product();
    account.set_prices(spread, PricePoint { of_legs: prices, of_x, unpriced: &[] });
    account.accept(spread, order, day(1));
    account.fill(spread, BarPoint::Close(day(1)))
}

fn enter(account: &mut Account, spread: SpreadId, entry: Entry, prices: &[f64]) -> Fill {
    match fill(account, spread, Instruction::Enter(entry), prices)[..] {
        [Event::Fill(fill)] => fill,
        ref other => panic!("expected a fill, not {other:?}"),
    }
}

fn exit(account: &mut Account, spread: SpreadId, prices: &[f64]) -> Trade {
    let order = Instruction::Exit { reason: "done".into(), is_liquidation: false };
    match &fill(account, spread, order, prices)[..] {
        [Event::Fill(_), Event::Trade(trade)] => Trade::clone(trade),
        other => panic!("expected a fill and a trade, not {other:?}"),
    }
}

fn holdings(account: &Account) -> Vec<(&str, f64)> {
    account.holdings().map(|(symbol, shares)| (symbol.as_str(), shares)).collect()
}

#[test]
fn an_entry_moves_cash_into_shares_and_costs_only_its_commission() {
    let mut account = account();
    let spread = open(&mut account, "A", "B", free().with_cost(0.01));
    let fill = enter(&mut account, spread, entry(Side::Long, 1_000.0, 0.5), &[100.0, 50.0]);

    assert_eq!((fill.shares, fill.commission), (Legs::new(10.0, -10.0), 15.0));
    assert_eq!(holdings(&account), [("A", 10.0), ("B", -10.0)]);
    let mark = account.mark();
    assert_eq!((mark.equity, mark.cash), (9_985.0, 9_485.0));
    assert_eq!((mark.exposure.gross, mark.exposure.net), (1_500.0, 500.0));
}

#[test]
fn a_trade_s_profit_is_the_change_in_equity_after_every_cost() {
    let mut account = account();
    let terms = free().with_cost(0.001).with_slippage(0.01).with_borrow_rate(0.036);
    let spread = open(&mut account, "A", "B", terms);
    let fill = enter(&mut account, spread, entry(Side::Long, 1_010.0, 0.99 / 1.01), &[100.0, 50.0]);
    assert_near(fill.shares.y, 10.0);
    assert_near(fill.shares.x, -20.0);

    // $1,000 of B is short for three nights, at 0.01% a night.
    assert_near(account.charge_nights(spread, day(1), day(4)).unwrap().borrow, 0.3);

    let trade = exit(&mut account, spread, &[110.0, 50.0]);
    assert_near(trade.gross_pnl, 100.0);
    assert_near(trade.costs.slippage, 10.0 + 10.0 + 11.0 + 10.0);
    assert_near(trade.costs.commission, 0.001 * (1_010.0 + 990.0 + 1_089.0 + 1_010.0));
    assert_near(trade.net_pnl, 100.0 - 41.0 - 4.099 - 0.3);
    assert_near(account.equity(), CAPITAL + trade.net_pnl);
}

#[test]
fn holdings_net_a_symbol_over_its_spreads() {
    let mut account = account();
    let first = open(&mut account, "A", "B", free());
    let second = open(&mut account, "C", "A", free());
    enter(&mut account, first, entry(Side::Long, 1_000.0, 1.0), &[100.0, 50.0]);
    enter(&mut account, second, entry(Side::Long, 400.0, 1.0), &[20.0, 100.0]);
    assert_eq!(holdings(&account), [("A", 6.0), ("B", -20.0), ("C", 20.0)]);

    exit(&mut account, first, &[100.0, 50.0]);
    assert_eq!(holdings(&account), [("A", -4.0), ("C", 20.0)]);
}

#[test]
fn symbols_that_differ_in_letter_case_are_two_holdings() {
    let mut account = account();
    let spread = open(&mut account, "QXPB", "QXpB", free());
    enter(&mut account, spread, entry(Side::Long, 1_000.0, 1.0), &[100.0, 50.0]);
    assert_eq!(holdings(&account), [("QXPB", 10.0), ("QXpB", -20.0)]);
}

#[test]
fn rounding_leaves_no_holding_once_every_position_is_closed() {
    let mut account = account();
    let spreads = [0.1, 0.2].map(|notional| {
        let spread = open(&mut account, "A", "B", free());
        enter(&mut account, spread, entry(Side::Long, notional, 1.0), &[1.0, 1.0]);
        spread
    });
    for spread in spreads {
        exit(&mut account, spread, &[1.0, 1.0]);
    }
    assert_eq!(holdings(&account), []);
}

#[test]
fn each_of_three_legs_is_filled_charged_and_held() {
    let mut account = account();
    let hedge = [("B".into(), 0.75), ("C".into(), -0.25)];
    let (legs, _) = SpreadLegs::blend(SpreadKind::Basket, "A".into(), &hedge).unwrap();
    let spread = account.open_ledger(
        Pair::new("A", "B+C"),
        legs,
        free().with_min_cost(2.0).with_borrow_rate(0.36),
    );
    let fill = enter(&mut account, spread, entry(Side::Long, 1_000.0, 2.0), &[100.0, 50.0, 20.0]);

    assert_eq!(holdings(&account), [("A", 10.0), ("B", -30.0), ("C", 25.0)]);
    assert_eq!(fill.commission, 6.0);
    // Actors see $2,000 of the blend sold short.
    assert_near(fill.prices.x, 50_f64.powf(0.75) / 20_f64.powf(0.25));
    assert_near(fill.shares.x * fill.prices.x, -2_000.0);

    assert_eq!(account.charge_nights(spread, day(1), day(2)).unwrap().borrow, 1.5);
    let trade = exit(&mut account, spread, &[101.0, 48.0, 24.0]);
    assert_near(trade.net_pnl, 10.0 + 60.0 + 100.0 - 12.0 - 1.5);
    assert_near(account.equity(), CAPITAL + trade.net_pnl);
}

#[test]
fn no_leg_fills_if_one_is_less_than_a_lot() {
    let mut account = account();
    let spread = open(&mut account, "A", "B", free().with_lot(1.0));
    let order = Instruction::Enter(entry(Side::Long, 1_000.0, 1.0));
    let events = fill(&mut account, spread, order, &[100.0, 2_000.0]);

    assert!(matches!(events[..], [Event::Refusal(_)]), "{events:?}");
    assert_eq!((holdings(&account), account.mark().cash), (vec![], CAPITAL));
}

#[test]
fn a_waiting_entry_counts_towards_the_limits_until_it_is_cancelled() {
    let mut account = Account::new(CAPITAL, Limits::new(None, Some(0.5)));
    let spread = open(&mut account, "A", "B", terms(FillTiming::NextClose));
    account.accept(spread, Instruction::Enter(entry(Side::Long, 1_500.0, 1.0)), day(1));

    let [fits, too_large] =
        [1_000.0, 1_001.0].map(|notional| Instruction::Enter(entry(Side::Short, notional, 1.0)));
    assert_eq!(account.limit_broken_by(spread, &fits, CAPITAL), None);
    assert_eq!(account.limit_broken_by(spread, &too_large, CAPITAL), Some(Limits::TOO_LARGE));
    let withdrawn = account.withdraw(spread, |_, _| true).unwrap();
    assert_eq!(withdrawn.instruction.action(), crate::Action::Enter(Side::Long));
    assert_eq!(account.limit_broken_by(spread, &too_large, CAPITAL), None);
}

#[test]
fn the_profit_of_a_round_outlasts_its_ledgers() {
    let mut account = account();
    let spread = open(&mut account, "A", "B", free());
    enter(&mut account, spread, entry(Side::Short, 1_000.0, 1.0), &[100.0, 50.0]);
    exit(&mut account, spread, &[90.0, 50.0]);
    account.close_ledgers(&[spread]);
    assert_eq!((account.equity(), account.mark().cash), (10_100.0, 10_100.0));
}
