//! What an account will not do. Its file is then left as it was.

use super::*;

/// Expects `args` to fail with `phrases`, and to change no file.
#[track_caller]
fn assert_refused(desk: &Desk, args: &str, phrases: &[&str]) {
    let before = files(desk);
    assert_eq!(fed(desk, args, &sample_to("2019-01-31")).fails(1, phrases).stdout, "");
    assert!(files(desk) == before, "{args} changed a file");
}

fn edit(desk: &Desk, sql: &str) {
    Connection::open(desk.path("a.db")).unwrap().execute_batch(sql).unwrap();
}

#[test]
fn a_second_process_is_refused_and_the_first_carries_on() {
    let (desk, bars) = (Desk::new(), sample_to(HOLDING));
    let (early, late) = bars.split_at(bars.len() - 5);
    let first = Running::after(&desk, PAPER, early);
    fed(&desk, PAPER, &bars).fails(1, &["a.db: another process is running this account"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("a.db", desk.path("link.db")).unwrap();
        fed(&desk, &PAPER.replace("a.db", "link.db"), &bars).fails(1, &["another process"]);
    }
    first.trade(late);
    assert_matches(&desk.json(STATUS), &json!({ "running": true, "last_date": HOLDING }), "status");
    assert_same_account(&desk, &unbroken(&bars));
}

#[test]
fn changed_settings_are_refused_by_name() {
    let desk = unbroken(&sample_to(HOLDING));
    for (change, difference) in [
        ("--set signal.entry=2", "signal.entry is 2.15 in the account and 2.0 now"),
        ("--set broker.fill=next-close", "broker.fill is \"same-close\" in the account"),
        ("--set estimator.kind=kalman", "estimator.kind is \"static\" in the account"),
        ("--set guards.stop-loss.z=4", "guards.0 is unset in the account"),
        ("--set formation.from=2014-01-01", "formation.from is \"2013-01-01\" in the account"),
        ("--pair KO PEP", "pair is \"PEP KO\" in the account and \"KO PEP\" now"),
    ] {
        assert_refused(&desk, &format!("{PAPER} {change}"), &[difference]);
    }
    assert_refused(&desk, &PAPER.replace("2018", "2019"), &["start is \"2018-01-01\""]);
    let same = "paper covid --account a.db --feed stdin --set broker.capital=1e5 --pair pep ko";
    fed(&desk, same, &sample_to("2018-12-03")).ok();
}

#[test]
fn a_newer_format_is_refused() {
    let desk = unbroken(&sample_to("2018-01-31"));
    edit(&desk, "PRAGMA user_version = 4");
    for args in [PAPER, STATUS] {
        assert_refused(&desk, args, &["has format 4", "upgrade"]);
    }
}

#[test]
fn a_file_that_is_not_an_account_is_refused() {
    let makers: [fn(&Desk); 5] = [
        |desk| desk.write("a.db", HEADER.repeat(500)),
        |desk| desk.write("a.db", "x"),
        |desk| edit(desk, "CREATE TABLE bars (pub TEXT); PRAGMA user_version = 1"),
        |desk| edit(desk, "PRAGMA journal_mode = WAL; CREATE TABLE notes (text TEXT)"),
        |desk| std::fs::create_dir(desk.path("a.db")).unwrap(),
    ];
    for make in makers {
        let desk = Desk::new();
        make(&desk);
        for args in [PAPER, STATUS] {
            assert_refused(&desk, args, &["a.db: the file is not a Spreadline account"]);
        }
    }
    assert_refused(&Desk::new(), STATUS, &["no account there yet"]);
}

#[test]
fn a_journal_that_no_longer_replays_stops_the_account() {
    let original = std::fs::read(unbroken(&sample_to(HOLDING)).path("a.db")).unwrap();
    for (sql, day) in [
        (
            "UPDATE prices SET close = close * 1.01 WHERE at = unixepoch('2018-11-01') AND symbol = 'PEP'",
            "on 2018-11-01",
        ),
        (
            "UPDATE events SET data = json_set(data, '$.shares.x', 1) WHERE kind = 'fill'",
            "on 2018-10-02",
        ),
        ("DELETE FROM events WHERE kind = 'fill'", "on 2018-10-02"),
        ("DELETE FROM bars WHERE stamp = '2018-11-30'", "on 2018-11-30"),
    ] {
        let desk = Desk::new();
        desk.write("a.db", &original);
        edit(&desk, sql);
        assert_refused(&desk, PAPER, &["no longer gives its recorded fills", day]);
    }
}

#[test]
fn a_new_account_that_cannot_start_leaves_no_file() {
    let (desk, bars) = (Desk::new(), sample_to(HOLDING));
    let open_ended = "paper pep-ko --account a.db --feed stdin";
    let newest_first = Vec::from_iter(bars.iter().rev().copied());
    for (args, bars, status, phrase) in [
        (PAPER, &bars[1_300..], 1, "starts with the formation's days"),
        (PAPER, &bars[1_200..], 1, "the warm-up needs 65 days"),
        (open_ended, &bars[..500], 1, "formation runs to 2017-12-31"),
        (open_ended, &[], 1, "the feed gave no prices"),
        (PAPER, &[], 1, "the feed gave no prices"),
        (PAPER, &newest_first, 1, "send them oldest first"),
        (&format!("{PAPER} --set broker.fill=next-open"), &bars, 1, "need opening prices"),
        (&format!("{PAPER} --pair PEP KOO"), &bars, 1, "KOO"),
        (
            &PAPER.replace("pep-ko", "portfolio --set formation.lookback=9000y"),
            &bars,
            2,
            "is not a length",
        ),
        (&PAPER.replace("2018", "2017"), &bars, 2, "look-ahead"),
        (&PAPER.replace("stdin", "file"), &bars, 2, "--prices"),
        (&format!("{PAPER} --pace 1"), &bars, 2, "--pace is for --feed demo"),
    ] {
        fed(&desk, args, bars).fails(status, &[phrase]);
        assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 1, "{args}");
    }
}

