//! The options of `fetch`.

use serde::Deserialize;
use spreadline_engine::Date;
use spreadline_feeds::providers::Provider;
use spreadline_feeds::{Interval, Session, Timetable, Zone};

use super::date;
use crate::jobs::{FetchOptions, Stop};

#[derive(clap::Args, Deserialize)]
pub struct FetchArgs {
    /// The symbols, as the provider spells them
    #[arg(required = true, value_name = "SYMBOL", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    symbols: Vec<String>,

    /// The provider, or demo for the built-in sample
    #[arg(long, value_name = "NAME", value_parser = clap::builder::PossibleValuesParser::new(Provider::ALL_NAMES.iter().copied().chain([FetchOptions::DEMO])))]
    feed: String,

    /// Another base URL for the provider
    #[arg(long, value_name = "URL")]
    feed_url: Option<String>,

    /// The first day, as YYYY-MM-DD [default: the provider's first]
    #[arg(long, value_name = "DATE", value_parser = date)]
    #[serde(rename = "start")]
    from: Option<Date>,

    /// The last day [default: the last finished one]
    #[arg(long, value_name = "DATE", value_parser = date)]
    #[serde(rename = "end")]
    to: Option<Date>,

    /// The length of a bar, such as 5m or 1h [default: 1d]
    #[arg(long, value_name = "LENGTH")]
    interval: Option<Interval>,

    /// The zone on whose clock shorter bars are counted [default: the exchange's]
    #[arg(long, value_name = "ZONE", requires = "interval")]
    time_zone: Option<Zone>,

    /// Keep only these hours of each day, as in 09:30-16:00
    #[arg(long, value_name = "FROM-TO", requires = "interval")]
    session: Option<Session>,
}

impl FetchArgs {
    pub fn options(self, stop: Stop) -> FetchOptions {
        let Self { symbols, feed, feed_url, from, to, interval, time_zone, session } = self;
        let timetable = Timetable::new(interval.unwrap_or_default(), time_zone, session);
        FetchOptions { symbols, feed, feed_url, from, to, timetable, stop }
    }
}
