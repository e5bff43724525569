//! What `-v` shows of a running account.

use super::*;

/// The lines that `-v` adds when the desk's account is given the first `count` rows.
fn logged(case: &Case, desk: &Desk, count: usize) -> Vec<String> {
    desk.write("input.csv", case.table(count));
    let mut command = desk.command(&format!("{} -v", case.paper("stdin")));
    let ran = Ran::of(command.stdin(File::open(desk.path("input.csv")).unwrap())).ok();
    let is_event = |line: &&str| line.starts_with("2000-");
    ran.stderr.lines().filter(is_event).map(str::to_owned).collect()
}

#[test]
fn each_event_is_logged_once_however_often_the_account_restarts() {
    // With a break guard, a portfolio's book keeps its routine events, as a pair's does.
    let mut guarded = Case::portfolio();
    guarded.scenario += "\nguards = [{ kind = 'break' }]";
    for case in [Case::hourly(), Case::portfolio(), guarded] {
        let unbroken = case.desk();
        let expected = logged(&case, &unbroken, case.live());
        // A pair that is chosen again warms up on some of the same bars, and so repeats a signal.
        let mut fills: Vec<_> = expected.iter().filter(|line| line.contains("fill: ")).collect();
        let count = fills.len();
        fills.sort();
        fills.dedup();
        assert_eq!(fills.len(), count);
        let stored = "SELECT count(*) FROM events WHERE kind = 'fill'";
        let db = Connection::open(unbroken.path("a.db")).unwrap();
        assert_eq!(db.query_row(stored, [], |row| row.get(0)), Ok(count));
        assert_ne!(count, 0);

        let desk = case.desk();
        let mut lines = logged(&case, &desk, (case.first() + case.live()) / 2);
        lines.extend(logged(&case, &desk, case.live()));
        lines.extend(logged(&case, &desk, case.live()));
        assert_eq!(lines, expected);
    }
}