#[test]
fn a_bad_line_stops_the_account_after_the_days_before_it() {
    let (desk, bars) = (Desk::new(), sample_to(HOLDING));
    desk.write("bad.csv", format!("{HEADER}{}2018-12-03,abc,40\n2018-12-04,99,40\n", rows(&bars)));
    let line = format!("line {}", bars.len() + 2);
    Ran::of(desk.command(PAPER).stdin(File::open(desk.path("bad.csv")).unwrap()))
        .fails(1, &[&line, "abc"]);
    assert_same_account(&desk, &unbroken(&bars));
    assert_says(&desk.run(STATUS).ok().stdout, &["When it last ran", &line]);
}

#[test]
fn a_portfolios_table_must_have_a_column_for_each_symbol() {
    let mut case = Case::portfolio();
    let desk = case.desk();
    let long =
        String::from_iter(case.stamps[..70].iter().map(|day| format!("{day},A,10\n{day},B,20\n")));
    desk.write("long.csv", format!("date,symbol,close\n{long}"));
    Ran::of(desk.command(&case.paper("stdin")).stdin(File::open(desk.path("long.csv")).unwrap()))
        .fails(1, &["came twice in a row, for different symbols"]);

    case.scenario = case.scenario.replace("size = 3", "symbols = ['S000', 'S001', 'NOPE']");
    assert_says(&case.feed(&case.desk(), 70).stderr, &["no column for NOPE"]);
}

#[test]
fn a_portfolios_start_outside_its_prices_is_named() {
    let case = Case::portfolio();
    let desk = case.desk();
    desk.write("p.csv", case.table(case.live()));
    for (start, phrase) in [
        ("2030-01-01", "where the history for --start 2030-01-01 begins"),
        ("1999-01-01", "--start 1999-01-01 is too early: the feed's prices begin on 2000-01-03"),
    ] {
        let args = case.paper("file --prices p.csv --once").replace(case.start, start);
        desk.run(&args).fails(1, &[phrase]);
    }
}
