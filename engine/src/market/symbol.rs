use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The name of something that has prices. It is cheap to clone.
///
/// Two symbols are the same if they differ only in letter case, or in the spaces around them. Each
/// is shown as it was spelled. A source that has two such spellings means two things by them, as
/// with the share QXPB and the preferred QXpB, so [`place_among`](Self::place_among) tries the exact
/// spelling first.
///
/// ```
/// # use spreadline_engine::market::Symbol;
/// let symbol = Symbol::new("brk.b");
/// assert_eq!(symbol, Symbol::new(" BRK.B"));
/// assert!(symbol.is("Brk.B"));
/// assert_eq!(symbol.to_string(), "brk.b");
/// ```
#[derive(Clone)]
pub struct Symbol(Arc<Spelling>);

struct Spelling {
    written: String,
    key: String,
}

impl Symbol {
    /// The symbol that is spelled `name`.
    pub fn new(name: impl Into<String>) -> Self {
        let written = name.into();
        Self(Arc::new(Spelling { key: fold(&written), written }))
    }

    /// The name as it was spelled.
    pub fn as_str(&self) -> &str {
        &self.0.written
    }

    /// What all spellings of this symbol share: its name in capitals, with no spaces around it.
    #[doc(hidden)]
    pub fn key(&self) -> &str {
        &self.0.key
    }

    /// Whether `name` is a spelling of this symbol.
    pub fn is(&self, name: &str) -> bool {
        self.as_str() == name || self.key() == fold(name)
    }

    /// Whether `name` is this symbol whatever the prices hold. It may be another if the two differ in
    /// letter case and both have capitals.
    #[doc(hidden)]
    pub fn is_surely(&self, name: &str) -> bool {
        let [own, other] = [self.as_str().trim(), name.trim()];
        let have_capitals = [own, other].iter().all(|it| it.contains(char::is_uppercase));
        own == other || self.is(name) && !have_capitals
    }

    /// The symbols that `names` have in more than one spelling, and so mean more than one thing by.
    #[doc(hidden)]
    pub fn spelled_twice<'a>(names: impl IntoIterator<Item = &'a str>) -> HashSet<Self> {
        let mut first = HashMap::new();
        let differs = |name: &&'a str| *first.entry(Self::new(*name)).or_insert(*name) != *name;
        names.into_iter().filter(differs).map(Self::new).collect()
    }

    /// The place of the name that is spelled as this is, or else of the first in another letter case.
    pub fn place_among<'a>(
        &self,
        mut names: impl Iterator<Item = &'a str> + Clone,
    ) -> Option<usize> {
        let exact = names.clone().position(|name| name.trim() == self.as_str().trim());
        exact.or_else(|| names.position(|name| self.is(name)))
    }
}

fn fold(name: &str) -> String {
    name.trim().to_uppercase()
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(other.key())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl AsRef<str> for Symbol {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

impl Serialize for Symbol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Symbol {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::new)
    }
}
