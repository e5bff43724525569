//! `RUST_LOG`, and `-v` without it.

use crate::support::{Desk, Ran, assert_says};

fn logged(filter: &str, args: &str) -> Ran {
    Ran::of(Desk::new().command(args).env("RUST_LOG", filter)).ok()
}

#[test]
fn rust_log_gives_levels_targets_spans_and_fields() {
    let ran = logged("debug", "run covid --json");
    let span = r#"command{name="run" scenario="covid"}"#;
    assert_says(&ran.stderr, &[&format!("INFO {span}"), "spreadline::cli::logging: started"]);
    let entry = ran.stderr.lines().find(|line| line.contains("signal: enter long")).unwrap();
    assert_says(entry, &[&format!("DEBUG {span}"), "spreadline:", "2019-10-29", "z-score"]);
    assert!(!ran.stderr.contains("TRACE"));
    assert_eq!(ran.stdout, Desk::new().run("run covid --json").ok().stdout);
}

#[test]
fn rust_log_is_the_filter_whatever_verbose_says() {
    assert_eq!(logged("off", "run covid -vv").stderr, "");
    let ran = logged("spreadline::cli=info", "run covid -vv");
    assert_eq!(ran.stderr.lines().count(), 2, "{}", ran.stderr);
    assert_says(&ran.stderr, &["started", "finished succeeded=true"]);
    assert!(logged("[command{name=run}]=trace", "run covid").stderr.contains("TRACE"));
    assert!(!logged("[command{name=study}]=trace", "run covid").stderr.contains("TRACE"));
}

#[test]
fn no_filter_hides_a_warning() {
    let ran = logged("off", "run covid --set signal.entry=50");
    assert!(ran.stderr.starts_with("warning: no position was opened"), "{}", ran.stderr);
}

#[test]
fn a_wrong_rust_log_is_named_and_ignored() {
    let ran = logged("spreadline=loud", "run covid -v");
    let (warning, rest) = ran.stderr.split_once('\n').unwrap();
    assert_says(warning, &["warning: RUST_LOG=spreadline=loud is ignored", "RUST_LOG=debug"]);
    assert_eq!(rest, Desk::new().run("run covid -v").ok().stderr);
}

#[test]
fn without_rust_log_verbose_shows_only_the_events() {
    let plain = Desk::new().run("run covid -vv").ok().stderr;
    assert!(plain.contains("\n2020-02-03 z-score: signal: enter long"));
    assert!(plain.lines().all(|line| line.starts_with("20")), "{plain}");
    assert_eq!(logged("", "run covid -vv").stderr, plain);
}

#[cfg(feature = "providers")]
#[test]
fn no_filter_turns_on_the_http_clients_logs() {
    use std::io::{BufRead, BufReader, Write};

    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", server.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut client in server.incoming().map(Result::unwrap) {
            let mut request = BufReader::new(&client).lines().map(Result::unwrap);
            request.find(String::is_empty);
            client.write_all(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n").unwrap();
        }
    });
    let desk = Desk::new();
    let mut fetch = desk.command(&format!("fetch PEP --feed alpaca --feed-url {url} --out p"));
    fetch.env("APCA_API_KEY_ID", "made-up-id").env("APCA_API_SECRET_KEY", "made-up-secret");
    fetch.env("NO_PROXY", "127.0.0.1").env("RUST_LOG", "trace,hyper_util=trace");
    let ran = Ran::of(&mut fetch).fails(1, &[r#"command{name="fetch"}"#, "rejected the keys"]);
    assert!(!ran.stderr.contains("hyper") && !ran.stderr.contains("made-up"), "{}", ran.stderr);
}
