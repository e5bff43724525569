//! `json.md` has each key of the program's JSON once, with the kind of value that it holds.
//!
//! The page itself guides the walk: a key that holds objects links to the heading that lists their keys.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;
use spreadline::feeds::live::Health;
use spreadline::jobs::{self, Inputs, Job};
use spreadline::prelude::*;
use spreadline::research::audit::AuditPlan;
use spreadline::strategies::settings::keys_of;

use super::inputs;
use super::outputs::{ADVICE, OUTPUTS};
use super::page::{Page, links};
use crate::support::Desk;

/// Expects each key of `object` under one of the `headings`, and likewise the keys inside it.
fn check_object(page: &Page, headings: &[&str], object: &Value) {
    for (key, value) in object.as_object().unwrap() {
        check_key(page, headings, key, value);
    }
}

fn check_key(page: &Page, headings: &[&str], key: &str, value: &Value) {
    let Some(row) = page.expect_row(headings, key) else { return };
    let holds = &row.cells[0];
    if !check_value(page, holds, value) {
        page.complain(format!(
            "in {}, `{key}` holds something other than {holds}; correct its row",
            headings[0]
        ));
    }
}

/// Whether `value` is what a row says that it `holds`. Any objects in it are checked in their turn.
fn check_value(page: &Page, holds: &str, value: &Value) -> bool {
    let says = |words: &[&str]| words.iter().any(|word| holds.contains(word));
    // The settings that a result repeats are held to `scenario.md`, by its own test.
    if says(&["](scenario.md"]) {
        return true;
    }
    match value {
        Value::Null => true,
        Value::Bool(_) => says(&["true or false"]),
        Value::Number(_) => says(&["number"]),
        Value::String(_) => says(&["text", "date", "stamp", "time"]),
        Value::Array(items) => {
            says(&["list"]) && items.iter().all(|it| check_value(page, holds, it))
        }
        Value::Object(keys) => match (holds.split_once(" by "), links(holds)) {
            // As in "numbers by symbol", the keys are names, and only their values are described.
            (Some((each, _)), _) => keys.values().all(|it| check_value(page, each, it)),
            (None, headings) if headings.is_empty() => false,
            (None, headings) => {
                check_object(page, &headings, value);
                true
            }
        },
    }
}

/// An event's `data` depends on its `kind`, so the page has a row for each kind.
fn check_event(page: &Page, event: &Value) {
    for (key, value) in event.as_object().unwrap() {
        let value = if key == "data" { &Value::Null } else { value };
        check_key(page, &["`events.jsonl`"], key, value);
    }
    check_key(page, &["Kinds of event"], event["kind"].as_str().unwrap(), &event["data"]);
}

/// A guard that acts differently in its third replay, which is an audit's first with changed prices.
#[derive(Serialize, Deserialize)]
struct Unsteady;

#[async_trait]
impl Actor for Unsteady {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        static REPLAYS: AtomicUsize = AtomicUsize::new(0);
        match event {
            Event::Formation(_) => _ = REPLAYS.fetch_add(1, Ordering::Relaxed),
            Event::Spread(_) if REPLAYS.load(Ordering::Relaxed) == 3 => ctx.publish("late", 1.0),
            _ => {}
        }
        Ok(())
    }
}

/// No built-in actor fails an audit, so no call of the program can show a failure's keys.
fn failed_audit(desk: &Desk) -> Value {
    let job = Job::new(Registry::default().guard::<Unsteady>("unsteady"));
    let inputs = Inputs::of(desk.path("hourly.toml").to_str().unwrap());
    let inputs = inputs.with("guards.unsteady={}".parse().unwrap());
    jobs::audit(&inputs, AuditPlan::default(), &job).unwrap().summary()
}

/// What a running account serves as `/status.json`.
fn served_status(desk: &Desk) -> Value {
    let paper = "paper pair.toml --account a.db --start 2002-12-20";
    desk.run(&format!("{paper} --feed file --once")).ok();
    let mut command = desk.command(&format!("{paper} --feed stdin --listen 0"));
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    let mut running = command.spawn().unwrap();
    let mut remarks = BufReader::new(running.stderr.take().unwrap()).lines().map(Result::unwrap);
    let remark = remarks.find(|line| line.contains("http://")).unwrap();
    let mut socket = TcpStream::connect(remark.split('/').nth(2).unwrap()).unwrap();
    write!(socket, "GET /status.json HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n")
        .unwrap();
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    // Waiting closes its input, which ends it.
    running.wait().unwrap();
    serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
}

#[test]
fn the_reference_has_each_json_key_once() {
    let page = Page::read("json.md");
    for (source, object) in &OUTPUTS.objects {
        match source.as_str() {
            "events.jsonl" => check_event(&page, object),
            command => check_object(&page, &[&format!("`{command}`")], object),
        }
    }
    let desk = inputs::desk();
    check_object(&page, &["`audit`"], &failed_audit(&desk));
    check_object(&page, &["`/status.json`"], &served_status(&desk));
    // Some of a feed's keys are there only during an outage, so their type is asked for them.
    for key in keys_of::<Health>().unwrap() {
        page.expect_row(&["A feed"], key);
    }
    page.assert_exact(ADVICE);
}
