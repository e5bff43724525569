//! `--feed`, against loopback servers.

use std::sync::{Arc, Mutex};

use super::server::{Answer, ChartRow, Request, Server, chart, ok, reply};
use super::*;

/// PEP splits two for one and KO pays 2%, while `pep-ko` holds its second position.
const SPLIT: &str = "2019-09-03";
const DIVIDEND: &str = "2019-10-01";

/// Yahoo's view of `bars`, which are total returns, after the close of `today`.
fn yahoo_on(today: Date, bars: &[Bar], request: &Request) -> Answer {
    let (split, paid) = (today >= date(SPLIT), today >= date(DIVIDEND));
    let open = |day: Date| day.and_hms_opt(14, 30, 0).unwrap().and_utc().timestamp();
    let prices = |bar: &Bar| match request.leaf() {
        "PEP" if split => Some((bar.close.y / 2.0, bar.close.y / 2.0)),
        "PEP" => Some((bar.close.y, bar.close.y)),
        "KO" if paid && bar.date >= date(DIVIDEND) => {
            Some((bar.close.x * 0.98, bar.close.x * 0.98))
        }
        "KO" if paid => Some((bar.close.x, bar.close.x * 0.98)),
        "KO" => Some((bar.close.x, bar.close.x)),
        _ => None,
    };
    if prices(&bars[0]).is_none() {
        return reply(
            404,
            "",
            json!({ "chart": { "result": null, "error": { "code": "Not Found" } } }),
        );
    }
    let days = bars.iter().take_while(|bar| bar.date <= today);
    let rows: Vec<ChartRow> = days.map(|bar| (open(bar.date), prices(bar))).collect();
    ok(chart(request, &rows, (open(today), open(today) + 390 * 60)))
}

/// A Yahoo server, and the day that it has reached.
fn yahoo(bars: &[Bar], today: &str) -> (Server, Arc<Mutex<Date>>) {
    let (bars, today) = (bars.to_vec(), Arc::new(Mutex::new(date(today))));
    let theirs = today.clone();
    (Server::start(move |request| yahoo_on(*theirs.lock().unwrap(), &bars, request)), today)
}

fn feed(name: &str, server: &Server) -> String {
    format!("--feed {name} --feed-url {}", server.url)
}

fn paper(name: &str, server: &Server) -> String {
    PAPER.replace("--feed stdin", &feed(name, server))
}

/// Runs an account by `--once` across the split and the dividend. Returns its last status.
fn through_a_split_and_a_dividend(bars: &[Bar]) -> Value {
    let (desk, (server, today)) = (Desk::new(), yahoo(bars, SPLIT));
    let [before, split, _, paid, end] =
        ["2019-08-30", SPLIT, "2019-09-27", "2019-10-03", "2022-12-29"].map(|day| {
            *today.lock().unwrap() = date(day);
            desk.run(&(paper("yahoo", &server) + " --once")).ok();
            desk.json(STATUS)
        });
    let shares = |status: &Value, leg: &str| status["position"]["shares"][leg].as_f64().unwrap();
    assert_eq!(shares(&split, "y"), 2.0 * shares(&before, "y"));
    assert!((shares(&paid, "x") * 0.98 / shares(&before, "x") - 1.0).abs() < 1e-12);
    assert_eq!(split["prices"]["y"], Window::new(date(SPLIT), Date::MAX).of(bars)[0].close.y / 2.0);
    assert_eq!(end["trades"][0], before["trades"][0]);
    assert_eq!(end["notes"].as_array().unwrap().len(), 2);
    end
}

#[test]
fn a_split_and_a_dividend_change_no_trade() {
    let bars = sample_to("2022-12-31");
    let plain = unbroken(&bars).json(STATUS);
    let expected = json!({ "equity": plain["equity"], "z": plain["z"], "trades": plain["trades"] });
    assert_matches(&through_a_split_and_a_dividend(&bars), &expected, "status");
}

#[test]
#[ignore = "needs ../shared"]
fn the_papers_equity_survives_a_split_and_a_dividend() {
    let (bars, equity) = published();
    let expected = json!({ "last_date": "2022-12-29", "equity": equity });
    assert_matches(&through_a_split_and_a_dividend(&bars), &expected, "status");
}

#[test]
fn a_waiting_account_starts_with_the_next_finished_day() {
    let (desk, (server, today)) = (Desk::new(), yahoo(&sample_to("2022-12-31"), HOLDING));
    let args = format!("paper pep-ko --account a.db {} --poll 0.05", feed("yahoo", &server));
    let running = Running::start(desk.command(&args));
    running.remark_with("trading starts with the first finished day from 2018-12-01");
    *today.lock().unwrap() = date("2018-12-03");
    assert!(running.line_with("equity").starts_with("2018-12-03"));
}

