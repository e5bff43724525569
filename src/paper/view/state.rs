//! Whether an account is running, stale, paused or holding a bar, and what its owner can do about it.

use std::path::Path;

use crate::paper::status::{FeedStatus, Status};
use crate::report::format::{command, counted};
use crate::report::{Block, Page, Tone};

/// `running` or `stopped`, and whatever else is true of it.
pub fn words(status: &Status) -> String {
    let mut words = vec![if status.running { "running" } else { "stopped" }];
    if status.stale {
        words.push("stale");
    }
    if status.paused {
        words.push("paused");
    }
    if status.held.is_some() {
        words.push("held");
    }
    words.join(", ")
}

/// The same for a browser. The first label says whether it runs, and is true of a live page only while that is served.
pub fn labels(status: &Status, is_live: bool) -> Block {
    let mut labels = vec![match &status.feed {
        _ if !status.running => (Tone::Bad, "Stopped".to_owned()),
        _ if !is_live => (Tone::Good, "Running when this report was written".to_owned()),
        Some(feed) if feed.health.problem.is_some() => {
            (Tone::Neutral, format!("Running: {}", health(feed)))
        }
        Some(feed) => (Tone::Good, format!("Running: {}", health(feed))),
        None => (Tone::Good, "Running".to_owned()),
    }];
    if let Some(last) = status.last_stamp().filter(|_| status.stale) {
        labels.push((Tone::Bad, format!("Stale: no bar since {last}")));
    }
    if status.paused {
        labels.push((Tone::Neutral, "Paused".to_owned()));
    } else if is_partly_paused(status) {
        labels.push((Tone::Neutral, "Partly paused".to_owned()));
    }
    if status.held.is_some() {
        labels.push((Tone::Neutral, "A bar is held".to_owned()));
    }
    Block::State(labels)
}

fn is_partly_paused(status: &Status) -> bool {
    !status.paused_symbols.is_empty() || status.pair_states().iter().any(|state| state.paused)
}

/// What the owner of the `account` must not miss, with the command that deals with it.
pub fn alerts(page: &mut Page, account: &Path, status: &Status) {
    // With the whole path, a command runs in any folder.
    let account = std::path::absolute(account).unwrap_or_else(|_| account.to_owned());
    let account = account.to_string_lossy();
    let control =
        |action| Block::Command(command(["spreadline", "control", action, "--account", &account]));
    if let Some(problem) = status.feed.as_ref().and_then(|feed| feed.health.problem.as_ref()) {
        let when = if status.running { "Now" } else { "When it last ran" };
        page.alert(format!("{when}: {problem}."));
    }
    if let Some(held) = &status.held {
        let reason = &held.reason;
        if held.accepted {
            page.alert(format!(
                "{reason}. It has been accepted, and is traded as soon as the account runs."
            ));
        } else {
            page.alert(format!("{reason}. If the price is right, this trades it now:"));
            page.push(control("accept"));
        }
    }
    if let Some(last) = status.last_stamp().filter(|_| status.stale && !page.is_html()) {
        page.alert(format!("Stale: no bar has come since {last}."));
    }
    if status.paused || is_partly_paused(status) {
        page.alert(format!("{} This ends every pause:", describe_pauses(status)));
        page.push(control("resume"));
    }
    if status.portfolio.is_none() && !status.broken.is_empty() {
        page.alert("The pair has broken, and takes no more entries.");
    }
    for warning in &status.warnings {
        page.alert(format!("Warning: {warning}."));
    }
}

fn describe_pauses(status: &Status) -> String {
    let states = status.pair_states();
    let paused = states.iter().filter(|state| state.paused).count();
    let mut sentences = Vec::new();
    if status.paused {
        let except =
            if paused == states.len() { "" } else { ", except in the spreads that were resumed" };
        sentences.push(format!("Entries are paused{except}."));
    } else if paused > 0 {
        sentences.push(format!(
            "Entries are paused in {paused} of {}.",
            counted(states.len(), "spread")
        ));
    }
    if !status.paused_symbols.is_empty() {
        let symbols = status.paused_symbols.join(", ");
        sentences.push(format!("Entries are paused for every spread that holds {symbols}."));
    }
    sentences.join(" ")
}

/// The age of the last bar, and the state of the process and the feed, less what a browser's labels say.
pub fn facts(status: &Status, is_html: bool) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    if let Some(days) = status.stale_days {
        let age = format!("the last bar is {} old", counted(days.max(0) as usize, "day"));
        facts.push(("Age", if status.stale { format!("stale: {age}") } else { age }));
    }
    if !is_html {
        facts.push(("Process", if status.running { "running" } else { "not running" }.to_owned()));
    }
    if let Some(feed) = &status.feed {
        let mut text = if status.running && !is_html { health(feed) } else { feed.name.clone() };
        if let Some(time) = feed.health.last_contact {
            text += &format!("; last heard {} UTC", time.format("%F %R"));
        }
        if let Some(time) = feed.health.next_check.filter(|_| status.running) {
            text += &format!("; next check {} UTC", time.format("%F %R"));
        }
        facts.push(("Feed", text));
    }
    facts
}

fn health(feed: &FeedStatus) -> String {
    format!(
        "{}, {}",
        feed.name,
        if feed.health.problem.is_some() { "in trouble" } else { "healthy" }
    )
}
