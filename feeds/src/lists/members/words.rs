//! The words of lists of members. Each list is parted by spaces.

use unicode_normalization::UnicodeNormalization;

use crate::files::spelling::letters::{among, fold, squeezed, tokens};
use crate::files::spelling::number::is_missing;

/// Which end of a spell a word, a column or a row is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Joins,
    Leaves,
}

/// The words in the headings of first and of last days, the likeliest first. The last of each is
/// weak: `removed_from` heads last days, and `added_to` first ones.
const FIRST_DAY: &str = "start first begin added addition inclu join entry since in from";
const LAST_DAY: &str = "end enddt last thru until remov exclu left exit through delet delist drop leav stop finish expir out to";
/// The starts of words that head another kind of day, or no day, whatever stands beside them.
const OTHER_DAY: &str = "found incorporat ipo incept updat modif announc report filing filed fiscal review download price divid earning split reason";
/// What people write for the last day of a spell that has not ended.
const STILL: &str = "present current now today ongoing active nat";

/// The starts of the words for a change, and then those that must be the whole cell.
const JOINS: [&str; 2] = [
    "add inclu join enter entr insert aufnahme zugang ajout 纳入 调入 採用 追加 편입",
    "+ a in new alta 1 +1 1.0 true yes y member active current",
];
const LEAVES: [&str; 2] = [
    "remov delet exclu drop leav left exit delist streichung abgang sortie retrait 剔除 调出 除外 편출",
    "- r d out old baja del 0 -1 0.0 -1.0 false no n inactive former",
];
/// The starts of words that head a column of changes.
const ACTION: &str = "action event change direction operation flag member constituent active";

/// What a heading says of a column of days.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DayHeading {
    /// They are first or last days. The lower the rank, the likelier.
    Of { change: Change, is_weak: bool, rank: usize },
    /// They are not about membership.
    Other,
    /// It does not say.
    Neutral,
}

pub fn day_heading(heading: &str) -> DayHeading {
    let heading = fold(heading);
    if has_word_from(&heading, OTHER_DAY) {
        return DayHeading::Other;
    }
    // "calendar" and "sector" hold short words by chance, and "index" begins with one.
    let has = |word: &str| match word {
        "in" | "out" => among(&format!("{word} {word}date date{word}"), &squeezed(&heading)),
        _ if word.len() <= 3 => {
            tokens(&heading).any(|it| it.starts_with(word) || it.ends_with(word))
        }
        _ => heading.contains(word),
    };
    let claim = |(change, words): (Change, &str)| {
        let rank = words.split(' ').position(has)?;
        Some((rank + 1 == words.split(' ').count(), change, rank))
    };
    let claims = [(Change::Joins, FIRST_DAY), (Change::Leaves, LAST_DAY)].map(claim);
    match claims.into_iter().flatten().min() {
        Some((is_weak, change, rank)) => DayHeading::Of { change, is_weak, rank },
        None => DayHeading::Neutral,
    }
}

/// Whether the cell says that there is no such day: the spell has not ended, or began long ago.
pub fn is_no_day(cell: &str) -> bool {
    is_missing(cell) || cell.contains("9999") || among(STILL, &squeezed(cell))
}

/// The change that a cell such as `added`, `Exclusion from index` or `-1` tells of.
pub fn change(cell: &str) -> Option<Change> {
    let cell = fold(&String::from_iter(cell.nfkc()));
    let is = |[starts, whole]: [&str; 2]| among(whole, &cell) || has_word_from(&cell, starts);
    match (is(JOINS), is(LEAVES)) {
        (true, false) => Some(Change::Joins),
        (false, true) => Some(Change::Leaves),
        _ => None,
    }
}

/// The change that a heading over symbols tells of: `Added ticker`, `remove`, `out`.
pub fn change_of_heading(heading: &str) -> Option<Change> {
    change(heading).filter(|_| among("in out new old", &fold(heading)) || names_a_change(heading))
}

fn names_a_change(heading: &str) -> bool {
    [JOINS[0], LEAVES[0]].iter().any(|starts| has_word_from(&fold(heading), starts))
}

pub fn heads_changes(heading: &str) -> bool {
    let heading = fold(heading);
    has_word_from(&heading, ACTION) || among("in inindex", &squeezed(&heading))
}

fn has_word_from(folded: &str, starts: &str) -> bool {
    tokens(folded).any(|word| starts.split(' ').any(|start| word.starts_with(start)))
}
