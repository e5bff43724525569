//! The live page. It runs on a thread of its own and reads the account's file as `status` does,
//! so no browser, however slow, can hold up trading.

use std::io;
use std::net::{IpAddr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use maud::{DOCTYPE, html};
use tokio::sync::oneshot;

use super::page::page;
use crate::paper::error::PaperError;
use crate::paper::status::{Status, StatusQuery};
use crate::report::{Medium, Page, html};

/// The charts show five years of days, or as many shorter bars, so that a refresh costs the same on an account of any age.
const DAYS_SHOWN: u32 = 1_260;
const TRADES_SHOWN: u32 = 500;
const POLICY: &str = "default-src 'none'; script-src 'self' 'unsafe-eval'; connect-src 'self'; style-src 'unsafe-inline'; img-src data: blob:";
const SCRIPT: [(header::HeaderName, &str); 1] =
    [(header::CONTENT_TYPE, "text/javascript; charset=utf-8")];

struct Site {
    account: PathBuf,
    address: SocketAddr,
    /// The host that the user asked to listen on.
    name: String,
}

/// A page that is being served, until this is dropped.
pub struct Serving {
    _open: oneshot::Sender<()>,
}

/// Serves the page of `account`.
pub fn serve(listener: TcpListener, name: &str, account: &Path) -> io::Result<Serving> {
    let (account, name) = (account.to_owned(), name.to_owned());
    let site = Arc::new(Site { account, address: listener.local_addr()?, name });
    let router = Router::new()
        .route("/", get(whole_page))
        .route("/body", get(body))
        .route("/status.json", get(status))
        .route("/plotly.js", get(async || (SCRIPT, html::plotly_js())))
        .route("/live.js", get(async || (SCRIPT, [html::SCRIPT, include_str!("live.js")].concat())))
        .layer(middleware::from_fn_with_state(site.clone(), check_host))
        .with_state(site);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    let (_open, closed) = oneshot::channel();
    std::thread::spawn(move || {
        runtime.spawn(axum::serve(listener, router).into_future());
        runtime.block_on(closed)
    });
    Ok(Serving { _open })
}

impl Site {
    /// Another site can point its own name at this machine and then read what it serves. It
    /// cannot make a browser send `localhost` or a bare address as the host.
    fn answers_to(&self, host: &str) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let host = authority.host();
        match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(ip) => ip.is_loopback() || !self.address.ip().is_loopback(),
            Err(_) => ["localhost", &self.name].iter().any(|it| host.eq_ignore_ascii_case(it)),
        }
    }

    fn page(&self) -> Result<Page, Unavailable> {
        let (last_days, last_trades) = (Some(DAYS_SHOWN), Some(TRADES_SHOWN));
        let query = StatusQuery { last_days, last_trades, holdings: None };
        let (status, outcome) = Status::query(&self.account, query)?;
        Ok(page(Medium::Html, &self.account, &status, &outcome, false))
    }
}

async fn check_host(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let host = request.headers().get(header::HOST).and_then(|host| host.to_str().ok());
    if !host.is_some_and(|host| site.answers_to(host)) {
        let advice = "This page does not answer to that host name. Use the address it printed.\n";
        return (StatusCode::FORBIDDEN, advice).into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn whole_page(State(site): State<Arc<Site>>) -> Result<Html<String>, Unavailable> {
    let page = site.page()?;
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            (html::head(&page, POLICY))
            body {
                main { (html::body(&page)) }
                script src="plotly.js" {}
                script src="live.js" {}
            }
        }
    };
    Ok(Html(document.into_string()))
}

async fn body(State(site): State<Arc<Site>>) -> Result<Html<String>, Unavailable> {
    Ok(Html(html::body(&site.page()?).into_string()))
}

async fn status(State(site): State<Arc<Site>>) -> Result<impl IntoResponse, Unavailable> {
    let json = serde_json::json!(Status::read(&site.account)?).to_string();
    Ok(([(header::CONTENT_TYPE, "application/json")], json))
}

struct Unavailable(PaperError);

impl From<PaperError> for Unavailable {
    fn from(error: PaperError) -> Self {
        Self(error)
    }
}

impl IntoResponse for Unavailable {
    fn into_response(self) -> Response {
        (StatusCode::SERVICE_UNAVAILABLE, self.0.to_string()).into_response()
    }
}
