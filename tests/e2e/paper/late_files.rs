//! A file for each symbol, written one after another when the bar is long overdue.

use super::*;

/// Writes the first `count` rows of the symbol in `column` to its own file.
fn write_symbol(case: &Case, desk: &Desk, column: usize, count: usize) {
    let (name, closes) = &case.closes[column];
    let rows = (0..count).map(|row| format!("{},{}\n", case.stamps[row], closes[row]));
    desk.write(&format!("prices/{name}.csv"), format!("date,close\n{}", String::from_iter(rows)));
}

/// Every symbol has a price on each of these days, which end a week into the first round.
fn short_case() -> Case {
    let mut case = Case::portfolio();
    case.stamps.truncate(case.first() + 8);
    case
}

#[test]
fn a_run_between_two_files_takes_no_bar_with_gaps() {
    let case = short_case();
    let (desk, symbols) = (case.desk(), 0..case.closes.len());
    let paper = case.paper("file --prices prices --once");
    symbols.clone().for_each(|column| write_symbol(&case, &desk, column, case.live() - 2));
    desk.run(&paper).ok();
    for column in symbols {
        write_symbol(&case, &desk, column, case.live());
        desk.run(&paper).ok();
    }
    assert_eq!(results(&desk), results(&case.unbroken()));
}

#[test]
fn a_running_account_takes_no_bar_with_gaps() {
    let case = short_case();
    let (desk, symbols) = (case.desk(), 0..case.closes.len());
    symbols.clone().for_each(|column| write_symbol(&case, &desk, column, case.first() + 1));
    let running = Running::start(desk.command(&case.paper("file --prices prices --poll 0.02")));
    running.line_with(case.start);
    for column in symbols {
        write_symbol(&case, &desk, column, case.live());
        if column == 0 {
            running.remark_with("has no price yet for");
        }
    }
    running.line_with(&case.stamps[case.live() - 1]);
    assert_eq!(results(&desk), results(&case.unbroken()));
}
