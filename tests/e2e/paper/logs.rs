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
        let distinct: std::collections::HashSet<_> = expected.iter().collect();
        assert!(!expected.is_empty());
        assert_eq!(distinct.len(), expected.len(), "{expected:#?}");

        let desk = case.desk();
        let mut lines = logged(&case, &desk, (case.first() + case.live()) / 2);
        lines.extend(logged(&case, &desk, case.live()));
        lines.extend(logged(&case, &desk, case.live()));
        assert_eq!(lines, expected);
    }
}
