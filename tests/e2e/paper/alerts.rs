//! `--notify`, against loopback webhooks.

use std::io::Read;

use super::server::{Request, Server, ok, reply};
use super::*;

const SECRET: &str = "made-up-token";

fn webhook() -> Server {
    Server::start(|_| ok("ok"))
}

fn notify(args: &str, server: &Server) -> String {
    format!("{args} --notify {}/{SECRET}", server.url)
}

fn bodies(server: &Server) -> Vec<String> {
    server.requests().into_iter().map(|request| request.body).collect()
}

#[test]
fn catching_up_sends_one_summary_and_then_each_order_and_fill_comes_alone() {
    let (desk, server, bars) = (Desk::new(), webhook(), sample_to("2019-12-31"));
    let args = notify(&format!("{PAPER} --set broker.fill=next-close"), &server);
    let exit = sample_to("2019-02-19").len() - 1;
    let running = Running::after(&desk, &args, &bars[..exit]);
    running::until(|| bodies(&server).len() == 1);
    for (day, count) in [(exit, 2), (exit + 1, 3)] {
        running.trade(&bars[day..=day]);
        running::until(|| bodies(&server).len() == count);
    }
    let sent = bodies(&server);
    assert_says(
        &sent[0],
        &["a: caught up to 2019-02-15, with 2 events", "2018-10-03: filled enter long"],
    );
    assert_says(&sent[1], &["2019-02-19: ordered exit: sell"]);
    assert_says(&sent[2], &["2019-02-20: filled exit: sell"]);
}

#[test]
fn each_service_gets_its_form_and_no_name_becomes_a_mention() {
    const NAME: &str = "<!channel>@everyone&*x*";
    let post = |path: &str| -> Request {
        let (desk, server) = (Desk::new(), webhook());
        let args = format!(
            "{} --notify {}{path}",
            PAPER.replace("a.db", &format!("{NAME}.db")),
            server.url
        );
        fed(&desk, &args, &sample_to(HOLDING)).ok();
        let [request] = server.requests().try_into().unwrap();
        request
    };
    let json = |request: Request| {
        assert_eq!(request.header("content-type"), Some("application/json"));
        serde_json::from_str::<Value>(&request.body).unwrap()
    };
    for path in
        ["/services/T0/B0/x", "/api/webhooks/1/x/slack?wait=true", "/x --notify-format slack"]
    {
        let slack = json(post(path));
        assert!(slack["text"].as_str().unwrap().starts_with("&lt;!channel&gt;@everyone&amp;*x*: "));
        assert_eq!(slack["mrkdwn"], false);
    }
    let discord = post("/api/webhooks/1/x");
    assert_eq!(discord.query("wait"), Some("true"));
    assert_eq!(
        post("/api/webhooks/1/x?thread_id=7").target,
        "/api/webhooks/1/x?thread_id=7&wait=true"
    );
    assert_eq!(post("/topic").target, "/topic");
    assert!(discord.header("user-agent").unwrap().starts_with("DiscordBot ("));
    let discord = json(discord);
    assert!(discord["content"].as_str().unwrap().starts_with(r"\<!channel\>@everyone&\*x\*: "));
    assert_eq!(discord["allowed_mentions"], json!({ "parse": [] }));
    assert!(post("/topic").body.starts_with(&format!("{NAME}: caught up")));
}

#[test]
fn a_webhook_that_hangs_holds_up_nothing_and_its_alerts_survive_a_kill() {
    let (desk, bars, day) = (Desk::new(), sample_to("2019-03-29"), sample_to(HOLDING).len());
    let hanging = Server::start(|_| Box::new(|mut socket| drop(socket.read(&mut [0]))));
    let running = Running::after(&desk, &notify(PAPER, &hanging), &bars[..day]);
    running::until(|| !bodies(&hanging).is_empty());
    running.trade(&bars[day..]);
    drop(running);
    assert_same_account(&desk, &unbroken(&bars));

    let server = webhook();
    for _ in 0..2 {
        fed(&desk, &notify(PAPER, &server), &bars).ok();
    }
    let [entry, exit] = bodies(&server).try_into().unwrap();
    assert_says(&(entry + &exit), &["2018-10-02: filled enter long", "2019-02-19: filled exit"]);
}

