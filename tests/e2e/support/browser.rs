//! Drives headless Chromium by its DevTools protocol, with every host but loopback unreachable.

use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tungstenite::WebSocket;

const PATIENCE: Duration = Duration::from_secs(90);

/// What a page is looked at on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Screen {
    /// 1,280 pixels wide, with a mouse.
    Desktop,
    /// 400 pixels wide, with a touch screen.
    Phone,
}

/// Both of them.
pub const SCREENS: [Screen; 2] = [Screen::Desktop, Screen::Phone];

/// A browser with one page. Its expressions may use the functions of `browser.js`.
pub struct Tab {
    pub screen: Screen,
    /// Whatever the page wrote to the console, and each error that its scripts threw.
    pub console: Vec<String>,
    socket: WebSocket<TcpStream>,
    session: Option<Value>,
    calls: u64,
    process: Child,
    _profile: tempfile::TempDir,
}

/// Opens `url` on a desktop.
pub fn open(url: &str) -> Tab {
    Tab::open(url, Screen::Desktop)
}

/// Starts the browser named by `CHROMIUM`, or else `chromium`.
fn launch(profile: &std::path::Path) -> Child {
    let mut browser = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--no-proxy-server",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--remote-debugging-port=0",
    ]);
    // Chromium refuses to start as root with its sandbox on.
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", profile.display()));
    browser.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("Chromium starts")
}

