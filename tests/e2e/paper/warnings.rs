//! A running account's warnings reach the listener of its job.

use std::sync::mpsc;

use spreadline::engine::{Warning, WarningChannel, WarningKind};
use spreadline::feeds::files::PriceSource;
use spreadline::jobs::{self, Inputs, Job, PaperOptions};
use spreadline::scenario::Supply;

use super::*;

/// Runs the desk's account once on a file of `bars`, and returns what the job's listener heard.
fn heard(desk: &Desk, bars: &[Bar]) -> Vec<Warning> {
    desk.write_pair("input.csv", ["PEP", "KO"], bars);
    let prices = Supply::Files(vec![PriceSource::new(desk.path("input.csv"))]);
    let inputs = Inputs::of("pep-ko").with_prices(prices);
    let mut options = PaperOptions::new(desk.path("a.db"), "file");
    options.start = Some(date("2018-01-01"));
    options.once = true;

    let (sender, warnings) = mpsc::channel();
    let channel = WarningChannel::to(move |warning| sender.send(warning.clone()).unwrap());
    jobs::paper(&inputs, &options, &Job::default().warning_to(channel), |_| Ok(())).unwrap();
    warnings.try_iter().collect()
}

#[track_caller]
fn assert_heard_once(warnings: &[Warning], kind: WarningKind, text: &str) {
    let kinds: Vec<_> =
        warnings.iter().filter(|it| it.text.contains(text)).map(|it| it.kind).collect();
    assert_eq!(kinds, [kind], "{warnings:?}");
}

#[test]
fn a_listener_hears_of_a_held_bar_and_of_its_end() {
    let (desk, sound) = (Desk::new(), sample_to("2018-02-01"));
    let mut wild = sound.clone();
    wild.last_mut().unwrap().close.y *= 100.0;
    assert_heard_once(&heard(&desk, &wild), WarningKind::Feed, "2018-02-01 is held");

    let after_restart = heard(&desk, &sound);
    assert_heard_once(&after_restart, WarningKind::Feed, "2018-02-01 is held");
    assert_heard_once(&after_restart, WarningKind::Account, "the feed has put it right");
}

#[test]
fn a_listener_hears_of_a_history_that_is_shorter_than_the_formation() {
    let warnings = heard(&Desk::new(), &sample_to("2018-02-01")[300..]);
    assert_heard_once(&warnings, WarningKind::Coverage, "but the feed covered only");
}
