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
    /// Whether the message itself was turned down, and would be again.
    pub is_final: bool,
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
        use reqwest::header::{CONTENT_TYPE, RETRY_AFTER, USER_AGENT};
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
            Undelivered { cause: cause.into(), wait: Duration::ZERO, is_final: false }
        };
        let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        let (kind, body) = self.form.body(&text);
        let request = client.timeout(TIMEOUT).build().map_err(failed)?.post(&self.url);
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
        let seconds =
            reply.headers().get(RETRY_AFTER).and_then(|it| it.to_str().ok()?.parse().ok());
        let wait = seconds.and_then(|it| Duration::try_from_secs_f64(it).ok()).unwrap_or_default();
        let status = reply.status().as_u16();
        Err(Undelivered {
            cause: format!("HTTP {status}"),
            wait,
            is_final: matches!(status, 400 | 413),
        })
    }

    #[cfg(not(feature = "providers"))]
    pub(super) async fn post(self, _: String) -> Result<(), Undelivered> {
        let _ = self.url;
        Err(Undelivered {
            cause: "this build has no HTTP client".into(),
            wait: Duration::ZERO,
            is_final: true,
        })
    }
}

impl fmt::Debug for Webhook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a webhook in the form of {:?}", self.form)
    }
}