/// Tries `look` until it finds something.
fn patiently<T>(mut look: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(found) = look() {
            return Some(found);
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    None
}

impl Tab {
    /// Opens `url`, and waits until all of it is drawn.
    pub fn open(url: &str, screen: Screen) -> Self {
        let profile = tempfile::tempdir().unwrap();
        let process = launch(profile.path());
        let (port, path) = patiently(|| {
            let text = std::fs::read_to_string(profile.path().join("DevToolsActivePort")).ok()?;
            text.split_once('\n').map(|(port, path)| (port.to_owned(), path.trim().to_owned()))
        })
        .expect("Chromium names its port");
        let stream = TcpStream::connect(format!("127.0.0.1:{port}")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        let socket = tungstenite::client(format!("ws://127.0.0.1:{port}{path}"), stream).unwrap().0;
        let (console, session) = (Vec::new(), None);
        let mut tab =
            Self { screen, console, socket, session, calls: 0, process, _profile: profile };

        let page = tab.call("Target.createTarget", json!({ "url": "about:blank" }));
        let target = json!({ "targetId": page["targetId"], "flatten": true });
        tab.session = Some(tab.call("Target.attachToTarget", target)["sessionId"].take());
        let is_phone = screen == Screen::Phone;
        let width = if is_phone { 400 } else { 1_280 };
        let size = json!({ "width": width, "height": 800, "screenWidth": width, "screenHeight": 800, "deviceScaleFactor": 1, "mobile": is_phone });
        tab.call("Emulation.setDeviceMetricsOverride", size);
        tab.call(
            "Emulation.setTouchEmulationEnabled",
            json!({ "enabled": is_phone, "maxTouchPoints": 2 }),
        );
        // The reader's own zone must play no part in a page's times.
        tab.call("Emulation.setTimezoneOverride", json!({ "timezoneId": "Asia/Kolkata" }));
        tab.call("Runtime.enable", json!({}));
        tab.call("Log.enable", json!({}));
        tab.visit(url);
        tab
    }

    /// Goes to `url`, and waits until all of it is drawn.
    pub fn visit(&mut self, url: &str) {
        self.eval("window.isLeft = true");
        self.call("Page.navigate", json!({ "url": url }));
        self.wait_for("!window.isLeft && document.readyState == 'complete'");
        self.eval(include_str!("browser.js"));
        self.wait_for("isDrawn()");
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({ "id": self.calls, "method": method, "params": params });
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        self.socket.send(call.to_string().into()).unwrap();
        loop {
            let mut reply: Value =
                serde_json::from_slice(&self.socket.read().unwrap().into_data()).unwrap();
            if reply["id"] == self.calls {
                assert!(reply["error"].is_null(), "{method}: {reply}");
                return reply["result"].take();
            }
            let said = ["Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Log.entryAdded"];
            if said.iter().any(|event| reply["method"] == *event) {
                self.console.push(reply["params"].to_string());
            }
        }
    }

    /// The value of a JavaScript `expression`.
    #[track_caller]
    pub fn eval(&mut self, expression: &str) -> Value {
        let params =
            json!({ "expression": expression, "returnByValue": true, "awaitPromise": true });
        let mut reply = self.call("Runtime.evaluate", params);
        assert!(
            reply["exceptionDetails"].is_null(),
            "{expression}: {}",
            reply["result"]["description"]
        );
        reply["result"]["value"].take()
    }

    /// The same, where that is text.
    #[track_caller]
    pub fn text(&mut self, expression: &str) -> String {
        self.eval(expression)
            .as_str()
            .unwrap_or_else(|| panic!("{expression} is no text"))
            .to_owned()
    }

    /// Waits until a JavaScript `condition` holds.
    #[track_caller]
    pub fn wait_for(&mut self, condition: &str) {
        let held =
            patiently(|| (self.eval(&format!("Boolean({condition})")) == true).then_some(()));
        assert!(held.is_some(), "{:?}: never {condition}; {:?}", self.screen, self.console);
    }

    /// The document's `main` element, as HTML.
    pub fn main(&mut self) -> String {
        self.text("document.querySelector('main').outerHTML")
    }

    /// Expects a silent console, and at least `least` charts that all have something drawn.
    #[track_caller]
    pub fn assert_charts_draw(&mut self, least: usize) {
        let count = self.eval("all('figure').length").as_u64().unwrap() as usize;
        assert!(count >= least, "only {count} charts");
        let is_empty = "(it) => !it.querySelector('.js-line, .point, .hm')";
        let empty = self.eval(&format!(
            "all('figure').filter({is_empty}).map((it) => it.firstChild.textContent)"
        ));
        assert_eq!(empty, json!([]));
        assert_eq!(self.console, Vec::<String>::new());
    }

    /// Brings an `element` into view, and gives the point at this share of its width.
    fn point(&mut self, element: &str, share: f64) -> (f64, f64) {
        serde_json::from_value(self.eval(&format!("pointOn({element}, {share})"))).unwrap()
    }

    fn mouse(&mut self, kind: &str, (x, y): (f64, f64), button: &str) {
        let event = json!({ "type": kind, "x": x, "y": y, "button": button, "clickCount": 1 });
        self.call("Input.dispatchMouseEvent", event);
    }

    fn touch(&mut self, kind: &str, fingers: &[(f64, f64)]) {
        let points = Vec::from_iter(
            (0..).zip(fingers).map(|(id, (x, y))| json!({ "id": id, "x": x, "y": y })),
        );
        self.call("Input.dispatchTouchEvent", json!({ "type": kind, "touchPoints": points }));
    }

    /// Clicks or taps an `element`.
    pub fn click(&mut self, element: &str) {
        let point = self.point(element, 0.5);
        if self.screen == Screen::Phone {
            self.touch("touchStart", &[point]);
            self.touch("touchEnd", &[]);
        } else {
            self.mouse("mousePressed", point, "left");
            self.mouse("mouseReleased", point, "left");
        }
    }

    /// Rests the mouse on an `element`, or taps it.
    pub fn hover(&mut self, element: &str) {
        if self.screen == Screen::Phone {
            return self.click(element);
        }
        let point = self.point(element, 0.5);
        self.mouse("mouseMoved", point, "none");
    }

    /// Types `text` into an `element`.
    pub fn type_into(&mut self, element: &str, text: &str) {
        self.eval(&format!("{element}.focus()"));
        self.call("Input.insertText", json!({ "text": text }));
    }

    /// Drags a zoomed `chart` sideways with one finger, and waits until it has moved.
    pub fn swipe(&mut self, chart: &str) {
        let before = self.text(&format!("rangeOf({chart})"));
        for (kind, share) in [("touchStart", 0.2), ("touchMove", 0.4), ("touchMove", 0.7)] {
            let finger = self.point(&format!("{chart}.querySelector('.nsewdrag')"), share);
            self.touch(kind, &[finger]);
        }
        self.touch("touchEnd", &[]);
        self.wait_for(&format!("rangeOf({chart}) < {before:?} && isDrawn()"));
    }

    /// Zooms into the middle of a `chart`, by a drag or by a pinch, and waits until it shows that.
    pub fn zoom(&mut self, chart: &str) {
        let before = self.text(&format!("rangeOf({chart})"));
        let area = format!("{chart}.querySelector('.nsewdrag')");
        if self.screen == Screen::Phone {
            for (kind, reach) in [("touchStart", 0.06), ("touchMove", 0.2), ("touchMove", 0.45)] {
                let fingers = [0.5 - reach, 0.5 + reach].map(|share| self.point(&area, share));
                self.touch(kind, &fingers);
            }
            self.touch("touchEnd", &[]);
        } else {
            for (kind, share) in [
                ("mousePressed", 0.45),
                ("mouseMoved", 0.5),
                ("mouseMoved", 0.55),
                ("mouseReleased", 0.55),
            ] {
                let point = self.point(&area, share);
                self.mouse(kind, point, "left");
            }
        }
        self.wait_for(&format!("rangeOf({chart}) != {before:?} && isDrawn()"));
    }
}

impl Drop for Tab {
    fn drop(&mut self) {
        // Asked to close, it ends its own processes too.
        let close = json!({ "id": 0, "method": "Browser.close" }).to_string();
        let is_asked = self.socket.send(close.into()).is_ok();
        if !is_asked || patiently(|| self.process.try_wait().ok().flatten()).is_none() {
            let _ = self.process.kill();
            let _ = self.process.wait();
        }
    }
}
