//! Numbers that pass for prices or dates, and are not.

use super::{assert_refused, assert_says, assert_warns, days, priced, read, try_read};

#[test]
fn returns_are_called_returns() {
    let returns = priced(&["0.12", "-0.35", "0.61", "-0.08", "0.27"]);
    assert_refused(returns, &["line 3", "look like returns"]);
    assert_refused(priced(&["0.12%", "-0.35%"]), &["look like returns"]);
    let one_negative = priced(&["20.1", "18.2", "-37.6", "10.0", "13.7"]);
    assert_refused(one_negative, &["line 4", "not above zero"]);
}

#[test]
fn a_count_since_midnight_is_no_date() {
    for (start, step) in [
        (34_200_u64, 60),
        (34_200_000, 60_000),
        (36_000_000, 3_600_000),
        (34_200_000_000, 1_000_000),
        (34_200_000_000_123, 1_234_567_891),
    ] {
        let rows = (0..6).map(|row| format!("{},{}.5\n", start + row * step, 60 + row));
        assert_refused(String::from_iter(rows), &["line 1", "since midnight", "no date"]);
    }
    assert_refused("time,price\n34200.5,60.5\n34260.5,61.5\n34320.5,62.5\n", &["since midnight"]);
    let of_1971 = read("Date,Close\n34300800,60.5\n34387200,61.5\n34473600,62.5\n");
    assert_eq!(days(&of_1971), ["1971-02-02", "1971-02-03", "1971-02-04"]);
}

#[test]
fn prices_in_billionths_get_a_warning_and_an_option() {
    let file =
        "Date,Open,Close\n2024-01-02,61950000000,62030000000\n2024-01-03,62000000000,61940000000\n";
    assert_warns(&read(file), &["62030000000", "--scale", "1e-9"]);
    let scaled = try_read(file, "scale=1e-9").unwrap();
    assert_eq!(scaled.series[0].closes, [62.03, 61.94]);
    assert_eq!(scaled.series[0].opens, [Some(61.95), Some(62.0)]);
    for sound in
        [scaled, try_read(file, "scale=1").unwrap(), read(priced(&["140123000", "141200000"]))]
    {
        assert_eq!(sound.warnings, Vec::<String>::new());
    }
    assert_says(&try_read(file, "scale=0").unwrap_err().to_string(), &["scale", "above zero"]);
}

#[test]
fn rows_of_two_venues_are_told_to_keep_the_busier() {
    let rows = (2..6).map(|day| {
        format!("2024-01-0{day},8,6{day}.25,30{day}\n2024-01-0{day},7,6{day}.5,9000{day}\n")
    });
    let file = format!("Date,publisher_id,Close,Volume\n{}", String::from_iter(rows));
    let refusal = try_read(&file, "").unwrap_err().to_string();
    assert_says(&refusal, &["--where \"publisher_id=7\""]);
    assert!(!refusal.contains("--duplicates"), "{refusal}");
    let busier = try_read(&file, "where=publisher_id=7").unwrap();
    assert_eq!(busier.series[0].closes, [62.5, 63.5, 64.5, 65.5]);
}

#[test]
fn full_width_digits_are_digits() {
    let prices =
        read("日付,終値\n２０２４／０１／０４,６１．５\n２０２４年１月５日,\"１，０６２．５\"\n");
    assert_eq!(days(&prices), ["2024-01-04", "2024-01-05"]);
    assert_eq!(prices.series[0].closes, [61.5, 1062.5]);
}
