//! `status --orders --holdings` mends what a user really holds.

use super::*;

const MEND: &str = "status --account a.db --orders --holdings h.csv";

/// A desk whose account holds shares and has orders due, and what it is to hold after those.
fn desk_with_orders() -> (Desk, Shares) {
    let case = Case::netted_year();
    let desk = case.desk();
    for count in case.first() + 10.. {
        case.feed(&desk, count);
        let (mut wanted, due) = (holdings(&desk), orders(&desk));
        if wanted.len() > 2 && !due.is_empty() {
            add(&mut wanted, &due);
            return (desk, wanted);
        }
    }
    unreachable!()
}

fn write_holdings(desk: &Desk, shares: &Shares) {
    let rows = shares.iter().map(|(symbol, count)| format!("{symbol},{count},1.5\n"));
    desk.write("h.csv", format!("Symbol,Quantity,Last Price\n{}", rows.collect::<String>()));
}

#[test]
fn the_orders_bring_any_holdings_to_what_the_account_will_hold() {
    let (desk, wanted) = desk_with_orders();
    let held = holdings(&desk);
    write_holdings(&desk, &held);
    assert_eq!(shares_in(&desk.run(MEND).ok().stdout), orders(&desk));

    let partly_filled = held.iter().map(|(symbol, count)| (symbol.clone(), (count / 3.0).round()));
    for mut own in [Shares::new(), partly_filled.collect(), wanted.clone()] {
        write_holdings(&desk, &own);
        add(&mut own, &shares_in(&desk.run(MEND).ok().stdout));
        assert_eq!(own, wanted);
    }
}

#[test]
fn a_symbol_that_the_account_does_not_trade_is_left_alone_and_named() {
    let (desk, mut own) = desk_with_orders();
    own.insert("AAPL".into(), 50.0);
    write_holdings(&desk, &own);
    let ran = desk.run(MEND).ok();
    assert_eq!(shares_in(&ran.stdout), Shares::new());
    assert_says(&ran.stderr, &["left alone", "AAPL"]);
}

#[test]
fn a_symbol_of_an_earlier_round_is_sold() {
    let case = Case::portfolio().with("broker.order_in=shares");
    let (desk, mut own) = (case.desk(), Shares::new());
    case.feed(&desk, case.first() + 15);
    let early = holdings(&desk);
    case.feed(&desk, case.live());
    let mut wanted = holdings(&desk);
    add(&mut wanted, &orders(&desk));
    assert!(early.keys().any(|symbol| !wanted.contains_key(symbol)));
    write_holdings(&desk, &early);
    add(&mut own, &early);
    add(&mut own, &shares_in(&desk.run(MEND).ok().stdout));
    assert!(are_same(&own, &wanted));
}

#[test]
fn a_bad_file_is_refused_and_the_account_stays_as_it_was() {
    let (desk, _) = desk_with_orders();
    for (text, phrase) in [
        ("Symbol,Quantity\nS001,many\n", "many"),
        ("Symbol,Price\nS001,3\n", "shares"),
        ("", "empty"),
    ] {
        desk.write("h.csv", text);
        let before = files(&desk);
        desk.run(MEND).fails(1, &["h.csv", phrase]);
        assert!(files(&desk) == before);
    }
    desk.run(&format!("{STATUS} --orders --holdings absent.csv")).fails(1, &["absent.csv"]);
}

#[test]
fn holdings_that_look_split_get_a_warning() {
    let (desk, _) = desk_with_orders();
    let largest = holdings(&desk).into_iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let (symbol, held) = largest.unwrap();
    for (factor, is_warned_of) in
        [(4.0, true), (1.5, true), (0.1, true), (1.0, false), (0.7, false), (-2.0, false)]
    {
        write_holdings(&desk, &[(symbol.clone(), (held * factor).trunc())].into());
        assert_eq!(desk.run(MEND).ok().stderr.contains("has split"), is_warned_of, "{factor}");
    }
}
