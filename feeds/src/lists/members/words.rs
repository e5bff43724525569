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

/// How well a heading says that its days are the first or last in an index, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// It names an addition or a removal.
    Membership,
    /// It names the start or end of a period, and of nothing else in particular.
    Period,
    /// It names a listing or a delisting, which bound a membership.
    Listing,
}

/// What a heading says of a column of days.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DayHeading {
    Of(Change, Claim),
    /// They are not about membership.
    Other,
    /// It does not say.
    Neutral,
}

/// The starts of the words for an addition, and for a removal.
const CHANGES: [&str; 2] = [
    "add inclu join enter entr insert promot aufnahme zugang ajout ingress включ 納入 纳入 调入 新增 採用 追加 편입",
    "remov delet exclu drop leav left exit demot streichung abgang depart ausschluss sortie retrait saida uscita исключ 刪除 제외 剔除 调出 删除 除外 편출",
];
/// What a whole cell may say in their place.
const MARKS: [&str; 2] = [
    "+ a in new alta 1 +1 1.0 true yes y member active current listed",
    "- − r d rem out old baja del 0 -1 0.0 -1.0 false no n inactive former delisted",
];
/// The words for the start and the end of a period, and for those of a listing.
const PERIODS: [&str; 2] = [
    "start starting started first begin beginning beg since from in inception",
    "end ending ended last thru through until till to out stop finish expiry expiration termination terminated replaced",
];
const LISTINGS: [&str; 2] = ["ipo list listed listing", "delist delisted delisting"];
/// What may stand beside one of those and leave its meaning as it is.
const FILLERS: &str = "date dt day time valid effective eff of on the index idx membership member mbr mb constituent spell period sp";
/// Parts of the headings of another kind of day, or of no day.
const OTHER_DAYS: &str = "found incorporat updat modif chang report fil fiscal year review download price sale trad divid earning split name";
/// The same, even beside a word for a change.
const NEVER_DAYS: &str = "announc reason";
/// What people write for the last day of a spell that has not ended.
const STILL: &str = "present current now today ongoing active nat";
/// The starts of words that head a column of changes.
const ACTIONS: &str = "action event change direction operation flag member constituent active";

pub fn day_heading(heading: &str) -> DayHeading {
    let letters = String::from_iter(squeezed(heading).chars().filter(|it| !it.is_numeric()));
    let has_part = |parts: &str| parts.split(' ').any(|part| letters.contains(part));
    let of = |words: [&str; 2]| {
        let is = |word: &str| {
            let around = letters
                .match_indices(word)
                .map(|(at, _)| (&letters[..at], &letters[at + word.len()..]));
            around.into_iter().any(|(before, after)| are_fillers(before) && are_fillers(after))
        };
        only_one(words.map(|words| words.split(' ').any(is)))
    };
    let claims = [
        (named_change(heading), Claim::Membership),
        (of(PERIODS), Claim::Period),
        (of(LISTINGS), Claim::Listing),
    ];
    match claims.into_iter().find_map(|(change, claim)| Some(DayHeading::Of(change?, claim))) {
        _ if has_part(NEVER_DAYS) => DayHeading::Other,
        Some(claimed) => claimed,
        None if has_part(OTHER_DAYS) => DayHeading::Other,
        None => DayHeading::Neutral,
    }
}

fn are_fillers(letters: &str) -> bool {
    letters.is_empty()
        || FILLERS.split(' ').any(|word| letters.strip_prefix(word).is_some_and(are_fillers))
}

fn only_one([joins, leaves]: [bool; 2]) -> Option<Change> {
    (joins != leaves).then_some(if joins { Change::Joins } else { Change::Leaves })
}

/// Whether the cell says that there is no such day: the spell has not ended, or began long ago.
pub fn is_no_day(cell: &str) -> bool {
    let is_zero = cell.chars().all(|it| "0-.".contains(it));
    is_missing(cell) || is_zero || cell.contains("9999") || among(STILL, &squeezed(cell))
}

/// The change that some word of `text` names, as in `Exclusion from index` or `dateAdded`.
pub fn named_change(text: &str) -> Option<Change> {
    let words = words_of(text);
    // An address is no addition, and a department no departure.
    only_one(CHANGES.map(|starts| {
        has_word_from(&words.replace("address", "").replace("department", ""), starts)
    }))
}

/// The change that a cell such as `added`, `OUT` or `-1` tells of.
pub fn change(cell: &str) -> Option<Change> {
    only_one(MARKS.map(|marks| among(marks, &words_of(cell)))).or_else(|| named_change(cell))
}

/// The change that a heading over symbols tells of: `Added ticker`, `remove`, `out`.
pub fn change_of_heading(heading: &str) -> Option<Change> {
    named_change(heading)
        .or_else(|| change(heading).filter(|_| among("in out new old", &fold(heading))))
}

/// Whether the heading is one like `Action`, `member` or `in_sp500`.
pub fn heads_changes(heading: &str) -> bool {
    let words = words_of(heading);
    has_word_from(&words, ACTIONS) || tokens(&words).any(|word| word == "in")
}

/// Whether two headings that are about something else still bound one period, as the days of a first
/// and a last price do.
pub fn head_one_period(first: &str, last: &str) -> bool {
    let [first, last] = [first, last].map(squeezed);
    first != last && first.replace("first", "last").replace("start", "end") == last
}

pub fn heads_weights(heading: &str) -> bool {
    has_word_from(&words_of(heading), "weight 权重")
}

/// Whether the heading is that of a column which names each row's index.
pub fn heads_index(heading: &str) -> bool {
    among("index indexname indexcode indexid indexsymbol gvkeyx indno", &squeezed(heading))
}

/// Whether the cell calls a fund's holding something other than a share.
pub fn is_no_share(cell: &str) -> bool {
    among("cash cashandorderivatives cashcollateralandmargins moneymarket futures", &squeezed(cell))
}

/// Folded, with a space before each capital that begins a word inside another.
fn words_of(text: &str) -> String {
    let mut spaced = String::new();
    for letter in text.nfkc() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    fold(&spaced)
}

fn has_word_from(folded: &str, starts: &str) -> bool {
    // `dateadded` is two words.
    let words = tokens(folded).map(|word| word.strip_prefix("date").unwrap_or(word));
    words.into_iter().any(|word| starts.split(' ').any(|start| word.starts_with(start)))
}