#[test]
fn a_webhook_that_fails_is_tried_again_and_its_url_is_shown_nowhere() {
    let (desk, mut statuses) = (Desk::new(), [429, 204].into_iter());
    let server = Server::start(move |request| reply(statuses.next().unwrap(), "", &request.target));
    let ran = fed(&desk, &notify(&format!("{PAPER} -vv"), &server), &sample_to(HOLDING)).ok();
    assert_says(&ran.stderr, &["did not take an alert (HTTP 429)"]);
    let [first, again] = bodies(&server).try_into().unwrap();
    assert_eq!(first, again);
    desk.run(&format!("{STATUS} --out .")).ok();
    let stored = files(&desk)
        .into_iter()
        .map(|(_, bytes)| String::from_utf8_lossy(&bytes.unwrap()).into_owned());
    assert!(stored.chain([ran.stdout, ran.stderr]).all(|text| !text.contains(SECRET)));

    for (options, phrase) in [
        (format!("--notify {SECRET}"), "--notify must be a URL"),
        (format!("--notify ftp://127.0.0.1/{SECRET}"), "--notify must be a URL"),
        ("--notify-format slack".into(), "needs --notify URL"),
    ] {
        assert!(
            !desk.run(&format!("{PAPER} {options}")).fails(2, &[phrase]).stderr.contains(SECRET)
        );
    }
}

fn status_warnings(desk: &Desk) -> String {
    desk.json(STATUS)["warnings"].to_string()
}

#[test]
fn a_webhook_that_is_gone_gets_one_post_a_run_and_its_alerts_are_kept() {
    let (bars, day) = (sample_to("2019-03-29"), sample_to(HOLDING).len());
    for status in [401, 403, 404, 410] {
        let (desk, gone) = (Desk::new(), Server::start(move |_| reply(status, "", "")));
        let stopped =
            format!("alerts have stopped, since the webhook turned one away (HTTP {status})");
        let running = Running::after(&desk, &notify(PAPER, &gone), &bars[..day]);
        running::until(|| status_warnings(&desk).contains(&stopped));
        running.trade(&bars[day..]);
        drop(running);
        assert_eq!(gone.requests().len(), 1);

        let again = fed(&desk, &notify(PAPER, &gone), &bars).ok();
        assert_eq!((gone.requests().len(), again.stderr.matches(&stopped).count()), (2, 1));
        assert_says(&desk.run(STATUS).ok().stdout, &["alerts have stopped"]);

        let server = webhook();
        fed(&desk, &notify(PAPER, &server), &bars).ok();
        let sent = bodies(&server).concat();
        assert_says(&sent, &["2018-10-02: filled enter long", "2019-02-19: filled exit"]);
        assert!(!status_warnings(&desk).contains("webhook"));
    }
}

