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
fn two_bars_with_one_stamp_are_still_refused() {
    let file = "Time,Close\n2024-07-01 09:00,60.5\n2024-07-01 09:00,61.5\n2024-07-01 09:01,62.5\n";
    assert_refused(file, "1m", "", &["two prices", "--duplicates"]);
}
