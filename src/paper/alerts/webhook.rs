//! Posts a message in the form that a chat or push service takes.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde_json::json;
use spreadline_engine::InvalidSetting;

/// Discord takes 2,000 characters, Slack more, and ntfy 4,096 bytes.
const LONGEST: usize = 1_900;

/// The body that a webhook takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum WebhookForm {
    /// JSON with `text`, as Slack takes.
    Slack,
    /// JSON with `content`, as Discord takes.
    Discord,
    /// The bare text, as ntfy takes.
    Ntfy,
}

impl FromStr for WebhookForm {
    type Err = InvalidSetting;

    fn from_str(name: &str) -> Result<Self, InvalidSetting> {
        match name {
            "slack" => Ok(Self::Slack),
            "discord" => Ok(Self::Discord),
            "ntfy" => Ok(Self::Ntfy),
            _ => Err(InvalidSetting::new("notify_format", "must be slack, discord or ntfy")),
        }
    }
}

impl WebhookForm {
    /// By the path, which a proxy in front of the service keeps.
    fn of(url: &str) -> Self {
        let url = url.split(['?', '#']).next().unwrap_or(url);
        let has = |part: &str| url.contains(part);
        if has("/api/") && has("/webhooks/") && !url.ends_with("/slack") {
            Self::Discord
        } else if has("hooks.slack.com") || has("/services/") || url.ends_with("/slack") {
            Self::Slack
        } else {
            Self::Ntfy
        }
    }

    fn escape(self, letter: char) -> String {
        match (self, letter) {
            (Self::Slack, '&') => "&amp;".to_owned(),
            (Self::Slack, '<') => "&lt;".to_owned(),
            (Self::Slack, '>') => "&gt;".to_owned(),
            (Self::Discord, '\\' | '*' | '_' | '~' | '`' | '|' | '<' | '>' | '[' | ']' | '#') => {
                format!("\\{letter}")
            }
            _ => letter.to_string(),
        }
    }

    /// The content type and the body. No part of `text` becomes a mention, a link or markup.
    #[cfg_attr(not(feature = "providers"), expect(dead_code))]
    fn body(self, text: &str) -> (&'static str, String) {
        let mut shown = String::new();
        for part in text.chars().map(|letter| self.escape(letter)) {
            if shown.len() + part.len() > LONGEST {
                shown.push('…');
                break;
            }
            shown += &part;
        }
        let json = match self {
            Self::Slack => json!({ "text": shown, "mrkdwn": false, "unfurl_links": false }),
            Self::Discord => json!({ "content": shown, "allowed_mentions": { "parse": [] } }),
            Self::Ntfy => return ("text/plain; charset=utf-8", shown),
        };
        ("application/json", json.to_string())
    }
}

/// Where alerts go. Its URL is a secret, which no message and no `Debug` shows.
#[derive(Clone)]
#[must_use]
pub struct Webhook {
    url: String,
    form: WebhookForm,
}

/// Why a message did not arrive.
pub(in crate::paper) struct Undelivered {
    pub cause: String,
    /// How long the service asked to be left alone.
    pub wait: Duration,
    pub kind: FailureKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::paper) enum FailureKind {
    /// Another try may do better.
    Passing,
    /// The message itself was turned down, and would be again.
    #[cfg_attr(not(feature = "providers"), expect(dead_code, reason = "nothing is posted"))]
    BadMessage,
    /// The URL is wrong, revoked or gone. Discord restricts a client that goes on trying one.
    Closed,
}

impl Undelivered {
    pub(super) fn new(cause: &str, kind: FailureKind) -> Self {
        Self { cause: cause.to_owned(), wait: Duration::ZERO, kind }
    }
}

impl Webhook {
    /// A webhook whose form is told from its URL: Slack's, Discord's, or else ntfy's.
    ///
    /// # Errors
    /// If `url` is not an HTTP URL, or this build lacks the `providers` feature.
    pub fn new(url: &str) -> Result<Self, InvalidSetting> {
        let url = url.trim();
        #[cfg(feature = "providers")]
        let problem = reqwest::Url::parse(url)
            .map_or(true, |url| !matches!(url.scheme(), "http" | "https"))
            .then_some("must be a URL that starts with https:// or http://");
        #[cfg(not(feature = "providers"))]
        let problem = Some("needs a build with `--features providers`");
        match problem {
            Some(problem) => Err(InvalidSetting::new("notify", problem)),
            None => Ok(Self { url: url.to_owned(), form: WebhookForm::of(url) }),
        }
    }

