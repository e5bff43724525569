//! Single quotes and trades.

use super::intraday::{assert_refused, try_read};

const TICKS: [&str; 5] = [
    "2024-07-01 09:00:00.120,1.2501,1.2503\n",
    "2024-07-01 09:00:31.500,1.2503,1.2505\n",
    "2024-07-01 09:00:31.500,1.2502,1.2504\n",
    "2024-07-01 09:01:05.010,1.2506,1.2508\n",
    "2024-07-01 09:01:59.900,1.2504,1.2506\n",
];

fn closes(file: &str, words: &str) -> Vec<f64> {
    try_read(file, "1m", words).unwrap().series.remove(0).closes
}

#[test]
fn a_bar_closes_at_the_bid_of_its_last_tick() {
    let newest_first = String::from_iter(TICKS.into_iter().rev());
    for header in
        ["timestamp,bid,ask\n", "Time,Bid Price,Ask Price\n", "ts,bid_px_00,ask_px_00\n", ""]
    {
        for rows in [&TICKS.concat(), &newest_first] {
            assert_eq!(closes(&format!("{header}{rows}"), ""), [1.2502, 1.2504], "{header}");
        }
    }
    let file = format!("timestamp,bid,ask\n{}", TICKS.concat());
    assert_eq!(closes(&file, "price_column=ask"), [1.2504, 1.2506]);
    assert_eq!(closes(&file, "duplicates=first"), [1.2503, 1.2504]);
}

#[test]
fn ticks_of_two_venues_are_not_merged_but_buys_and_sales_are() {
    let ticks = |gap: f64| {
        let row = |n: u32| {
            let (venue, price) =
                if n.is_multiple_of(2) { ("east", 50.0) } else { ("west", 50.0 + gap) };
            format!("2024-07-01 09:00:{:02},{venue},{:.3}\n", 1 + n * 5, price + f64::from(n) / 1e3)
        };
        format!("time,venue,price\n{}", String::from_iter((0..10).map(row)))
    };
    let file = ticks(1.5)
        .replace("venue", "symbol,venue")
        .replace(",east", ",KO,east")
        .replace(",west", ",KO,west");
    assert_refused(&file, "1m", "", &["leaps back and forth", "--where \"venue=east\""]);
    assert_eq!(closes(&file, "where=venue=east"), [50.008]);
    assert_eq!(closes(&ticks(0.01), ""), [50.019]);
}

#[test]
fn metatraders_and_histdatas_ticks_are_read() {
    for file in [
        "time,bid,ask,last\n2024-07-01 09:00:01,1.2501,1.2503,0.0\n2024-07-01 09:00:02,1.2502,1.2504,0.0\n",
        "20240701 090001000,1.2501,1.2503,0\n20240701 090002001,1.2500,1.2503,0\n20240701 090002500,1.2502,1.2504,0\n",
    ] {
        assert_eq!(closes(file, ""), [1.2502]);
    }
}

#[test]
fn two_bars_with_one_stamp_are_still_refused() {
    let file = "Time,Close\n2024-07-01 09:00,60.5\n2024-07-01 09:00,61.5\n2024-07-01 09:01,62.5\n";
    for file in [file, &file.replace(":00,", ":00:59,").replace(":01,", ":01:59,")] {
        assert_refused(file, "1m", "", &["two prices", "--duplicates"]);
    }
}
