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
/// How many symbols get a warning of their own on one topic, before the rest share one.
const SPELLED_OUT: usize = 10;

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
    let mut warnings = Vec::new();
    let mut symbols: BTreeMap<Topic, Vec<&str>> = BTreeMap::new();
    for Found { series, notes } in found {
        for note in notes {
            let symbols = symbols.entry(note.topic).or_default();
            symbols.push(&series.symbol);
            if symbols.len() <= SPELLED_OUT {
                warnings.push(format!("{} in {}: {}", series.symbol, series.source, note.text));
            }
        }
    }
    for (topic, symbols) in symbols.iter().filter(|(_, symbols)| symbols.len() > SPELLED_OUT) {
        let rest = &symbols[SPELLED_OUT..];
        warnings.push(format!("{} more {}: {}", rest.len(), topic.summary(), list(rest, 30)));
    }
    warnings
}

/// Whether a rise by `factor` is near a split's 2 for 1, or larger than markets make in a day.
fn is_split_like(factor: f64) -> bool {
    (1.85..=2.16).contains(&factor) || factor >= 2.35
}

fn jumps(series: &PriceSeries) -> Option<Note> {
    let days = series.closes.windows(2).zip(series.dates.iter().skip(1));
    let large = days.filter(|(pair, _)| pair[1] > 1.8 * pair[0] || pair[0] > 1.8 * pair[1]);
    let jumps: Vec<String> = large
        .filter_map(|(pair, date)| {
            let ratio = pair[1] / pair[0];
            let (sign, factor) = if ratio > 1.0 { ('×', ratio) } else { ('÷', 1.0 / ratio) };
            is_split_like(factor).then(|| format!("{sign}{factor:.2} on {date}"))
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
