//! Warnings about one series, by topic, so that a universe's can be summed up.

use std::collections::BTreeMap;

use crate::series::PriceSeries;
use crate::wording::list;

/// If more symbols than this share a topic, two get a warning each and the rest share one.
const CROWD: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    Renamed,
    Joined,
    Rows,
    Adjusted,
    Unadjusted,
    Rolls,
    Scale,
    Midpoint,
    BadPrice,
    Zeros,
    Blank,
    Closed,
    Repeat,
    Intraday,
    EndStamps,
    Steps,
    BadOpen,
    OutOfRange,
    Jump,
    Gap,
    Frozen,
}

pub(crate) struct SeriesWarning {
    topic: Topic,
    text: String,
}

impl SeriesWarning {
    pub fn new(topic: Topic, text: impl Into<String>) -> Self {
        Self { topic, text: text.into() }
    }
}

impl Topic {
    fn summary(self) -> &'static str {
        match self {
            Self::Renamed => "were found under another name",
            Self::Joined => "were joined from pieces",
            Self::Rows => "share their symbol with other instruments, or have changed it",
            Self::Adjusted => "were adjusted by their file's own columns",
            Self::Unadjusted => "may lack an adjustment that their file has",
            Self::Rolls => "step where their futures contract changes",
            Self::Scale => "have prices that seem to be counted in billionths",
            Self::Zeros => "are quoted at 0 on days without a price",
            Self::Closed => "have days that repeat the close before, which were left out",
            Self::EndStamps => "seem to be stamped at the ends of their rows",
            Self::Midpoint => "have midpoints of bid and ask among their prices",
            Self::BadPrice => "have bad prices outside the days in use",
            Self::Blank => "have days without a price",
            Self::Repeat => "have repeated rows",
            Self::Intraday => "have several rows a day",
            Self::Steps => "have rows that fit the bars badly",
            Self::BadOpen => "have bad opens",
            Self::OutOfRange => "have closes at odds with their other prices",
            Self::Jump => "jump as at an unadjusted split",
            Self::Gap => "have long gaps",
            Self::Frozen => "have frozen prices",
        }
    }
}

/// The warnings of all series as sentences, kept few enough to be read.
pub(crate) fn sentences<'a>(
    by_series: impl Iterator<Item = (&'a PriceSeries, &'a [SeriesWarning])>,
) -> Vec<String> {
    let mut topics: BTreeMap<Topic, Vec<(&PriceSeries, &str)>> = BTreeMap::new();
    for (series, warnings) in by_series {
        for warning in warnings {
            topics.entry(warning.topic).or_default().push((series, &warning.text));
        }
    }
    let mut sentences = Vec::new();
    for (topic, warnings) in topics {
        let (spelled, rest) =
            warnings.split_at(if warnings.len() > CROWD { 2 } else { warnings.len() });
        sentences.extend(
            spelled.iter().map(|(s, text)| format!("{} in {}: {text}", s.symbol, s.source)),
        );
        if !rest.is_empty() {
            let symbols = list(rest.iter().map(|(series, _)| &series.symbol), 30);
            sentences.push(format!("{} more {}: {symbols}", rest.len(), topic.summary()));
        }
    }
    sentences
}
