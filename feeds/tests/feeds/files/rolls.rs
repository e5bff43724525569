//! Series of futures that run over several contracts.

use spreadline_engine::Date;

use super::{assert_warns, close, read, try_read};

/// Sixty days, with a new contract every twenty. `cells` gets a close that has no steps, one that
/// steps by `gap` at each roll, and the contract's month.
fn futures(header: &str, gap: f64, cells: impl Fn(f64, f64, usize) -> String) -> String {
    let days = Date::from_ymd_opt(2024, 1, 1).unwrap().iter_days().zip(0..60);
    let rows = days.map(|(date, day)| {
        let spliced = close(day) * (1.0 + gap).powi(day as i32 / 20 - 2);
        format!("{date},{}\n", cells(close(day), spliced, 202_403 + day / 20 * 3))
    });
    format!("{header}{}", String::from_iter(rows))
}

#[test]
fn steps_where_the_contract_changes_are_counted() {
    for (heading, gap) in [("Contract", 0.06), ("expiry", -0.06), ("instrument_id", 0.06)] {
        let header = format!("Date,Close,{heading}\n");
        let file = futures(&header, gap, |_, spliced, month| format!("{spliced:.4},{month}"));
        assert_warns(&read(file), &[heading, "2 rolls from 2024-01-21", "back-adjusted"]);
    }
}

#[test]
fn an_adjusted_series_and_a_single_contract_have_no_rolls_to_warn_of() {
    let header = "Date,Close,Contract\n";
    let adjusted = futures(header, 0.06, |close, _, month| format!("{close},{month}"));
    let spliced = futures(header, 0.06, |_, spliced, month| format!("{spliced:.4},{month}"));
    for prices in [read(adjusted), try_read(spliced, "where=Contract=202406").unwrap()] {
        assert_eq!(prices.warnings, Vec::<String>::new());
    }
}

#[test]
fn of_two_closes_with_no_heading_the_one_that_does_not_jump_is_taken() {
    let bar =
        |close: f64| format!("{:.4},{:.4},{:.4},{close:.4}", close - 0.1, close + 2.0, close - 2.0);
    let raw_last = futures("", 0.06, |close, spliced, _| format!("{},{spliced:.4}", bar(close)));
    let adjusted_last = futures("", 0.06, |close, spliced, _| format!("{},{close}", bar(spliced)));
    for file in [raw_last, adjusted_last] {
        assert_eq!(read(file).series[0].closes, Vec::from_iter((0..60).map(close)));
    }
}
