//! What a provider writes to the logs, and to its channel of warnings.

use std::fmt::{Debug, Write};

use serde_json::json;
use tracing::field::Field;
use tracing::instrument::WithSubscriber;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::NoSubscriber;
use tracing::{Dispatch, Event, Metadata, Subscriber};

use super::*;

/// Writes down this crate's spans and events, with their fields.
#[derive(Clone, Default)]
struct Transcript(Arc<Mutex<String>>);

impl Transcript {
    fn write(&self, field: &Field, value: &dyn Debug) {
        write!(self.0.lock().unwrap(), "{field}={value:?} ").unwrap();
    }
}

impl Subscriber for Transcript {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("spreadline_feeds::")
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        span.record(&mut |field: &Field, value: &dyn Debug| self.write(field, value));
        Id::from_u64(1)
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut |field: &Field, value: &dyn Debug| self.write(field, value));
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// An Alpaca that fails its first request, and refuses the later ones with the key in its message.
fn failing_alpaca() -> Server {
    let mut requests = 0;
    Server::start(move |_| {
        requests += 1;
        let status = if requests == 1 { 503 } else { 401 };
        reply(status, "", json!({"message": format!("{SECRET} is not a key")}))
    })
}

#[tokio::test]
async fn logs_have_each_attempt_and_no_key_or_url() {
    let server = failing_alpaca();
    let alpaca = provider("alpaca", &server, &FastClock::at("2022-03-15 12:00"));
    let url = server.url.replace("//", "//user:made-up-password@") + "/made-up-token";
    let feed = alpaca.with_url(&url).unwrap().follow(PAIR);
    // With only one subscriber, `tracing` lets another test's thread switch a call site off.
    let _second = Dispatch::new(NoSubscriber::new());
    let transcript = Transcript::default();
    failure(feed).with_subscriber(transcript.clone()).await;
    let text = transcript.0.lock().unwrap();
    let fields = [r#"name="alpaca""#, r#"symbol="Y, X""#, "status=503", "attempt=2", "status=401"];
    for field in fields {
        assert!(text.contains(field), "{field} is not in {text}");
    }
    assert!(!text.contains("made-up") && !text.contains("http://"), "{text}");
}

#[tokio::test]
async fn a_retry_is_a_warning_on_the_channel_of_a_download_or_a_feed() {
    for is_live in [false, true] {
        let (server, (channel, heard)) = (failing_alpaca(), listener());
        let clock = FastClock::at("2022-03-15 12:00");
        let alpaca = provider("alpaca", &server, &clock).warning_to(channel);
        if is_live {
            failure(alpaca.follow(PAIR)).await;
        } else {
            alpaca.history("Y", None, None).await.unwrap_err();
        }
        let heard = heard.lock().unwrap();
        assert_eq!((heard.len(), heard[0].kind), (1, WarningKind::Feed));
        assert!(heard[0].text.ends_with("trying again in 0.5 s"), "{heard:?}");
    }
}
