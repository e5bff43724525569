use crate::screen::{MARKET, UNIVERSE, market};
use crate::support::*;

/// Expects `count` shards of `screen`, merged last first, to print and write what it does whole.
#[track_caller]
fn assert_merges_exactly(desk: &Desk, screen: &str, count: usize, top: &str) {
    let whole = desk.run(&format!("{screen} {top} --out whole")).ok();
    let (mut folders, mut tested) = (String::new(), Vec::new());
    for number in (1..=count).rev() {
        let shard = desk.json(&format!("{screen} --shard {number}/{count} --out {count}-{number}"));
        tested.extend(shard["tested"].as_u64());
        folders += &format!(" {count}-{number}");
    }
    assert!(tested.iter().max().unwrap() - tested.iter().min().unwrap() <= 2, "{tested:?}");
    assert_eq!(desk.run(&format!("merge{folders} {top} --out merged")).ok().stdout, whole.stdout);
    for file in std::fs::read_dir(desk.path("whole")).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        assert!(
            desk.read(&format!("whole/{name}")) == desk.read(&format!("merged/{name}")),
            "{name}"
        );
    }
}

#[test]
fn shards_merge_into_the_single_machine_result_byte_for_byte() {
    let desk = market(1);
    assert_merges_exactly(&desk, MARKET, 1, "");
    assert_merges_exactly(&desk, &format!("{MARKET} --trade-from 2002-01-01"), 4, "--top all");
    desk.write("sectors.csv", "Y0,Oil\nX0,Oil\nY5,Oil");
    assert_merges_exactly(&desk, &format!("{MARKET} --groups sectors.csv"), 5, "");
}

#[test]
#[ignore = "needs ../shared"]
fn the_universe_merges_exactly() {
    assert_merges_exactly(&Desk::new(), UNIVERSE, 3, "--top 20000 --json");
}

#[test]
fn the_prices_may_lie_in_another_folder_on_each_machine() {
    let desk = market(2);
    desk.write("elsewhere/market.csv", desk.read("market.csv"));
    desk.run(&format!("{} --shard 1/2 --out 1", MARKET.replace("market", "elsewhere/market"))).ok();
    desk.run(&format!("{MARKET} --shard 2/2 --out 2 --threads 1")).ok();
    assert_eq!(desk.json("merge 1 2"), desk.json(MARKET));
}

#[test]
fn anything_but_one_whole_screen_is_refused() {
    let desk = market(3);
    let shard =
        |screen: &str, shard, out| desk.run(&format!("{screen} --shard {shard} --out {out}")).ok();
    let later = format!("{MARKET} --trade-from 2002-01-01");
    shard(&later, "1/2", "first");
    shard(&later, "2/2", "second");
    shard(&later, "1/2", "again");
    shard(&later, "2/3", "third");
    shard(&later.replace("2001-12-31", "2001-12-01"), "2/2", "window");
    shard(&format!("{later} --beta positive"), "2/2", "filter");
    shard(&format!("{later} --set broker.cost=0"), "2/2", "strategy");
    desk.write("market.csv", desk.read("market.csv").replacen(",50.", ",51.", 1));
    shard(&later, "2/2", "prices");
    let bytes = std::fs::read(desk.path("second/shard.bin")).unwrap();
    desk.write("cut/shard.bin", &bytes[..bytes.len() / 2]);
    desk.write("empty/shard.bin", "");
    desk.write("killed/.unfinished-1/shard.bin", &bytes);

    for (folders, phrases) in [
        ("", &["shard 2/2 is missing"][..]),
        ("second again", &["again: shard 1/2 is repeated"]),
        ("first", &["shard 1/2 is repeated"]),
        ("third", &["third:", "another number of shards"]),
        ("window", &["window:", "other settings (`window.to`)"]),
        ("filter", &["other settings (`filter.beta`)"]),
        ("strategy", &["other settings (`later.strategy.broker.cost`)"]),
        ("prices", &["prices:", "from other prices"]),
        ("cut", &["cut:", "half-written"]),
        ("empty", &["half-written"]),
        ("killed", &["killed:", "has not finished"]),
        ("absent", &["absent:", "no such folder"]),
    ] {
        let ran = desk.run(&format!("merge first {folders} --json --out out")).fails(1, phrases);
        assert!(ran.stdout.is_empty() && !desk.path("out/summary.json").exists());
    }
    desk.run("merge first second").ok();
}
