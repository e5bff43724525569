//! The same text gives the same bars, whether it is read as a file or a line at a time.

use std::io::Cursor;

use spreadline_engine::Bar;
use spreadline_feeds::align;
use spreadline_feeds::files::{ReadOptions, read_bytes};
use spreadline_feeds::live::{MarketFeed, MarketUpdate};
use tokio_stream::StreamExt;

use super::*;

const DAYS: [u32; 4] = [14, 15, 16, 17];

/// Checks a file's bars against those of a pair's lines and a universe's, and returns them.
async fn same_bars(text: &str, options: &ReadOptions) -> Vec<Bar> {
    let file = read_bytes("prices", text.as_bytes(), Some(&PAIR.map(String::from)), options);
    let file = file.unwrap_or_else(|error| panic!("{text}\n{error}"));
    let expected = align(&file.series[0], &file.series[1]).bars;

    let input = || Cursor::new(text.to_owned());
    let pair = LiveFeed::lines(PAIR, input(), options.clone()).filter_map(|update| match update {
        Ok(Update::Bar(day)) => Some(day.bar),
        Ok(_) => None,
        Err(error) => panic!("{text}\n{error}"),
    });
    assert_eq!(pair.collect::<Vec<_>>().await, expected, "a pair:\n{text}");

    let universe = MarketFeed::lines(&["Y", "X", "Z"], input(), options.clone());
    let universe =
        universe.warning_to(WarningChannel::silent()).filter_map(|update| match update {
            Ok(MarketUpdate::Bar(slice)) => slice.bar("Y", "X"),
            Ok(_) => None,
            Err(error) => panic!("{text}\n{error}"),
        });
    assert_eq!(universe.collect::<Vec<_>>().await, expected, "a universe:\n{text}");
    expected
}

/// `header`, and a `row` for each day, with its number in place of `DD`.
fn table(header: &str, row: &str) -> String {
    let rows = DAYS.map(|day| row.replace("DD", &day.to_string()));
    format!("{header}\n{}\n", rows.join("\n"))
}

fn closes() -> Vec<Bar> {
    DAYS.map(|day| Bar::new(march(day), f64::from(day) + 100.25, f64::from(day) + 0.5)).into()
}

#[tokio::test]
async fn separators_dates_and_line_ends_are_read_alike() {
    let dates = [
        "2022-03-DD",
        "DD.03.2022",
        "03/DD/2022",
        "202203DD",
        "DD-Mar-2022",
        "2022-03-DD 16:00:00",
    ];
    for (separator, mark) in [(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")] {
        for date in dates {
            for end in ["\n", "\r\n", "\r"] {
                let row = [date, &format!("1DD{mark}25"), &format!("DD{mark}5")].join(separator);
                let text = table(&["Date", "Y", "X"].join(separator), &row).replace('\n', end);
                assert_eq!(same_bars(&text, &ReadOptions::default()).await, closes(), "{text}");
            }
        }
    }
}

#[tokio::test]
async fn headers_and_cells_are_read_alike() {
    let layouts = [
        ("date,x,Other,y", "2022-03-DD,DD.5,7,1DD.25"),
        ("Y,X,date", "1DD.25,DD.5,2022-03-DD"),
        (",date,Y,X", "DD,2022-03-DD,1DD.25,DD.5"),
        ("Y,X", "2022-03-DD,1DD.25,DD.5"),
        ("date,Y,X,,", "2022-03-DD,1DD.25,DD.5,,"),
        ("date , Y , X", "2022-03-DD , 1DD.25 , DD.5"),
        ("date   Y   X", "2022-03-DD   1DD.25   DD.5"),
        (r#""date","Y","X""#, r#""Mar DD, 2022","$1DD.25","$DD.50""#),
        (r#""date,Y,X""#, r#""2022-03-DD,1DD.25,DD.5""#),
        ("Closing prices\n\n# From a broker\ndate,Y,X", "2022-03-DD,1DD.25,DD.5"),
        ("Year,Month,Day,Y,X", "2022,3,DD,1DD.25,DD.5"),
        ("date,Y_close,X_close", "2022-03-DD,1DD.25,DD.5"),
        ("Price,Close,Close\nTicker,Y,X\nDate,,", "2022-03-DD,1DD.25,DD.5"),
    ];
    for (header, row) in layouts {
        let text = table(header, row);
        assert_eq!(same_bars(&text, &ReadOptions::default()).await, closes(), "{text}");
    }
    let json = table("", r#"{"date": "2022-03-DD", "Y": 1DD.25, "X": DD.5}"#);
    assert_eq!(same_bars(json.trim_start(), &ReadOptions::default()).await, closes());
}

#[tokio::test]
async fn opens_gaps_and_times_of_day_are_read_alike() {
    let daily = ReadOptions::default();
    let text = table("date,Y_open,Y_close,X_open,X_close", "2022-03-DD,1DD,1DD.25,DD,DD.5");
    let bars = same_bars(&text, &daily).await;
    assert_eq!(bars[0], closes()[0].with_open(114.0, 14.0));

    for gap in ["2022-03-15,,", "2022-03-15,NaN,15.5", "\"2022-03-15\",\"\",\"\""] {
        let text = format!("date,Y,X\n2022-03-14,114.25,14.5\n{gap}\n2022-03-16,116.25,16.5\n");
        assert_eq!(same_bars(&text, &daily).await, [closes()[0], closes()[2]]);
    }

    let mut minutes = ReadOptions::default();
    minutes.timetable.interval = "1m".parse().unwrap();
    for (header, row) in [
        ("datetime,Y,X", "2022-03-14T10:DD:00Z,1DD.25,DD.5"),
        ("date,time,Y,X", "2022-03-14,10:DD,1DD.25,DD.5"),
    ] {
        assert_eq!(same_bars(&table(header, row), &minutes).await.len(), DAYS.len());
    }
}
