//! Rates and other series count as the account first saw them.

use super::*;

const FILTER: &str = r#"data.vix=vix.csv guards=[{kind="filter",data="vix",below=28}]"#;

fn wave(row: f64) -> f64 {
    30.0 + 10.0 * (row / 4.0).sin()
}

#[test]
fn a_series_that_is_revised_or_cut_short_changes_no_bar_that_was_traded() {
    let case = Case::lone(2).with(FILTER).with_series("vix.csv", &["vix"], wave);
    let (desk, row) = (case.desk(), case.first() + 60);
    case.feed(&desk, row);
    let revised = Case::lone(2)
        .with_series("vix.csv", &["vix"], |at| if at < row as f64 { 99.0 } else { wave(at) });
    desk.write("vix.csv", &revised.files[0].1);
    case.feed(&desk, row + 20);
    let lines = Vec::from_iter(case.files[0].1.lines());
    desk.write("vix.csv", format!("{}\n{}\n", lines[0], lines[row + 10..].join("\n")));
    case.feed(&desk, case.live());
    assert_same_account(&desk, &case.unbroken());
}

#[test]
fn a_running_account_reads_what_is_added_to_a_file() {
    let case = Case::lone(2).with(FILTER).with_series("vix.csv", &["vix"], wave).with_funding();
    let (desk, row) = (case.desk(), case.first() + 10);
    for (name, text) in &case.files {
        desk.write(name, &text[..text.find(case.label(row)).unwrap()]);
    }
    let running = Running::start(desk.command(&case.paper("stdin")));
    running.send(case.table(row));
    running.line_with(case.label(row - 1));
    for (name, text) in &case.files {
        desk.write(name, text);
    }
    running.send(case.rows(row..case.live()));
    running.line_with(case.label(case.live() - 1));
    case.assert_replayed(&desk);
}

#[test]
fn a_late_funding_rate_is_charged_when_it_comes_and_a_restart_gives_the_same_account() {
    let case = Case::lone(2).with_funding().with("sizer.kind=fixed sizer.exposure=0.5");
    let (prompt, rates) = (case.desk(), &case.files[0].1);
    let is_held = |row| {
        case.feed(&prompt, row);
        !holdings(&prompt).is_empty() && orders(&prompt).is_empty()
    };
    let row = (case.first() + 1..).find(|row| is_held(*row)).unwrap();
    let late = case.desk();
    late.write("funding.csv", &rates[..rates.find(case.label(row)).unwrap()]);
    let equity = |desk: &Desk, count| {
        case.feed(desk, count);
        desk.json(STATUS)["equity"].as_f64().unwrap()
    };
    assert_ne!(equity(&late, row + 1), equity(&prompt, row + 1));

    late.write("funding.csv", rates);
    assert!((equity(&late, row + 2) - equity(&prompt, row + 2)).abs() < 1e-8);
    assert_says(&late.json(STATUS)["notes"].to_string(), &["funding", "late"]);
    let before = results(&late);
    case.feed(&late, case.live());
    assert!(results(&late).starts_with(&before));
}

#[test]
fn a_file_that_cannot_be_read_stops_a_new_account_and_leaves_none() {
    let case = Case::lone(2).with(FILTER);
    let desk = case.desk();
    desk.write("vix.csv", "date,vix\n2000-01-03,high\n2000-01-04,20\n");
    desk.write("p.csv", case.table(case.live()));
    desk.run(&case.paper("file --prices p.csv --once")).fails(1, &["vix.csv", "high"]);
    assert!(!desk.path("a.db").exists());
}

#[test]
fn a_feed_that_lacks_an_exchange_rate_is_refused() {
    let case = Case::lone(2).with("instruments.S001.currency=GBP");
    let desk = case.desk();
    desk.write("p.csv", case.table(case.live()));
    desk.run(&case.paper("file --prices p.csv --once")).fails(1, &["GBPUSD"]);
    assert!(!desk.path("a.db").exists());
}