    /// Sets the form, whatever the URL looks like.
    pub fn in_form(self, form: WebhookForm) -> Self {
        Self { form, ..self }
    }

    /// A short checksum of the URL, which is the same in every build.
    pub(super) fn url_checksum(&self) -> u16 {
        self.url.bytes().fold(0, |sum: u16, byte| sum.wrapping_mul(31).wrapping_add(byte.into()))
    }

    /// Cuts `text` into messages that fit, between lines if it can. Each begins with `start`.
    pub(super) fn messages(&self, start: &str, text: &str) -> Vec<String> {
        let size = |text: &str| text.chars().map(|it| self.form.escape(it).len()).sum::<usize>();
        let room = LONGEST.saturating_sub(size(start));
        let mut pieces = Vec::new();
        for line in text.split_inclusive('\n') {
            if size(line) > room {
                pieces.extend(line.split_inclusive(' '));
            } else {
                pieces.push(line);
            }
        }
        let mut parts = Vec::<String>::new();
        for piece in pieces {
            match parts.last_mut().filter(|part| size(part) + size(piece) <= room) {
                Some(part) => *part += piece,
                None => parts.push(piece.to_owned()),
            }
        }
        parts.iter().map(|part| format!("{start}{}", part.trim_end())).collect()
    }

    #[cfg(feature = "providers")]
    pub(super) async fn post(self, text: String) -> Result<(), Undelivered> {
        use reqwest::header::{CONTENT_TYPE, USER_AGENT};
        const TIMEOUT: Duration = Duration::from_secs(10);
        // An error's own words may hold the URL, and so may a reply's.
        let failed = |error: reqwest::Error| {
            let cause = if error.is_timeout() {
                "it timed out"
            } else if error.is_connect() {
                "no connection could be made"
            } else {
                "the connection broke"
            };
            Undelivered::new(cause, FailureKind::Passing)
        };
        let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        let (kind, body) = self.form.body(&text);
        let mut request = client.timeout(TIMEOUT).build().map_err(failed)?.post(&self.url);
        // Unless it is asked to wait, Discord answers before it has saved a message, and may drop it.
        let query = self.url.split_once('?').map_or("", |(_, query)| query);
        if self.form == WebhookForm::Discord && !query.split('&').any(|it| it.starts_with("wait="))
        {
            request = request.query(&[("wait", "true")]);
        }
        // Discord may block a client that does not name itself, and asks for this form.
        let agent = match self.form {
            WebhookForm::Discord => format!("DiscordBot (spreadline, {})", crate::VERSION),
            _ => format!("spreadline/{}", crate::VERSION),
        };
        let reply = request
            .header(USER_AGENT, agent)
            .header(CONTENT_TYPE, kind)
            .body(body)
            .send()
            .await
            .map_err(failed)?;
        if reply.status().is_success() {
            return Ok(());
        }
        let status = reply.status().as_u16();
        let kind = match status {
            400 | 413 => FailureKind::BadMessage,
            301 | 308 | 401..=405 | 410 => FailureKind::Closed,
            _ => FailureKind::Passing,
        };
        let wait = asked_wait(reply).await.unwrap_or_default();
        Err(Undelivered { cause: format!("HTTP {status}"), wait, kind })
    }

    #[cfg(not(feature = "providers"))]
    pub(super) async fn post(self, _: String) -> Result<(), Undelivered> {
        let _ = self.url;
        Err(Undelivered::new("this build has no HTTP client", FailureKind::Closed))
    }
}

/// The wait that `Retry-After` asks for, in seconds or as a date, or else Discord's `retry_after`.
#[cfg(feature = "providers")]
async fn asked_wait(mut reply: reqwest::Response) -> Option<Duration> {
    use spreadline_feeds::live::{Clock, SystemClock};
    let Some(header) = reply.headers().get(reqwest::header::RETRY_AFTER) else {
        let body: serde_json::Value = serde_json::from_slice(&reply.chunk().await.ok()??).ok()?;
        return Duration::try_from_secs_f64(body["retry_after"].as_f64()?).ok();
    };
    let text = header.to_str().ok()?.trim();
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => {
            let end = chrono::DateTime::parse_from_rfc2822(text).ok()?.to_utc();
            (end - SystemClock.now()).to_std().ok()
        }
    }
}

impl fmt::Debug for Webhook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a webhook in the form of {:?}", self.form)
    }
}
