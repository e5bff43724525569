//! Whatever happens to the process, no committed day is lost.
#![cfg(unix)]

use std::ops::Range;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use rand::{Rng, SeedableRng};

use super::*;

const KILLS: usize = 50;

/// Sends the desk's program a `table` of ever more of the `traded` rows, and ends each run with
/// SIGKILL: one in five while it starts, the others while it trades. `label` starts a row's line.
fn kill(
    desk: &Desk,
    args: &str,
    (kills, seed): (usize, u64),
    traded: Range<usize>,
    table: impl Fn(usize) -> String,
    label: impl Fn(usize) -> String,
) {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let stride = traded.len() / kills;
    for round in 0..kills {
        let reached = traded.start + round * stride;
        let mut running = Running::start(desk.command(args));
        running.send(table(reached + stride));
        let longest = if round % 5 == 0 {
            20_000 * (1 + round as u64 / 5)
        } else {
            running.line_with(&label(reached + random.random_range(0..stride / 2)));
            2_000
        };
        std::thread::sleep(Duration::from_micros(random.random_range(0..longest)));
        running.child.kill().unwrap();
        assert_eq!(running.child.wait().unwrap().signal(), Some(9), "round {round}");
    }
}

fn killed_fifty_times(bars: &[Bar]) -> Desk {
    let (desk, first) = (Desk::new(), bars.partition_point(|bar| bar.date < date("2018-01-01")));
    let table = |count| HEADER.to_owned() + &rows(&bars[..count]);
    kill(&desk, PAPER, (KILLS, 5), first..bars.len(), table, |row| bars[row].date.to_string());
    fed(&desk, PAPER, bars).ok();
    desk
}

/// Kills an account of each of `cases` again and again. Set `KILLS=1000` for the long version.
fn assert_kills_change_nothing(cases: [Case; 2]) {
    const EACH: usize = 20;
    let kills = std::env::var("KILLS").map_or(2 * EACH, |kills| kills.parse().unwrap());
    for case in cases {
        let expected = case.unbroken();
        case.assert_replayed(&expected);
        for seed in 0..kills.div_ceil(2 * EACH) as u64 {
            let (desk, traded) = (case.desk(), case.first()..case.live());
            let label = |row| case.label(row).to_owned();
            kill(
                &desk,
                &case.paper("stdin"),
                (EACH, seed),
                traded,
                |count| case.table(count),
                label,
            );
            case.feed(&desk, case.live());
            assert_same_account(&desk, &expected);
        }
    }
}

#[test]
fn a_killed_portfolio_and_a_killed_hourly_pair_equal_their_replays() {
    assert_kills_change_nothing([Case::portfolio(), Case::hourly()]);
}

#[test]
fn a_killed_factor_book_and_a_killed_hourly_portfolio_with_funding_equal_their_replays() {
    let in_shares = "broker.order_in=shares broker.lot=1";
    assert_kills_change_nothing([
        Case::factor_book(8).with(in_shares),
        Case::hourly_portfolio().with_funding(),
    ]);
}

#[test]
fn a_day_that_was_printed_outlasts_a_kill_while_a_reader_is_open() {
    let (desk, bars) = (Desk::new(), sample_to("2018-02-28"));
    let (early, late) = bars.split_at(bars.len() - 5);
    let running = Running::after(&desk, PAPER, early);
    let reader = Connection::open(desk.path("a.db")).unwrap();
    reader.execute_batch("BEGIN; SELECT count(*) FROM days").unwrap();
    late.chunks(1).for_each(|day| running.trade(day));
    drop(running);
    assert_same_account(&desk, &unbroken(&bars));
}

#[test]
fn an_account_killed_fifty_times_equals_one_that_never_was() {
    // A short history keeps the 51 starts quick.
    let bars = sample_to("2019-06-28").split_off(1_100);
    let expected = unbroken(&bars);
    assert_ne!(expected.json(STATUS)["trade_count"], 0);
    assert_same_account(&killed_fifty_times(&bars), &expected);
}

#[test]
#[ignore = "needs ../shared"]
fn the_papers_equity_survives_fifty_kills() {
    let (bars, equity) = published();
    let desk = killed_fifty_times(Window::new(date("2013-01-01"), Date::MAX).of(&bars));
    let expected = json!({ "last_date": "2022-12-29", "equity": equity });
    assert_matches(&desk.json(STATUS), &expected, "status");
}

#[test]
fn a_killed_account_is_one_whole_file_again_once_it_has_been_read() {
    let (desk, copy) = (Desk::new(), Desk::new());
    drop(Running::after(&desk, PAPER, &sample_to("2018-01-31")));
    assert_eq!(desk.json(STATUS)["running"], false);
    assert!(!desk.path("a.db-wal").exists());
    std::fs::copy(desk.path("a.db"), copy.path("a.db")).unwrap();
    assert_eq!(copy.json(STATUS)["last_date"], "2018-01-31");
}

#[test]
fn a_request_to_stop_ends_the_program_well_and_leaves_the_position_open() {
    let bars = sample_to("2019-03-29");
    let expected = unbroken(&bars);
    for signal in ["-TERM", "-INT"] {
        let desk = Desk::new();
        let mut running = Running::after(&desk, PAPER, &sample_to(HOLDING));
        let kill = format!("kill {signal} {}", running.child.id());
        Ran::of(Command::new("sh").args(["-c", &kill])).ok();
        assert_eq!(running.end(), Some(0));
        running.remark_with("its long position stays open");
        assert_eq!(
            std::fs::read_dir(desk.path("")).unwrap().count(),
            1,
            "only the account is left"
        );
        let status =
            json!({ "last_date": HOLDING, "running": false, "position": { "side": "long" } });
        assert_matches(&desk.json(STATUS), &status, "status");
        fed(&desk, PAPER, &bars).ok();
        assert_same_account(&desk, &expected);
    }
}

/// A limit on the size of files makes writes fail part-way, as a full disk does.
#[test]
fn a_full_disk_loses_no_committed_day() {
    let bars = sample_to("2020-12-31");
    let desk = Desk::new();
    desk.write_pair("input.csv", ["PEP", "KO"], &bars);
    let mut last_shown = None;
    for blocks in [8, 100, 700, 1_100, 1_500] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {PAPER} < input.csv");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_spreadline")]).current_dir(desk.path(""));
        let ran = Ran::of(&mut shell).fails(1, &["a.db", "free some disk space"]);
        last_shown = ran.stdout.lines().last().map(|line| line[..10].to_owned()).or(last_shown);
        if let Some(shown) = &last_shown {
            assert_eq!(desk.json(STATUS)["last_date"], **shown);
        }
    }
    assert!(last_shown.is_some(), "the disk never filled while trading");
    fed(&desk, PAPER, &bars).ok();
    assert_same_account(&desk, &unbroken(&bars));
}
