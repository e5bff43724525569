//! The currency of an account or of a price.

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const LONGEST_CODE: usize = 12;
const PENCE: &str = "GBp";

/// A currency's code, such as `USD`, `USDT`, or `GBp` for pence. The default is `USD`.
///
/// Letter case doesn't count, except in `GBp`, which may also be written `GBX`.
///
/// ```
/// # use spreadline_engine::market::Currency;
/// let pence: Currency = "GBX".parse()?;
/// assert_eq!(pence.in_main_unit(), ("gbp".parse()?, 0.01));
/// # Ok::<(), String>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Currency(ArrayString<LONGEST_CODE>);

impl Currency {
    fn known(code: &str) -> Self {
        Self(ArrayString::from(code).expect("a built-in code is short"))
    }

    /// Its code.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether it is the default, the US dollar.
    pub fn is_usd(&self) -> bool {
        *self == Self::default()
    }

    /// The currency in which exchange rates are quoted, and how much of that one unit of this is.
    /// Only pence differ from their main unit.
    pub fn in_main_unit(self) -> (Self, f64) {
        if self.as_str() == PENCE { (Self::known("GBP"), 0.01) } else { (self, 1.0) }
    }
}

impl Default for Currency {
    fn default() -> Self {
        Self::known("USD")
    }
}

impl FromStr for Currency {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if text == PENCE || text.eq_ignore_ascii_case("GBX") {
            return Ok(Self::known(PENCE));
        }
        let is_code = text.len() >= 2
            && text.chars().all(|letter| letter.is_ascii_alphanumeric())
            && text.contains(|letter: char| letter.is_ascii_alphabetic());
        match ArrayString::from(&text.to_ascii_uppercase()) {
            Ok(code) if is_code => Ok(Self(code)),
            _ => Err(format!(
                "{text:?} is not a currency's code; write one such as USD, EUR, USDT, or GBp for pence"
            )),
        }
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Serialize for Currency {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Currency {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
