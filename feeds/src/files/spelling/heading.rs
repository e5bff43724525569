//! What headings mean, however they are spelled, spaced and joined.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::letters::{among, fold, squeezed, tokens};
use super::symbol::is_ticker;
use super::vocabulary::{
    ADJUSTED, CURRENCIES, ENDINGS, FACTOR_WORDS, FILLERS, HEADINGS, LESS_ADJUSTED, QUALIFIERS, Role,
};

/// A role, and a rank among the headings that have it: the lower, the better the claim.
pub type Meaning = (Role, usize);

static MEANINGS: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
    let meanings = HEADINGS.iter().flat_map(|(role, words)| {
        words.split(' ').enumerate().map(|(rank, word)| (word, (*role, rank)))
    });
    meanings.collect()
});

/// What a whole heading means.
pub fn meaning(heading: &str) -> Option<Meaning> {
    if heading.contains('%') {
        let of_return = meaning(&heading.replace('%', "")).filter(|it| it.0 == Role::TotalReturn);
        return of_return.or(Some((Role::Other, 0)));
    }
    let folded = fold(heading);
    // "Price (USD per barrel)" ends in its unit.
    let is_unit = |unit: &str| tokens(unit).next().is_some_and(|first| among(CURRENCIES, first));
    let folded = folded
        .split_once(['(', '['])
        .filter(|(_, unit)| is_unit(unit))
        .map_or(&*folded, |(name, _)| name);
    // "4. close" and "4a. close" are numbered, as is the "Close.1" that pandas makes of a second one.
    let is_number =
        |token: &&str| matches!(token.as_bytes(), [b'0'..=b'9'] | [b'0'..=b'9', b'a' | b'b']);
    let folded = folded.replace("r$", "").replace("us$", "").replace("(p)", "");
    let all: Vec<&str> = tokens(&folded).filter(|token| !is_number(token)).collect();
    if let [word] = all[..] {
        return word_meaning(word);
    }
    let without = |words: &[&str]| {
        let kept = all.iter().filter(|token| !words.iter().any(|words| among(words, token)));
        word_meaning(&kept.copied().collect::<String>())
    };
    // A table copied from a web page has each tooltip's sentence after its heading.
    let opening =
        |words: usize| word_meaning(&all.get(..words).filter(|_| all.len() > 5)?.concat());
    let known = without(&[CURRENCIES]);
    known.or_else(|| without(&[CURRENCIES, FILLERS])).or_else(|| opening(2)).or_else(|| opening(1))
}

fn word_meaning(word: &str) -> Option<Meaning> {
    let plain = |word: &str| {
        let mut endings = std::iter::once("").chain(ENDINGS.split(' '));
        endings.find_map(|ending| MEANINGS.get(word.strip_suffix(ending)?).copied())
    };
    let is_factor = || {
        let [mut marks, mut endings, mut others] = FACTOR_WORDS.map(|words| words.split(' '));
        endings.any(|ending| word.ends_with(ending))
            && marks.any(|mark| word.contains(mark))
            && !others.any(|other| word.contains(other))
    };
    plain(word).or_else(|| is_factor().then_some((Role::Factor, 99))).or_else(|| {
        ADJUSTED.split(' ').find_map(|mark| {
            let rest = word.strip_prefix(mark).or_else(|| word.strip_suffix(mark))?;
            Some(
                match if rest.is_empty() || among(ENDINGS, rest) {
                    (Role::Close, 99)
                } else {
                    plain(rest)?
                } {
                    // Adjusted for splits alone ranks below adjusted for dividends too.
                    (Role::Close, rank) => {
                        (Role::Adjusted, rank + 100 * usize::from(among(LESS_ADJUSTED, mark)))
                    }
                    (Role::Open, rank) => (Role::AdjustedOpen, rank),
                    _ => (Role::Other, 0),
                },
            )
        })
    })
}

/// Knows "Dividend-adjusted close" or "Adj Close (total return)" when it stands beside a plain close.
pub fn loosely_adjusted(heading: &str) -> Option<Meaning> {
    let folded = fold(heading.split(['(', '[']).next()?);
    let has = |role| tokens(&folded).any(|token| word_meaning(token).is_some_and(|m| m.0 == role));
    let other_price =
        [Role::Open, Role::High, Role::Low].into_iter().any(has) || is_qualifier(&folded);
    let rank = if folded.contains("div") { 99 } else { 200 };
    (has(Role::Adjusted) && has(Role::Close) && !other_price).then_some((Role::Adjusted, rank))
}

pub fn role(heading: &str) -> Option<Role> {
    meaning(heading).map(|(role, _)| role)
}

