//! Tells symbols and currencies from other words.

use super::letters::{among, fold};
use super::vocabulary::CURRENCIES;

/// Whether the text is written as symbols are: `KO`, `BRK.B`, `^GSPC`, `EURUSD=X`, `7203.T`.
pub fn is_ticker(text: &str) -> bool {
    let fits = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || ".-=^/:&!".contains(c);
    (1..=16).contains(&text.len()) && text.chars().all(fits)
}

/// Whether a symbol joins the codes of two currencies, as `EURUSD` and `USDCAD=X` do.
pub fn is_exchange_rate(symbol: &str) -> bool {
    let symbol = fold(symbol.trim());
    let codes = symbol.strip_suffix("=x").unwrap_or(&symbol).split_at_checked(3);
    codes.is_some_and(|(one, other)| {
        [one, other].iter().all(|it| it.len() == 3 && among(CURRENCIES, it))
    })
}

/// Whether the text is a currency's sign or code: `$`, `R$`, `EUR`, `zł`, or `p` for pence.
pub fn is_currency(text: &str) -> bool {
    let is_sign =
        |c: char| matches!(c, '$' | '¢'..='¥' | '\u{20a0}'..='\u{20c0}' | '円' | '元' | '￥');
    match text.strip_suffix(is_sign) {
        Some(country) => country.len() <= 2 && country.bytes().all(|c| c.is_ascii_uppercase()),
        None => text == "p" || among(CURRENCIES, fold(text).trim_end_matches('.')),
    }
}
