macro_rules! scenarios {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../scenarios/", $name, ".toml")))),*]
    };
}

/// The name and the TOML text of each built-in scenario of one pair, less those of the paper's
/// last two results. [`built_in`] finds them all.
pub const BUILT_IN: &[(&str, &str)] = scenarios![
    "pep-ko",
    "covid",
    "breakdown",
    "rolling",
    "kalman",
    "crisis",
    "guarded",
    "oil",
    "crypto"
];

/// The same of each built-in portfolio.
pub const BUILT_IN_PORTFOLIOS: &[(&str, &str)] = scenarios!["portfolio"];

/// The same of the paper's last two results. They need later prices than the sample has, so they
/// are kept from the programs that run each of [`BUILT_IN`].
const PUBLISHED: &[(&str, &str)] = scenarios!["published-rolling", "published-kalman"];

/// The same of those whose spreads have more than two legs. They too are kept from the
/// programs that run each of [`BUILT_IN`], and expect a pair.
const MANY_LEGS: &[(&str, &str)] = scenarios!["basket", "factors"];

fn all() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    BUILT_IN.iter().chain(BUILT_IN_PORTFOLIOS).chain(PUBLISHED).chain(MANY_LEGS)
}

pub(crate) fn built_in_names() -> Vec<&'static str> {
    all().map(|(name, _)| *name).collect()
}

/// The TOML text of the built-in scenario `name`, in any letter case.
pub fn built_in(name: &str) -> Option<&'static str> {
    all().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, text)| *text)
}