#[test]
fn run_and_study_take_their_history_from_a_feed_and_fetch_saves_the_same() {
    let (desk, (server, _)) =
        (Desk::new(), yahoo(&sample::bars("PEP", "KO").unwrap(), "2022-12-28"));
    let yahoo = feed("yahoo", &server);
    let expected = json!({ "net_pnl": desk.json("run kalman")["net_pnl"] });
    let downloaded = desk.json(&format!("run kalman {yahoo}"));
    assert_matches(&downloaded, &expected, "run");
    assert_eq!(downloaded["prices"]["source"], "yahoo (adj close)");

    let study = |feed: &str| desk.json(&format!("study pep-ko {feed}"))["walk_forward"].clone();
    assert!(study("").is_object());
    assert_matches(&study(&yahoo), &study(""), "study");

    let fetched = desk.json(&format!("fetch PEP KO {yahoo} --out prices"));
    assert_matches(&fetched["series"][1], &json!({ "rows": 5_785, "file": "KO.csv" }), "fetch");
    assert_eq!(desk.json("run kalman --prices prices")["trades"], downloaded["trades"]);
    desk.run(&format!("run kalman {yahoo} --prices prices")).fails(2, &["--prices"]);
}

#[test]
fn a_wrong_symbol_fails_at_once_and_costs_no_other_file() {
    let (desk, (server, _)) = (Desk::new(), yahoo(&sample_to("2013-12-31"), "2013-12-31"));
    let unknown = ["yahoo does not know the symbol KOO"];
    desk.run(&(paper("yahoo", &server) + " --once --pair PEP KOO")).fails(1, &unknown);
    assert_eq!((server.requests().len(), desk.path("a.db").exists()), (2, false));
    let range = "--from 2013-01-03 --to 2013-01-04";
    desk.run(&format!("fetch KO KOO PEP {} {range} --out p", feed("yahoo", &server)))
        .fails(1, &unknown);
    let days: Vec<_> =
        read_csv(&desk.path("p/PEP.csv")).iter().map(|row| row["date"].clone()).collect();
    assert_eq!(days, ["2013-01-03", "2013-01-04"]);
}

#[test]
fn a_rejected_key_is_named_and_reaches_no_log_and_no_account() {
    const SECRET: &str = "made-up-secret";
    let desk = unbroken(&sample_to(HOLDING));
    let server = Server::start(|request| {
        let sent = request.header("APCA-API-SECRET-KEY").unwrap();
        reply(403, "", json!({ "message": format!("{sent} is forbidden") }))
    });
    let mut command = desk.command(&(paper("alpaca", &server) + " --once -vv"));
    command.env("APCA_API_KEY_ID", "made-up-id").env_remove("APCA_API_SECRET_KEY");
    Ran::of(&mut command).fails(1, &["APCA_API_SECRET_KEY is not set"]);
    let ran = Ran::of(command.env("APCA_API_SECRET_KEY", SECRET)).fails(1, &["rejected the keys"]);
    let account = String::from_utf8_lossy(&std::fs::read(desk.path("a.db")).unwrap()).into_owned();
    assert!(account.contains("[key] is forbidden"));
    assert!([ran.stdout, ran.stderr, account].iter().all(|text| !text.contains("made-up")));
}

#[test]
fn the_proxy_variables_are_obeyed() {
    let bars = sample_to("2013-12-31");
    let [direct, proxy] = [(); 2].map(|()| yahoo(&bars, "2013-12-31").0);
    let desk = Desk::new();
    let mut command = desk.command(&format!("fetch PEP {} --out p", feed("yahoo", &direct)));
    command.env_clear().env("HTTP_PROXY", &proxy.url);
    Ran::of(&mut command).ok();
    assert_eq!((direct.requests().len(), proxy.requests().len()), (0, 1));
    Ran::of(command.env("NO_PROXY", "127.0.0.1")).ok();
    assert_eq!((direct.requests().len(), proxy.requests().len()), (1, 1));
}

#[test]
fn a_fetch_that_was_cut_short_resumes() {
    let (bars, mut banned) = (sample_to("2013-12-31"), false);
    let server = Server::start(move |request| {
        match request.leaf() == "KO" && !std::mem::replace(&mut banned, true) {
            true => reply(429, "retry-after: 7200\r\n", ""),
            false => yahoo_on(date("2013-12-31"), &bars, request),
        }
    });
    let (desk, args) = (Desk::new(), format!("fetch PEP KO {} --out p", feed("yahoo", &server)));
    desk.run(&args).fails(1, &["it asks for 7200 s"]);
    assert_says(&desk.run(&args).ok().stderr, &["resuming"]);
    assert_eq!(Vec::from_iter(server.requests().iter().map(Request::leaf)), ["PEP", "KO", "KO"]);
    assert_eq!(std::fs::read_dir(desk.path("p")).unwrap().count(), 2);
}

