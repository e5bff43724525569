//! The live page's server.

use std::io::Read;
use std::net::TcpStream;

use super::*;

/// An account that has traded the sample up to the day `to`, and the address of its page.
pub fn listening(desk: &Desk, to: &str) -> (Running, String) {
    let running = Running::after(desk, &format!("{PAPER} --listen 0"), &sample_to(to));
    let address = address_of(&running);
    (running, address)
}

pub fn address_of(running: &Running) -> String {
    running.remark_with("http://").split('/').nth(2).unwrap().to_owned()
}

fn ask(address: &str, request: &str, host: &str) -> String {
    let mut socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(running::PATIENCE)).unwrap();
    write!(socket, "{request} HTTP/1.1\r\nhost: {host}\r\nconnection: close\r\n\r\n").unwrap();
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    reply
}

#[test]
fn the_page_is_read_only_on_loopback_and_answers_only_to_its_own_host() {
    let desk = Desk::new();
    let (_running, address) = listening(&desk, HOLDING);
    assert!(address.starts_with("127.0.0.1:"));
    for host in [address.as_str(), "localhost:8787"] {
        assert_says(&ask(&address, "GET /", host), &["200 OK", HOLDING, "stdin, healthy"]);
    }
    for host in ["elsewhere.example", "localhost.example:80", "192.0.2.1", ""] {
        for request in ["GET /", "GET /status.json"] {
            assert!(ask(&address, request, host).starts_with("HTTP/1.1 403"), "{host}");
        }
    }
    assert!(ask(&address, "POST /", &address).starts_with("HTTP/1.1 405"));
    let taken = format!("paper pep-ko --account b.db --feed stdin --listen {address}");
    desk.run(&taken).fails(1, &["can't listen on", "0 for a free port"]);
}

#[test]
fn a_browser_that_never_reads_holds_up_nothing() {
    let (desk, bars) = (Desk::new(), sample_to("2019-12-31"));
    let (running, address) = listening(&desk, HOLDING);
    let whole = format!("GET /plotly.js HTTP/1.1\r\nhost: {address}\r\n\r\n").repeat(8);
    let _stalled = [whole.as_str(), "GET / HT"].map(|request| {
        let mut socket = TcpStream::connect(&address).unwrap();
        socket.write_all(request.as_bytes()).unwrap();
        socket
    });
    running.trade(&bars[sample_to(HOLDING).len()..]);
    assert_says(&ask(&address, "GET /status.json", &address), &["\"last_date\":\"2019-12-31\""]);
}

#[test]
fn the_page_of_an_account_with_many_trades_reads_only_the_latest() {
    let case = Case::factor_book(52).with("signal.entry=0.3 signal.exit=0.25");
    let desk = case.unbroken();
    let count = desk.json(STATUS)["trade_count"].as_u64().unwrap();
    assert!(count > 600, "{count}");
    let running = Running::start(desk.command(&case.paper("stdin --listen 0")));
    let address = &address_of(&running);
    running.send(case.table(case.stamps.len()));
    running.line_with(case.label(case.live()));
    // Whatever reads the oldest trade now fails.
    let spoil = "UPDATE events SET data = '?' WHERE (at, seq) = (SELECT at, seq FROM events WHERE kind = 'trade' LIMIT 1)";
    Connection::open(desk.path("a.db")).unwrap().execute(spoil, []).unwrap();
    assert!(ask(address, "GET /status.json", address).starts_with("HTTP/1.1 503"));
    assert_says(&ask(address, "GET /body", address), &["200 OK", "The latest 500 trades"]);
}
