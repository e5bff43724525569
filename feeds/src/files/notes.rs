//! Warnings about a series: what was left out of it, and what in it looks like a fault of the data.

use std::collections::BTreeMap;

use chrono::Datelike;

use super::days::Found;
use super::error::{counted, list};
use crate::PriceSeries;

/// Calendar days. The longest regular closures, China's holiday weeks, last up to 11.
const LONG_GAP: i32 = 12;
/// Equal closes in a row.
const FROZEN_DAYS: usize = 10;
/// A 2-for-1 split, on a day when the price also moves by 8%.
const JUMP: f64 = 1.85;
/// If more symbols than this share a topic, two get a warning each and the rest share one.
const CROWD: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Topic {
    Renamed,
    Joined,
    Blank,
    Repeat,
    Intraday,
    BadOpen,
    OutOfRange,
    Jump,
    Gap,
    Frozen,
}

pub(super) struct Note {
    topic: Topic,
    text: String,
}

impl Note {
    pub fn new(topic: Topic, text: impl Into<String>) -> Self {
        Self { topic, text: text.into() }
    }
}

impl Topic {
    fn summary(self) -> &'static str {
        match self {
            Self::Renamed => "were found under another name",
            Self::Joined => "were joined from pieces",
            Self::Blank => "have days without a price",
            Self::Repeat => "have repeated rows",
            Self::Intraday => "have several rows a day",
            Self::BadOpen => "have bad opens",
            Self::OutOfRange => "have closes at odds with their other prices",
            Self::Jump => "jump as at an unadjusted split",
            Self::Gap => "have long gaps",
            Self::Frozen => "have frozen prices",
        }
    }
}

/// What looks wrong in a series.
pub(super) fn inspect(series: &PriceSeries) -> impl Iterator<Item = Note> + use<> {
    [jumps(series), gaps(series), frozen(series)].into_iter().flatten()
}

/// The notes of all series as sentences, kept few enough to be read.
pub(super) fn warnings(found: &[Found]) -> Vec<String> {
    let mut topics: BTreeMap<Topic, Vec<(&PriceSeries, &str)>> = BTreeMap::new();
    for Found { series, notes } in found {
        for note in notes {
            topics.entry(note.topic).or_default().push((series, &note.text));
        }
    }
    let mut warnings = Vec::new();
    for (topic, notes) in topics {
        let (spelled, rest) = notes.split_at(if notes.len() > CROWD { 2 } else { notes.len() });
        warnings.extend(
            spelled.iter().map(|(s, text)| format!("{} in {}: {text}", s.symbol, s.source)),
        );
        if !rest.is_empty() {
            let symbols = list(rest.iter().map(|(series, _)| &series.symbol), 30);
            warnings.push(format!("{} more {}: {symbols}", rest.len(), topic.summary()));
        }
    }
    warnings
}

fn jumps(series: &PriceSeries) -> Option<Note> {
    let days = series.closes.windows(2).zip(series.dates.iter().skip(1));
    let jumps: Vec<String> = days
        .filter(|(pair, _)| pair[1] > JUMP * pair[0] || pair[0] > JUMP * pair[1])
        .map(|(pair, date)| match pair[1] / pair[0] {
            ratio @ 1.0.. => format!("×{ratio:.2} on {date}"),
            ratio => format!("÷{:.2} on {date}", ratio.recip()),
        })
        .collect();
    (!jumps.is_empty()).then(|| {
        let text = format!(
            "the price jumps {}; unless the move was real, this is an unadjusted split or a change of unit, such as pence for pounds",
            list(jumps, 3)
        );
        Note::new(Topic::Jump, text)
    })
}

fn gaps(series: &PriceSeries) -> Option<Note> {
    let (mut wide, mut long) = (0, Vec::new());
    for pair in series.dates.windows(2) {
        let days = match pair[0].year() == pair[1].year() {
            true => (pair[1].ordinal() - pair[0].ordinal()) as i32,
            false => pair[1].num_days_from_ce() - pair[0].num_days_from_ce(),
        };
        wide += usize::from(days > 5);
        if days > LONG_GAP {
            long.push(pair);
        }
    }
    let text = if wide >= 3 && wide * 2 > series.dates.len() {
        "the prices are weekly or rarer, and every yearly figure assumes daily ones".to_owned()
    } else if long.is_empty() {
        return None;
    } else {
        let spans = long.iter().map(|pair| format!("from {} to {}", pair[0], pair[1]));
        format!("{} with no prices: {}", counted(long.len(), "long gap"), list(spans, 3))
    };
    Some(Note::new(Topic::Gap, text))
}

fn frozen(series: &PriceSeries) -> Option<Note> {
    let (mut start, mut runs) = (0, Vec::new());
    for run in series.closes.chunk_by(|a, b| a == b) {
        if run.len() >= FROZEN_DAYS {
            runs.push(format!("at {} for {} days from {}", run[0], run.len(), series.dates[start]));
        }
        start += run.len();
    }
    (!runs.is_empty()).then(|| {
        let text = format!("the price is frozen {}; it may be stale or filled in", list(runs, 3));
        Note::new(Topic::Frozen, text)
    })
}
