//! Which account is run, and on which feed.

use std::path::PathBuf;
use std::time::Duration;

use spreadline_engine::{Date, InvalidSetting};

use crate::Error;
use crate::jobs::stop::Stop;
use crate::paper::Webhook;

/// How [`paper`](crate::jobs::paper) runs an account.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PaperOptions {
    /// The account's file, which is made if it does not exist.
    pub account: PathBuf,
    /// One of [`ALL_FEEDS`](Self::ALL_FEEDS).
    pub feed: String,
    /// Another base URL for a provider.
    pub feed_url: Option<String>,
    /// A new account's first trading day. Without it, the next finished bar is the first.
    pub start: Option<Date>,
    /// Whether to end once the finished bars are taken.
    pub once: bool,
    /// The port, or `HOST:PORT`, of the live page. It needs the `report` feature.
    pub listen: Option<String>,
    /// The time between the demo's bars.
    pub pace: Option<Duration>,
    /// How often a provider or files are checked.
    pub poll: Option<Duration>,
    /// How long later bars wait for one that a symbol lacks.
    pub patience: Option<Duration>,
    /// Where alerts go.
    pub notify: Option<Webhook>,
    /// Ends the run between two bars, and leaves any position open.
    pub stop: Stop,
}

impl PaperOptions {
    /// The providers, and then the feeds that need no network.
    pub const ALL_FEEDS: &[&str] =
        &["yahoo", "alpaca", "binance", "binance-futures", "stdin", "file", "demo"];

    /// The same less `binance-futures`, since an array can't grow.
    pub const FEEDS: [&str; 6] = ["yahoo", "alpaca", "binance", "stdin", "file", "demo"];

    /// Follows `feed` with the account at `account`, until it is stopped.
    pub fn new(account: impl Into<PathBuf>, feed: impl Into<String>) -> Self {
        Self { account: account.into(), feed: feed.into(), ..Self::default() }
    }

    /// Sets [`notify`](Self::notify) as `--notify` and `--notify-format` do. Without a `url` it
    /// takes `$SPREADLINE_NOTIFY`, which keeps that secret out of the list of processes.
    ///
    /// # Errors
    /// If the URL or the form is wrong, or there is a form and no URL.
    #[doc(hidden)]
    pub fn notify_as_told(
        &mut self,
        url: Option<String>,
        form: Option<String>,
    ) -> Result<(), Error> {
        let url =
            url.or_else(|| std::env::var("SPREADLINE_NOTIFY").ok().filter(|url| !url.is_empty()));
        let webhook = || match (url, form) {
            (Some(url), Some(form)) => Ok(Some(Webhook::new(&url)?.in_form(form.parse()?))),
            (Some(url), None) => Webhook::new(&url).map(Some),
            (None, Some(_)) => Err(InvalidSetting::new("notify_format", "needs --notify URL")),
            (None, None) => Ok(None),
        };
        self.notify = webhook()
            .map_err(|it| Error::Call(format!("--{} {}", it.key.replace('_', "-"), it.problem)))?;
        Ok(())
    }

    /// Refuses an option that the feed would ignore.
    pub(super) fn check(&self, has_prices: bool) -> Result<(), Error> {
        let name = self.feed.as_str();
        if !Self::ALL_FEEDS.contains(&name) {
            let feeds = Self::ALL_FEEDS.join(", ");
            return Err(Error::Call(format!("there is no feed `{name}`; choose from {feeds}")));
        }
        for (option, given, feeds) in [
            ("--feed-url", self.feed_url.is_some(), &Self::ALL_FEEDS[..4]),
            ("--prices", has_prices, &["file", "demo"]),
            ("--pace", self.pace.is_some(), &["demo"]),
        ] {
            if given && !feeds.contains(&name) {
                let feeds = feeds.join(" or ");
                return Err(Error::Call(format!("{option} is for --feed {feeds}, not {name}")));
            }
        }
        Ok(())
    }
}