/// Splits a heading that joins a symbol and a field, either way round: `KO.Close`, `Adj Close_KO`,
/// `Close (KO)`, `('Close', 'KO')`.
pub fn symbol_and_field(heading: &str) -> Option<(&str, &str)> {
    const JOINTS: [char; 10] = ['.', '_', ' ', '-', ':', '|', '/', ',', '(', '['];
    fn bare(part: &str) -> &str {
        let is_wrapping = |c| JOINTS.contains(&c) || matches!(c, ']' | '\'' | '"');
        let part = part.trim_matches(is_wrapping);
        if part.contains('(') { part } else { part.trim_matches(|c| c == ')' || is_wrapping(c)) }
    }
    let joints = heading.match_indices(JOINTS).map(|(at, _)| at);
    // The capital of `KOClose` is a joint too.
    let humps = heading.as_bytes().windows(3).zip(1..).filter_map(|(three, at)| {
        matches!(three, [b'A'..=b'Z', b'A'..=b'Z', b'a'..=b'z']).then_some(at)
    });
    let cuts = joints.chain(humps).take(12).map(|at| heading.split_at(at));
    let readings = cuts.flat_map(|(a, b)| [(bare(b), bare(a)), (bare(a), bare(b))]);
    let readings =
        readings.filter(|(symbol, _)| !symbol.is_empty()).filter_map(|(symbol, field)| {
            let role = role(field).filter(|role| !matches!(role, Role::Symbol | Role::Name))?;
            // In "LOW.Close" and "Close_OPEN" the symbol is the half written as one.
            let folded = fold(field);
            let words = tokens(&folded).filter(|t| t.len() > 2 && !among(CURRENCIES, t)).count();
            let is_price = matches!(role, Role::Close | Role::Adjusted);
            Some(((is_ticker(symbol), words, is_price, symbol.len()), (symbol, field)))
        });
    readings.max_by_key(|(fit, _)| *fit).map(|(_, reading)| reading)
}

/// Whether what is left of a heading beside its field qualifies it, and so names no symbol.
pub fn is_qualifier(rest: &str) -> bool {
    // MA is Mastercard.
    let could_be_symbol = is_ticker(rest) && rest.len() <= 3;
    !could_be_symbol && tokens(&fold(rest)).any(|token| among(QUALIFIERS, token))
}

/// Whether one word of the heading has `role`: "Date de valorisation", "Security Name".
pub fn mentions(heading: &str, role: Role) -> bool {
    tokens(&fold(heading)).any(|token| word_meaning(token).is_some_and(|m| m.0 == role))
}

/// Whether `words`, which end in `rest`, are one heading in a file that spaces part: "Adj Close".
pub fn is_phrase(words: &str, rest: &str) -> bool {
    if rest.split_whitespace().count() != 1 || rest.starts_with("  ") {
        return false;
    }
    let first = squeezed(&words[..words.len() - rest.len()]);
    let is_known = || {
        matches!(
            role(rest),
            Some(Role::Close | Role::Open | Role::Factor | Role::Volume | Role::Other)
        )
    };
    among("adj adjusted prev previous stock", &first) && is_known()
        || among("price date", &squeezed(rest)) && meaning(words).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_heading_has_two_meanings() {
        let listed: usize = HEADINGS.iter().map(|(_, words)| words.split(' ').count()).sum();
        assert_eq!(MEANINGS.len(), listed);
        assert!(MEANINGS.keys().all(|word| fold(word) == *word));
    }

    #[test]
    fn headings_are_known_in_any_dress() {
        for heading in ["Adj. Close**", "5. adjusted close", "closeAdj", "Cours de clôture ajusté"]
        {
            assert_eq!(role(heading), Some(Role::Adjusted), "{heading}");
        }
        for heading in ["<CLOSE>", "Closing Price (USD)", "PX_LAST", "Schlusskurs", "Zamknięcie"] {
            assert_eq!(role(heading), Some(Role::Close), "{heading}");
        }
        for heading in ["PREV. CLOSE", "closeunadj", "52W High", "KO"] {
            assert_eq!(role(heading), None, "{heading}");
        }
    }

    #[test]
    fn joined_headings_part_into_symbol_and_field() {
        for (heading, parts) in [
            ("BRK.B.Adjusted", ("BRK.B", "Adjusted")),
            ("Adj Close_EURUSD=X", ("EURUSD=X", "Adj Close")),
            ("('BTC-USD', 'Close')", ("BTC-USD", "Close")),
            ("Close_BTC-USD", ("BTC-USD", "Close")),
            ("BTC-USD Close", ("BTC-USD", "Close")),
            ("BTC-USD.Close", ("BTC-USD", "Close")),
            ("LOW.Close", ("LOW", "Close")),
            ("ko_adj_close", ("ko", "adj_close")),
            ("KOClose", ("KO", "Close")),
        ] {
            assert_eq!(symbol_and_field(heading), Some(parts));
        }
    }
}
