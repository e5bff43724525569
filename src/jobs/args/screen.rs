//! The options of `screen`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::{Deserialize, Deserializer};
use spreadline_engine::Date;
use spreadline_research::screen::{Filter, Sign};

use super::date;
use crate::jobs::ScreenOptions;

/// What a screen tests.
#[derive(clap::Args, Deserialize)]
pub struct ScreenArgs {
    #[command(flatten)]
    #[serde(skip)]
    windows: ScreenWindowArgs,

    /// Test only pairs inside a group, from a CSV file of symbols and their sectors
    #[arg(long, value_name = "FILE", help_heading = "Filters")]
    groups: Option<PathBuf>,

    /// Test only pairs with this many common days, or bars [default: half the window's, at most 252]
    #[arg(long, value_name = "N", help_heading = "Filters")]
    min_days: Option<usize>,

    #[command(flatten)]
    #[serde(skip)]
    pub filter: FilterArgs,
}

impl ScreenArgs {
    pub fn options(&self, listed: &TopArgs) -> ScreenOptions {
        let ScreenWindowArgs { from, to, trade_from, trade_to } = self.windows;
        ScreenOptions {
            from,
            to,
            trade_from,
            trade_to,
            groups: self.groups.clone(),
            min_days: self.min_days,
            filter: self.filter.filter(),
            top: listed.top,
        }
    }
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Windows")]
struct ScreenWindowArgs {
    /// The first day tested [default: the scenario's formation.from, or the first price]
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,

    /// The last day tested [default: formation.to, the day before trading, or the last price]
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<Date>,

    /// Trade each candidate from this later day on, with its hedge frozen [default: trading.from]
    #[arg(long, value_name = "DATE", value_parser = date)]
    trade_from: Option<Date>,

    /// The last day traded [default: trading.to, or the last price]
    #[arg(long, value_name = "DATE", value_parser = date)]
    trade_to: Option<Date>,
}

/// Which of the tested pairs are listed.
#[derive(clap::Args, Default, Deserialize)]
#[command(next_help_heading = "Filters")]
pub struct FilterArgs {
    /// List only pairs with a p-value up to this, and make them the candidates [default: list all;
    /// candidates are below 0.05]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    max_p: Option<f64>,

    /// List only pairs with at least this half-life, in days or bars
    #[arg(long, value_name = "DAYS", allow_negative_numbers = true)]
    min_half_life: Option<f64>,

    /// List only pairs with at most this half-life, in days or bars
    #[arg(long, value_name = "DAYS", allow_negative_numbers = true)]
    max_half_life: Option<f64>,

    /// List only pairs whose hedge ratio has this sign
    #[arg(long, value_name = "SIGN", value_parser = PossibleValuesParser::new(["positive", "negative"]).map(sign))]
    beta: Option<Sign>,
}

impl FilterArgs {
    fn filter(&self) -> Filter {
        let Self { max_p, min_half_life, max_half_life, beta } = *self;
        let mut filter = Filter::default();
        filter.max_p = max_p;
        filter.min_half_life = min_half_life;
        filter.max_half_life = max_half_life;
        filter.beta = beta;
        filter
    }
}

fn sign(word: String) -> Sign {
    if word == "positive" { Sign::Positive } else { Sign::Negative }
}

/// How many pairs a screen or a merge lists.
#[derive(clap::Args, Deserialize)]
#[command(next_help_heading = "Output")]
pub struct TopArgs {
    /// List the N best pairs, or `all`; pairs.csv also has every candidate
    #[arg(long, value_name = "N", default_value = "20", value_parser = number_or_all)]
    #[serde(deserialize_with = "number_or_none")]
    pub top: usize,
}

const ALL: usize = usize::MAX;

fn number_or_all(text: &str) -> Result<usize, &'static str> {
    if text == "all" { Ok(ALL) } else { text.parse().or(Err("give a whole number, or `all`")) }
}

/// Python asks for all with `None`.
fn number_or_none<'de, D: Deserializer<'de>>(keyword: D) -> Result<usize, D::Error> {
    Ok(Option::deserialize(keyword)?.unwrap_or(ALL))
}
