//! The symbols that take part, and the test of two of them on their common days.

use std::borrow::Cow;
use std::collections::HashMap;

use chrono::Timelike;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use spreadline_engine::market::join::SeriesStamps;
use spreadline_engine::{Date, TimeOfDay, Window};
use spreadline_stats::MIN_OBSERVATIONS;
use spreadline_stats::batch::{Leg, test_both_ways};
use xxhash_rust::xxh3::Xxh3;

use super::error::Error;
use super::prices::SymbolPrices;
use super::settings::Settings;
use super::tested_pairs::TestedPairs;

/// A year of common days is enough for a pair, however long the window is.
const ENOUGH_DAYS: usize = 252;

/// The pairs given to the kernel at once: few enough that those with gaps stay in the cache.
const BATCH: usize = 32;

/// What a screen covered.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scope {
    /// The settings, with a later window cut to the prices and its strategy's defaults filled in.
    pub settings: Settings,
    /// Where the prices came from. A merge takes this and `warnings` from shard 1.
    pub source: String,
    /// What looks wrong in them.
    pub warnings: Vec<String>,
    /// The options that give the same prices and windows to another command, also from shard 1.
    #[serde(default)]
    pub options: Vec<String>,
    /// Whether the bars are shorter than a day. Every count of days is then one of bars.
    #[serde(default)]
    pub is_intraday: bool,
    /// The symbols that took part, by group and then by name.
    pub symbols: Vec<String>,
    /// The symbols that did not.
    pub left_out: Vec<LeftOut>,
    /// The most days that a symbol has in the window.
    pub days: usize,
    /// How many of `symbols` have fewer than that, for a late listing, a delisting or a gap.
    pub incomplete: usize,
    /// The fewest common days on which a pair was tested.
    pub min_days: usize,
}

/// A symbol that is in no tested pair.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The symbol.
    pub symbol: String,
    /// Why, in words that follow its name.
    pub reason: String,
}

/// A symbol that takes part, with the work that all its tests share.
pub(super) struct PreparedSymbol<'a> {
    pub prices: SymbolPrices<'a>,
    /// Its bars inside the window.
    stamps: SeriesStamps<'a>,
    /// A number that is the same for all members with the same stamps.
    calendar: usize,
    leg: Leg,
}

pub(super) struct Universe<'a> {
    pub scope: Scope,
    pub members: Vec<PreparedSymbol<'a>>,
    /// For each member, where the members of its group end.
    pub group_ends: Vec<usize>,
    given: Vec<SymbolPrices<'a>>,
}

