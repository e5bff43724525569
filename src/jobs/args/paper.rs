//! The options of `paper`.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use spreadline_engine::Date;
use spreadline_feeds::files::PriceSource;

use super::date;
use crate::Error;
use crate::jobs::{PaperOptions, Stop};

#[derive(clap::Args, Deserialize)]
pub struct PaperArgs {
    /// The account's file, which is made if it does not exist
    #[arg(long, value_name = "FILE")]
    account: PathBuf,

    /// Where the bars come from
    #[arg(long, value_name = "NAME", value_parser = PaperOptions::ALL_FEEDS.to_vec())]
    feed: String,

    /// Another base URL for a provider
    #[arg(long, value_name = "URL")]
    feed_url: Option<String>,

    /// For the file and demo feeds: a price file or folder, or SYMBOL=FILE; repeatable [default:
    /// the scenario's]
    #[arg(long, value_name = "PATH")]
    #[serde(skip)]
    pub prices: Vec<PriceSource>,

    /// A new account's first trading day, as YYYY-MM-DD [default: the next finished bar]
    #[arg(long, value_name = "DATE", value_parser = date)]
    start: Option<Date>,

    /// Take the finished bars and exit, instead of waiting for the next
    #[arg(long)]
    once: bool,

    /// Print a JSON object a bar, each on one line
    #[arg(long)]
    #[serde(skip)]
    pub json: bool,

    /// Serve a live page on a port of this machine, or on HOST:PORT
    #[cfg(feature = "report")]
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = "8787")]
    listen: Option<String>,

    /// Post alerts to this Slack, Discord or ntfy webhook [default: $SPREADLINE_NOTIFY]
    #[arg(long, value_name = "URL")]
    notify: Option<String>,

    /// The webhook's form [default: told from its URL]
    #[arg(long, value_name = "FORM", value_parser = ["slack", "discord", "ntfy"])]
    notify_format: Option<String>,

    /// The seconds between the demo's bars [default: 0.5]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| PACE.parse(text))]
    pace: Option<f64>,

    /// Check a provider or files this often [default: when a bar is due; files, each second]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| POLL.parse(text))]
    poll: Option<f64>,

    /// How long later bars wait for one that a symbol lacks [default: 72; in a portfolio, 1;
    /// intraday, two minutes]
    #[arg(long, value_name = "HOURS", value_parser = |text: &str| PATIENCE.parse(text))]
    patience: Option<f64>,
}

impl PaperArgs {
    /// # Errors
    /// If the webhook or a length of time is wrong.
    pub fn options(&self, stop: Stop) -> Result<PaperOptions, Error> {
        let mut options = PaperOptions::new(&self.account, &self.feed);
        options.feed_url = self.feed_url.clone();
        options.start = self.start;
        options.once = self.once;
        #[cfg(feature = "report")]
        options.listen.clone_from(&self.listen);
        options.notify_as_told(self.notify.clone(), self.notify_format.clone())?;
        options.pace = PACE.duration(self.pace)?;
        options.poll = POLL.duration(self.poll)?;
        options.patience = PATIENCE.duration(self.patience)?;
        options.stop = stop;
        Ok(options)
    }
}

/// An option that is a length of time, given as a number of some unit.
struct TimeOption {
    name: &'static str,
    unit_seconds: f64,
    may_be_zero: bool,
}

const PACE: TimeOption = TimeOption { name: "pace", unit_seconds: 1.0, may_be_zero: true };
const POLL: TimeOption = TimeOption { name: "poll", unit_seconds: 1.0, may_be_zero: false };
const PATIENCE: TimeOption =
    TimeOption { name: "patience", unit_seconds: 3600.0, may_be_zero: true };

impl TimeOption {
    fn duration(&self, count: Option<f64>) -> Result<Option<Duration>, Error> {
        let Some(count) = count else { return Ok(None) };
        let name = self.name;
        let Ok(duration) = Duration::try_from_secs_f64(count * self.unit_seconds) else {
            return Err(Error::Call(format!("`{name}` must be a number, 0 or more")));
        };
        if duration.is_zero() && !self.may_be_zero {
            return Err(Error::Call(format!("`{name}` must be above 0")));
        }
        Ok(Some(duration))
    }

    /// Makes the same check while the command line is read, where the message follows the flag.
    fn parse(&self, text: &str) -> Result<f64, &'static str> {
        match text.parse() {
            Ok(count) if self.duration(Some(count)).is_ok() => Ok(count),
            _ if self.may_be_zero => Err("it must be a number, 0 or more"),
            _ => Err("it must be a number above 0"),
        }
    }
}
