//! Numbers as people read them. An undefined one is "n/a".

use spreadline_engine::Side;
use spreadline_engine::market::Currency;
use spreadline_stats::ConfidenceInterval;

const UNDEFINED: &str = "n/a";

/// `1,234.50`, with `places` decimals.
pub fn number(value: impl Into<Option<f64>>, places: usize) -> String {
    let Some(value) = value.into().filter(|value| value.is_finite()) else {
        return UNDEFINED.to_owned();
    };
    let digits = format!("{:.places$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let is_zero = digits.chars().all(|digit| matches!(digit, '0' | '.'));
    let mut text = String::from(if value < 0.0 && !is_zero { "-" } else { "" });
    for (at, digit) in digits.char_indices() {
        if at > 0 && at < whole && (whole - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1,234`.
pub fn count(value: usize) -> String {
    number(value as f64, 0)
}

/// `1 trade`, `2 trades`, `2 policies`.
pub fn counted(value: usize, noun: &str) -> String {
    match noun.strip_suffix("cy") {
        _ if value == 1 => format!("1 {noun}"),
        Some(stem) => format!("{} {stem}cies", count(value)),
        None => format!("{} {noun}s", count(value)),
    }
}

/// `-$1,234.50`, or `-1,234.50 EUR`.
pub fn money(value: impl Into<Option<f64>>, currency: Currency) -> String {
    with_currency(number(value, 2), currency)
}

/// `-$1,235`. A few units of another currency keep their decimals, since they may be bitcoins.
pub fn whole_money(value: impl Into<Option<f64>>, currency: Currency) -> String {
    let value = value.into();
    let few = value.filter(|value| !currency.is_usd() && (1e-8..100.0).contains(&value.abs()));
    with_currency(few.map_or(number(value, 0), amount), currency)
}

/// A number that is already `text`, as an amount of `currency`.
pub fn with_currency(text: String, currency: Currency) -> String {
    match text.strip_prefix('-') {
        _ if text == UNDEFINED => text,
        _ if !currency.is_usd() => format!("{text} {currency}"),
        Some(amount) => format!("-${amount}"),
        None => format!("${text}"),
    }
}

/// Two decimals, or enough for four digits of a coin's small price or share count.
pub(crate) fn amount(value: f64) -> String {
    let places = if value == 0.0 { 2.0 } else { 3.0 - value.abs().log10().floor() };
    number(value, places.clamp(2.0, 12.0) as usize)
}

/// `12.3%` for a fraction of 0.123.
pub fn percent(fraction: impl Into<Option<f64>>, places: usize) -> String {
    let text = number(fraction.into().map(|fraction| 100.0 * fraction), places);
    if text == UNDEFINED { text } else { text + "%" }
}

/// `0.033`, or `<0.001`.
pub fn p_value(p: f64) -> String {
    if p < 0.001 { "<0.001".to_owned() } else { number(p, 3) }
}

/// `-0.05 to 1.32`.
pub fn interval(interval: Option<ConfidenceInterval>) -> String {
    let text = |it: ConfidenceInterval| format!("{} to {}", number(it.low, 2), number(it.high, 2));
    interval.map_or(UNDEFINED.to_owned(), text)
}

/// The side that is held, or "flat".
pub(crate) fn side_held(side: Option<Side>) -> String {
    side.map_or("flat".to_owned(), |side| side.to_string())
}

/// `words` as one line, each of which a POSIX shell takes literally.
pub(crate) fn command<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_./:=,+@".contains(letter);
    let quoted = |word: &str| match word.chars().all(is_plain) && !word.is_empty() {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    };
    words.into_iter().map(quoted).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_signed() {
        let [dollar, euro] = ["USD", "EUR"].map(|code| code.parse().unwrap());
        assert_eq!(money(-1_234_567.891, dollar), "-$1,234,567.89");
        assert_eq!(money(999.999, dollar), "$1,000.00");
        assert_eq!(money(-0.001, dollar), "$0.00");
        assert_eq!(money(-1_234.5, euro), "-1,234.50 EUR");
        assert_eq!(
            [0.04321, 0.0, 432.1].map(|it| whole_money(it, euro)),
            ["0.04321 EUR", "0 EUR", "432 EUR"]
        );
        assert_eq!([money(None, euro), percent(f64::NAN, 1)], ["n/a", "n/a"]);
        assert_eq!(
            [counted(1, "policy"), counted(1_000, "policy")],
            ["1 policy", "1,000 policies"]
        );
    }
}