impl<'a> Universe<'a> {
    pub fn new(prices: &[SymbolPrices<'a>], mut settings: Settings) -> Result<Self, Error> {
        let given = checked(prices)?;
        let is_intraday = given.iter().any(|prices| !prices.times.is_empty());
        let window = settings.window;
        let days = longest(&given, window)?.len();
        if let Some(later) = &mut settings.later {
            longest(&given, later.window)?;
            let last_day =
                |prices: &SymbolPrices| prices.dates[prices.locate(later.window)].last().copied();
            later.window.to = given.iter().filter_map(last_day).max().unwrap_or(later.window.to);
        }
        let min_days = settings.min_days.unwrap_or((days / 2).clamp(MIN_OBSERVATIONS, ENOUGH_DAYS));

        let (admitted, left_out) = admit(&given, &settings, min_days, is_intraday);
        if admitted.is_empty() {
            return Err(Error::NoPairs { window, reason: why_no_pairs(&given, &left_out) });
        }
        let end_of = |group| admitted.partition_point(|(other, _)| *other <= group);
        let group_ends = admitted.iter().map(|(group, _)| end_of(*group)).collect();
        let mut members: Vec<PreparedSymbol> =
            admitted.par_iter().map(|(_, prices)| PreparedSymbol::new(*prices, window)).collect();
        number_calendars(&mut members);

        let symbols = members.iter().map(|member| member.prices.symbol.to_owned()).collect();
        let incomplete = members.iter().filter(|member| member.stamps.dates.len() < days).count();
        let scope = Scope {
            settings,
            source: String::new(),
            warnings: Vec::new(),
            options: Vec::new(),
            is_intraday,
            symbols,
            left_out,
            days,
            incomplete,
            min_days,
        };
        Ok(Self { scope, members, group_ends, given })
    }

    /// Tests these pairs of members in both directions.
    pub fn test(&self, pairs: &[(usize, usize)]) -> TestedPairs {
        let mut tested = TestedPairs::with_capacity(2 * pairs.len());
        for pairs in pairs.chunks(BATCH) {
            let join = |&(a, b): &(usize, usize)| {
                Some((
                    (a, b),
                    self.members[a].on_common_bars(&self.members[b], self.scope.min_days)?,
                ))
            };
            let joined: Vec<_> = pairs.iter().filter_map(join).collect();
            tested.too_few_days += 2 * (pairs.len() - joined.len());
            let legs: Vec<_> = joined.iter().map(|(_, [a, b])| (&**a, &**b)).collect();
            for ((pair, [leg, _]), results) in joined.iter().zip(test_both_ways(&legs)) {
                tested.add(*pair, leg.levels().len(), results, &self.scope.settings.filter);
            }
        }
        tested
    }

    /// A digest of every price given, by which shards know that they belong together.
    pub fn fingerprint(&self) -> String {
        let digest = |prices: &SymbolPrices| {
            let mut bytes = prices.symbol.as_bytes().to_vec();
            for (day, (date, close)) in prices.dates.iter().zip(prices.closes).enumerate() {
                let open = prices.opens.get(day).copied().flatten().unwrap_or(0.0);
                bytes.extend(chrono::Datelike::num_days_from_ce(date).to_le_bytes());
                bytes.extend(close.to_le_bytes());
                bytes.extend(open.to_le_bytes());
            }
            let clock = |time: &TimeOfDay| time.clock().num_seconds_from_midnight().to_le_bytes();
            bytes.extend(prices.times.iter().flat_map(clock));
            xxhash_rust::xxh3::xxh3_128(&bytes).to_le_bytes()
        };
        let mut all = Xxh3::new();
        all.update(self.given.par_iter().map(digest).collect::<Vec<_>>().as_flattened());
        format!("{:032x}", all.digest128())
    }
}

impl<'a> PreparedSymbol<'a> {
    fn new(prices: SymbolPrices<'a>, window: Window) -> Self {
        let days = prices.locate(window);
        let logs: Vec<f64> = prices.closes[days.clone()].iter().map(|close| close.ln()).collect();
        Self { prices, stamps: prices.stamps().cut(days), calendar: 0, leg: Leg::new(&logs) }
    }

    /// Both legs on the bars that both have, if those are enough.
    fn on_common_bars<'s>(&'s self, other: &'s Self, min_days: usize) -> Option<[Cow<'s, Leg>; 2]> {
        if self.calendar == other.calendar {
            return Some([Cow::Borrowed(&self.leg), Cow::Borrowed(&other.leg)]);
        }
        let mut own = Vec::with_capacity(self.stamps.dates.len());
        let mut others = Vec::with_capacity(self.stamps.dates.len());
        for (own_place, other_place) in self.stamps.shared_with(other.stamps) {
            own.push(self.leg.levels()[own_place]);
            others.push(other.leg.levels()[other_place]);
        }
        if own.len() < min_days {
            return None;
        }
        Some([self.leg_of(&own), other.leg_of(&others)])
    }

    /// The leg of `kept`, which are some of its levels. It is made anew only if any were left out.
    fn leg_of(&self, kept: &[f64]) -> Cow<'_, Leg> {
        if kept.len() == self.stamps.dates.len() {
            Cow::Borrowed(&self.leg)
        } else {
            Cow::Owned(Leg::new(kept))
        }
    }
}

fn number_calendars(members: &mut [PreparedSymbol]) {
    let mut known = HashMap::new();
    let mut previous: Option<(SeriesStamps, usize)> = None;
    for (index, member) in members.iter_mut().enumerate() {
        // Most symbols have their neighbour's days, and comparing is much faster than hashing.
        let same =
            previous.filter(|(stamps, _)| *stamps == member.stamps).map(|(_, number)| number);
        member.calendar = same.unwrap_or_else(|| *known.entry(member.stamps).or_insert(index));
        previous = Some((member.stamps, member.calendar));
    }
}

