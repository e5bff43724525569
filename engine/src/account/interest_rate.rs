//! The rate at which the account finances its cash legs.

use std::fmt;

use arrayvec::ArrayString;
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The name is held in place, so that the broker's settings stay `Copy`.
const LONGEST_NAME: usize = 40;

/// A yearly interest rate: a fraction, or the name of a series of them. The default is zero.
///
/// ```
/// # use spreadline_engine::InterestRate;
/// assert_eq!(InterestRate::from(0.05).fixed(), Some(0.05));
/// assert_eq!(InterestRate::of_series("fed").unwrap().series(), Some("fed"));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct InterestRate(Source);

#[derive(Debug, Clone, Copy, PartialEq)]
enum Source {
    Fixed(f64),
    Series(ArrayString<LONGEST_NAME>),
}

impl InterestRate {
    /// The rate that a scenario's series `name` gives, unless that name is over 40 bytes long.
    pub fn of_series(name: &str) -> Option<Self> {
        Some(Self(Source::Series(ArrayString::from(name).ok()?)))
    }

    /// The fraction, if it never changes.
    pub fn fixed(&self) -> Option<f64> {
        match self.0 {
            Source::Fixed(rate) => Some(rate),
            Source::Series(_) => None,
        }
    }

    /// The name of its series, if it has one.
    pub fn series(&self) -> Option<&str> {
        match &self.0 {
            Source::Fixed(_) => None,
            Source::Series(name) => Some(name),
        }
    }

    /// Whether no interest is paid or earned.
    pub fn is_zero(&self) -> bool {
        self.fixed() == Some(0.0)
    }
}

impl Default for InterestRate {
    fn default() -> Self {
        0.0.into()
    }
}

impl From<f64> for InterestRate {
    fn from(rate: f64) -> Self {
        Self(Source::Fixed(rate))
    }
}

impl Serialize for InterestRate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Source::Fixed(rate) => serializer.serialize_f64(*rate),
            Source::Series(name) => serializer.serialize_str(name),
        }
    }
}

impl<'de> Deserialize<'de> for InterestRate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberOrName)
    }
}

struct NumberOrName;

impl Visitor<'_> for NumberOrName {
    type Value = InterestRate;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a yearly fraction or the name of a series under [data]")
    }

    fn visit_f64<E: Error>(self, rate: f64) -> Result<InterestRate, E> {
        Ok(rate.into())
    }

    fn visit_i64<E: Error>(self, rate: i64) -> Result<InterestRate, E> {
        self.visit_f64(rate as f64)
    }

    fn visit_u64<E: Error>(self, rate: u64) -> Result<InterestRate, E> {
        self.visit_f64(rate as f64)
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<InterestRate, E> {
        let too_long =
            || E::custom(format!("the name is over {LONGEST_NAME} bytes long; shorten it"));
        InterestRate::of_series(name).ok_or_else(too_long)
    }
}