#[test]
fn a_run_on_a_download_warns_of_an_unadjusted_split() {
    let mut bars = sample_to("2019-06-28");
    bars.iter_mut().filter(|bar| bar.date >= date("2019-01-02")).for_each(|bar| bar.close.y /= 4.0);
    let ran =
        Desk::new().run(&format!("run pep-ko {}", feed("yahoo", &yahoo(&bars, "2019-06-28").0)));
    assert_says(&ran.ok().stderr, &["PEP", "on 2019-01-02", "unadjusted split"]);
}

#[test]
fn hours_from_binance_are_fetched_replayed_and_paper_traded_alike() {
    const HOUR: i64 = 3_600_000;
    let first = date("2023-10-15").and_hms_opt(0, 0, 0).unwrap().and_utc().timestamp_millis();
    let bars = spreadline::strategies::synthetic::SyntheticPair::cointegrated(2).bars(2_500);
    let finished = Arc::new(Mutex::new(bars.len() - 1));
    let count = finished.clone();
    let server = Server::start(move |request| {
        let count = *count.lock().unwrap();
        let Some(start) = request.query("startTime") else {
            return ok(json!({ "serverTime": first + count as i64 * HOUR + 60_000 }));
        };
        let is_y = request.query("symbol") == Some("ETHUSDT");
        let klines = (first..).step_by(HOUR as usize).zip(&bars[..count]).map(|(at, bar)| {
            let close = if is_y { bar.close.y } else { bar.close.x }.to_string();
            json!([at, close, "", "", close, "", at + HOUR - 1])
        });
        ok(klines.filter(|row| row[0].as_i64() >= start.parse().ok()).take(1000).collect::<Value>())
    });
    let (desk, binance) = (Desk::new(), feed("binance", &server));
    desk.run(&format!("paper crypto {binance} --account a.db --start 2024-01-01 --once")).ok();
    *finished.lock().unwrap() += 1;
    let fetched = desk.json(&format!("fetch ETHUSDT BTCUSDT {binance} --interval 1h --out p"));
    let expected = json!({ "rows": 2_500, "first_at": "2023-10-15T00:00:00+00:00" });
    assert_matches(&fetched["series"][0], &expected, "fetch");
    assert_equals_replay(&desk, &format!("crypto {binance}"));
    assert_equals_replay(&desk, "crypto --prices p");

    let before = server.requests().len();
    desk.run(&format!("run crypto {binance} --set trading.to=2024-01-02")).ok();
    assert_eq!(server.requests().len() - before, 1 + 2 * 2, "the time, and no third page");

    let fetch =
        |options: &str| desk.run(&format!("fetch A --out q --feed-url {} {options}", server.url));
    fetch("--feed yahoo --interval 5m --from 2020-01-01").fails(1, &["only the last 60 days"]);
    for (options, phrase) in [
        ("--interval 0m", "--interval"),
        ("--interval 99999999999h", "--interval"),
        ("--interval 1h --time-zone Mars/Olympus", "Mars/Olympus"),
        ("--interval 1h --session 16:00-09:30", "--session"),
        ("--session 09:30-16:00", "--interval"),
    ] {
        fetch(&format!("--feed binance {options}")).fails(2, &[phrase]);
    }
}

#[test]
fn an_account_asks_its_provider_for_exchange_rates_and_for_the_closes_that_actors_read() {
    let (bars, today) = (sample_to("2019-06-28"), Arc::new(Mutex::new(date("2018-11-30"))));
    let theirs = today.clone();
    let server = Server::start(move |request| {
        let (today, open) = (*theirs.lock().unwrap(), |day: Date| {
            day.and_hms_opt(14, 30, 0).unwrap().and_utc().timestamp()
        });
        let close = |(row, bar): (usize, &Bar)| {
            let close = match request.leaf() {
                "PEP" => bar.close.y,
                "KO" => bar.close.x / 1.3,
                "VIX" => 30.0 + 10.0 * (row as f64 / 4.0).sin(),
                _ => 1.3 + 0.01 * (row as f64).sin(),
            };
            (open(bar.date), Some((close, close)))
        };
        let rows =
            Vec::from_iter(bars.iter().take_while(|bar| bar.date <= today).enumerate().map(close));
        ok(chart(request, &rows, (open(today), open(today) + 390 * 60)))
    });
    let options = format!(
        r#"pep-ko {} --set instruments.KO.currency=GBP --set data.vix.symbol=VIX --set guards=[{{kind="filter",data="vix",below=25}}]"#,
        feed("yahoo", &server)
    );
    let desk = Desk::new();
    for day in ["2018-11-30", "2019-06-27"] {
        *today.lock().unwrap() = date(day);
        desk.run(&format!("paper {options} --account a.db --start 2018-01-01 --once")).ok();
    }
    *today.lock().unwrap() = date("2019-06-28");
    assert_equals_replay(&desk, &format!("{options} --trade-to 2019-06-28"));
}