/// The prices in the order of their symbols, if all are well formed.
fn checked<'a>(prices: &[SymbolPrices<'a>]) -> Result<Vec<SymbolPrices<'a>>, Error> {
    let mut sorted = prices.to_vec();
    sorted.sort_by_key(|prices| prices.symbol);
    if let Some(twice) = sorted.windows(2).find(|pair| pair[0].symbol == pair[1].symbol) {
        return Err(Error::Prices {
            symbol: twice[0].symbol.to_owned(),
            problem: "are given twice",
        });
    }
    let is_daily = |prices: &&SymbolPrices| prices.times.is_empty() && !prices.dates.is_empty();
    if let Some(daily) = sorted.iter().find(is_daily)
        && sorted.iter().any(|prices| !prices.times.is_empty())
    {
        let problem = "are daily, and those of other symbols are not";
        return Err(Error::Prices { symbol: daily.symbol.to_owned(), problem });
    }
    match sorted.par_iter().find_map_first(|prices| prices.check().err()) {
        Some(error) => Err(error),
        None => Ok(sorted),
    }
}

/// The days in `window` of the symbol that has most. It is an error if the prices all lie outside.
fn longest<'a>(given: &[SymbolPrices<'a>], window: Window) -> Result<&'a [Date], Error> {
    let inside = given.iter().map(|prices| &prices.dates[prices.locate(window)]);
    let longest = inside.max_by_key(|dates| dates.len()).unwrap_or_default();
    let first = given.iter().filter_map(|prices| prices.dates.first()).min();
    let last = given.iter().filter_map(|prices| prices.dates.last()).max();
    if let (Some(from), Some(to)) = (first, last)
        && longest.is_empty()
    {
        return Err(Error::EmptyWindow { window, prices: Window::new(*from, *to) });
    }
    Ok(longest)
}

/// Returns the symbols that have a partner, each with its group's name and in the order of those
/// names, and then the symbols that are left out.
fn admit<'a, 's>(
    given: &[SymbolPrices<'a>],
    settings: &'s Settings,
    min_days: usize,
    is_intraday: bool,
) -> (Vec<(&'s str, SymbolPrices<'a>)>, Vec<LeftOut>) {
    let group_of = |prices: &SymbolPrices| -> Result<&'s str, String> {
        let closes = &prices.closes[prices.locate(settings.window)];
        if closes.len() < min_days {
            let (days, unit) = (closes.len(), if is_intraday { "bars" } else { "days" });
            return Err(format!(
                "has a price on {days} of the {min_days} {unit} that a test needs"
            ));
        }
        if closes.iter().all(|close| *close == closes[0]) {
            return Err("has a price that never changes".to_owned());
        }
        let Some(groups) = &settings.groups else { return Ok("") };
        groups.get(prices.symbol).map(String::as_str).ok_or_else(|| "has no group".to_owned())
    };
    let groups: Vec<_> = given.iter().map(group_of).collect();
    let mut sizes = HashMap::<&str, usize>::new();
    for group in groups.iter().flatten() {
        *sizes.entry(group).or_default() += 1;
    }

    let (mut admitted, mut left_out) = (Vec::new(), Vec::new());
    for (prices, group) in given.iter().zip(groups) {
        let reason = match group {
            Ok(group) if sizes[group] > 1 => {
                admitted.push((group, *prices));
                continue;
            }
            Ok("") => "has no partner".to_owned(),
            Ok(group) => format!("has no partner in the group {group}"),
            Err(reason) => reason,
        };
        left_out.push(LeftOut { symbol: prices.symbol.to_owned(), reason });
    }
    admitted.sort_by_key(|(group, _)| *group);
    (admitted, left_out)
}

fn why_no_pairs(given: &[SymbolPrices], left_out: &[LeftOut]) -> String {
    const SHOWN: usize = 3;
    if given.len() < 2 {
        return "supply the prices of at least two symbols".to_owned();
    }
    let shown = left_out.iter().take(SHOWN).map(|out| format!("{} {}", out.symbol, out.reason));
    let more = (left_out.len() > SHOWN).then(|| format!("and {} more", left_out.len() - SHOWN));
    shown.chain(more).collect::<Vec<_>>().join("; ")
}