#[test]
fn a_long_wait_that_a_webhook_asks_for_outlasts_a_restart() {
    let (bars, in_an_hour) = (sample_to(HOLDING), chrono::Utc::now() + chrono::TimeDelta::hours(1));
    for (headers, body) in [
        ("retry-after: 3600\r\n".to_owned(), ""),
        (format!("retry-after: {}\r\n", in_an_hour.format("%a, %d %b %Y %T GMT")), ""),
        (String::new(), r#"{"retry_after": 3600.5}"#),
    ] {
        let (desk, busy) = (Desk::new(), Server::start(move |_| reply(429, &headers, body)));
        let run = |args: &str| fed(&desk, args, &bars).ok();
        for _ in 0..2 {
            assert_says(
                &run(&notify(PAPER, &busy)).stderr,
                &["(HTTP 429)", "as the webhook asked"],
            );
            assert_eq!(busy.requests().len(), 1);
        }
        assert_says(&status_warnings(&desk), &["as the webhook asked"]);

        let sql =
            "UPDATE account SET value = json_set(value, '$.not_before', ?) WHERE key = 'webhook'";
        let now = chrono::Utc::now().to_rfc3339();
        Connection::open(desk.path("a.db")).unwrap().execute(sql, [now]).unwrap();
        run(&notify(PAPER, &busy));
        assert_eq!(busy.requests().len(), 2, "the wait is over");
        run(&(notify(PAPER, &busy) + "2"));
        assert_eq!(busy.requests().len(), 3, "another URL was not asked to wait");
    }
}

#[test]
fn a_round_a_pair_that_breaks_a_held_bar_and_an_outage_are_told() {
    let (mut case, server) = (Case::portfolio(), webhook());
    let desk = case.desk();
    let told = |case: &Case, from: usize, count: usize, phrase: &str| {
        case.feed(&desk, from);
        desk.write("p.csv", case.table(count));
        desk.run(&notify(&case.paper("file --prices p.csv --once"), &server)).ok();
        assert_says(bodies(&server).last().unwrap(), &[phrase]);
    };
    told(&case, case.first(), case.first() + 1, "2000-04-03: round 0 begins with ");
    told(&case, 99, 100, "S003 is out for this round");
    case.closes[0].1[100] *= 100.0;
    told(&case, 100, 101, "is held, since S000's price moved");

    let desk = Desk::new();
    let guarded = notify(
        "paper pep-ko --account b.db --feed demo --once --set guards.break.threshold=1",
        &server,
    );
    let ran = desk.run(&guarded).ok();
    assert_says(&ran.stderr, &["has broken"]);
    assert_says(bodies(&server).last().unwrap(), &["has broken"]);

    let (desk, dead) = (unbroken(&sample_to(HOLDING)), Server::start(|_| reply(404, "", "")));
    let yahoo =
        notify(&PAPER.replace("stdin", &format!("yahoo --once --feed-url {}", dead.url)), &server);
    let before = bodies(&server).len();
    for _ in 0..2 {
        desk.run(&yahoo).fails(1, &["HTTP 404"]);
    }
    fed(&desk, &notify(PAPER, &server), &sample_to(HOLDING)).ok();
    let [down, back] = bodies(&server).split_off(before).try_into().unwrap();
    assert_says(&down, &["trading on yahoo is down", "HTTP 404"]);
    assert_says(&back, &["is back; it was down from"]);
}

#[test]
fn every_line_of_one_bar_is_sent_in_messages_that_fit() {
    let (mut case, server) = (Case::portfolio(), webhook());
    case.scenario = case.scenario.replace("size = 3, max_per_symbol = 2", "size = 40");
    case.scenario = case
        .scenario
        .replace("entry = 1.2", "exit = 0.0, entry = 0.1")
        .replace("= 0.1 }", "= 0.01 }");
    let desk = case.desk();
    desk.write("p.csv", case.table(case.first() + 1));
    let args = notify(&case.paper("file --prices p.csv --once"), &server);
    let orders = desk.json(&args)["orders"].as_array().unwrap().len();
    let sent = bodies(&server);
    assert!(orders > 12 && sent.len() > 1, "{orders} orders in {sent:?}");
    assert_eq!(sent.concat().matches(" enter ").count(), orders);
    assert!(sent.iter().all(|it| it.starts_with("a: ") && it.len() <= 1_900 && !it.contains('…')));
}

#[test]
fn a_feed_that_falls_silent_is_told_of_once_in_each_spell() {
    let (desk, server) = (Desk::new(), webhook());
    let silences = |last: &str| {
        fed(&desk, &notify(PAPER, &server), &sample_to(last)).ok();
        let alert = format!("stdin has given no bar since that of {last}");
        bodies(&server).iter().filter(|it| it.contains(&alert)).count()
    };
    for last in [HOLDING, "2018-12-03"] {
        assert_eq!([silences(last), silences(last)], [0, 0]);
        let sql = "UPDATE account SET value = json_set(value, '$.since', ?) WHERE key = 'silence'";
        let since = (chrono::Utc::now() - chrono::TimeDelta::days(5)).to_rfc3339();
        Connection::open(desk.path("a.db")).unwrap().execute(sql, [since]).unwrap();
        assert_eq!([silences(last), silences(last)], [1, 1]);
    }
}

#[test]
fn a_margin_call_sends_an_alert() {
    let case = Case::netted_year()
        .with("sizer.exposure=1.5 broker.initial_margin=0.1 broker.maintenance_margin=0.098");
    let trades = case.unbroken().json(STATUS)["trades"].clone();
    let called =
        trades.as_array().unwrap().iter().find(|it| it["reason"] == "margin call").unwrap();
    let row = case.stamps.iter().position(|it| called["closed"] == **it).unwrap();
    let (desk, server) = (case.desk(), webhook());
    // It is not lost in the summary of a long catching up.
    desk.write("p.csv", case.table(row + 60));
    desk.run(&notify(&case.paper("file --prices p.csv --once"), &server)).ok();
    assert_says(&bodies(&server).concat(), &["margin call", "maintenance margin"]);
}

#[test]
#[cfg(feature = "report")]
fn an_order_looks_the_same_in_its_line_its_alert_the_list_and_the_page() {
    let case = Case::lone(3).with("broker.order_in=shares broker.lot=1");
    let (desk, server) = (case.desk(), webhook());
    let has_orders = |count: &usize| {
        desk.write("p.csv", case.table(*count));
        let ran = desk.run(&notify(&case.paper("file --prices p.csv --once"), &server)).ok();
        desk.write("line.txt", ran.stdout);
        !orders(&desk).is_empty()
    };
    (case.first() + 1..).find(has_orders).unwrap();
    desk.write("orders.csv", desk.run(&format!("{STATUS} --orders")).ok().stdout);
    let text = desk.run(&format!("{STATUS} --out page")).ok().stdout;
    let views =
        [desk.read("line.txt"), bodies(&server).concat(), text, desk.read("page/report.html")];
    let listed = read_csv(&desk.path("orders.csv"));
    assert_eq!(listed.len(), 3);
    for order in listed {
        let [shares, price] = ["shares", "price"].map(|it| order[it].parse::<f64>().unwrap().abs());
        let words = format!("{} {shares:.2} {} at {price:.2}", order["side"], order["symbol"]);
        views.iter().for_each(|view| assert_says(view, &[&words]));
    }
}
