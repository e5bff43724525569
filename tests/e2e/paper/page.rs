//! The live page.

use std::io::Read;
use std::net::TcpStream;
use std::sync::{Arc, Mutex};

use super::server::{Server, raw, reply};
use super::*;
use crate::support::browser;

/// An account that has traded the sample up to the day `to`, and the address of its page.
fn listening(desk: &Desk, to: &str) -> (Running, String) {
    let running = Running::after(desk, &format!("{PAPER} --listen 0"), &sample_to(to));
    let line = running.remark_with("http://");
    (running, line.split('/').nth(2).unwrap().to_owned())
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
#[ignore = "needs Chromium"]
fn the_page_draws_and_updates_by_itself() {
    let desk = Desk::new();
    let (running, address) = listening(&desk, HOLDING);
    let later = sample_to("2019-06-28").split_off(sample_to(HOLDING).len());
    // The browser's requests pass through here, so that the bars come after its first refresh.
    let mut refreshes = 0;
    let running = Arc::new(Mutex::new(running));
    let borrowed = Arc::downgrade(&running);
    let relay = Server::start(move |request| {
        refreshes += usize::from(request.path() == "/body");
        if refreshes == 2 && request.path() == "/body" {
            borrowed.upgrade().unwrap().lock().unwrap().trade(&later);
        }
        raw(ask(&address, &format!("GET {}", request.target), &address))
    });
    let page = browser::open(&relay.url);
    page.assert_charts_draw(2);
    assert_says(&page.main, &["<dd>2019-06-28</dd>", ">2019-02-19</td>", "stdin, healthy"]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_of_an_account_draws() {
    let desk = unbroken(&sample_to("2019-06-28"));
    desk.run(&format!("{STATUS} --out report")).ok();
    let url = format!("file://{}", desk.path("report/report.html").display());
    browser::open(&url).assert_charts_draw(4);
}

#[test]
#[ignore = "needs Chromium"]
fn the_demos_portfolio_and_a_new_pair_fit_a_phone_and_a_desktop() {
    const MEASURE: &str = "setInterval(() => {
        const beyond = (it) => it.getBoundingClientRect().right > main.getBoundingClientRect().right + 1;
        const heads = [...main.querySelectorAll('th')].filter((it) => /^(z|Position|.*P&L)$/.test(it.textContent));
        const parts = [...heads, ...main.querySelectorAll('dd, p, .main-svg')];
        main.dataset.measured = `${heads.slice(0, 3).map((it) => it.textContent)}, ${parts.filter(beyond).length} out of sight`;
    }, 300);";
    let (desk, new) = (Desk::new(), Desk::new());
    let portfolio =
        Running::start(desk.command("paper portfolio --account a.db --feed demo --listen 0"));
    let pair = Running::start(new.command("paper pep-ko --account a.db --feed stdin --listen 0"));
    pair.send(HEADER.to_owned() + &rows(&sample_to(HOLDING)));
    let [portfolio_at, pair_at] = [&portfolio, &pair]
        .map(|it| it.remark_with("http://").split('/').nth(2).unwrap().to_owned());
    pair.remark_with("the history is in");
    portfolio.line_with("round 0 begins");

    for (address, phrases) in [
        (portfolio_at, ["z,Position,Round's P&amp;L, 0 out of sight", "Half-life", "running"]),
        (pair_at, [", 0 out of sight", "z-score of the history", "Engle–Granger p"]),
    ] {
        for width in [360, 1_280] {
            let address = address.clone();
            let relay = Server::start(move |request| {
                let answer = ask(&address, &format!("GET {}", request.target), &address);
                if request.path() != "/live.js" {
                    return raw(answer);
                }
                let narrow = format!("document.body.style.maxWidth = '{width}px';");
                let script = narrow + answer.split_once("\r\n\r\n").unwrap().1 + MEASURE;
                reply(200, "content-type: text/javascript; charset=utf-8\r\n", script)
            });
            let page = browser::open_in(&relay.url, width);
            page.assert_charts_draw(1);
            assert_says(&page.main, &phrases);
        }
    }
}

#[test]
fn the_page_of_an_account_with_many_trades_reads_only_the_latest() {
    let case = Case::factor_book(52).with("signal.entry=0.3 signal.exit=0.25");
    let desk = case.unbroken();
    let count = desk.json(STATUS)["trade_count"].as_u64().unwrap();
    assert!(count > 600, "{count}");
    let running = Running::start(desk.command(&case.paper("stdin --listen 0")));
    let line = running.remark_with("http://");
    let address = line.split('/').nth(2).unwrap();
    running.send(case.table(case.stamps.len()));
    running.line_with(case.label(case.live()));
    // Whatever reads the oldest trade now fails.
    let spoil = "UPDATE events SET data = '?' WHERE (at, seq) = (SELECT at, seq FROM events WHERE kind = 'trade' LIMIT 1)";
    Connection::open(desk.path("a.db")).unwrap().execute(spoil, []).unwrap();
    assert!(ask(address, "GET /status.json", address).starts_with("HTTP/1.1 503"));
    assert_says(&ask(address, "GET /body", address), &["200 OK", "Trades"]);
}
