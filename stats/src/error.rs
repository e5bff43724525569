/// Why a statistic has no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The series has too few values.
    #[error("only {found} days of prices, and at least {needed} are needed")]
    TooShort {
        /// The least that would do.
        needed: usize,
        /// The number given.
        found: usize,
    },
    /// A series never changes.
    #[error("a series is constant")]
    Constant,
    /// A series follows an exact rule, which leaves no noise to test.
    #[error(
        "a series follows an exact rule, such as a straight line, which leaves nothing to test"
    )]
    Deterministic,
    /// One series is a copy of the other, up to scale.
    #[error("the two series are collinear: one is a copy or a multiple of the other")]
    Collinear,
    /// A value is NaN or infinite.
    #[error("a series holds a value that is not a finite number")]
    NotFinite,
    /// Two series differ in length.
    #[error("the two series differ in length; join them by date first")]
    Lengths,
    /// One of several series is a weighted sum of those before it.
    #[error("series {} is a copy, a multiple or a sum of those before it", place + 1)]
    Dependent {
        /// Its place among them, from 0.
        place: usize,
    },
    /// There are under two series, or more than the tables cover.
    #[error("{found} series were given, and the test takes from 2 to {most}")]
    SeriesCount {
        /// The most that would do.
        most: usize,
        /// The number given.
        found: usize,
    },
    /// More principal components were asked for than the series have.
    #[error("{asked} components were asked for, and the returns allow at most {most}")]
    TooManyComponents {
        /// The most that would leave something unexplained.
        most: usize,
        /// The number asked for.
        asked: usize,
    },
}

/// Checks that a series is long enough, finite and not constant.
pub(crate) fn check(series: &[f64], needed: usize) -> Result<(), Error> {
    if series.len() < needed {
        Err(Error::TooShort { needed, found: series.len() })
    } else if !series.iter().all(|value| value.is_finite()) {
        Err(Error::NotFinite)
    } else if series.iter().all(|value| *value == series[0]) {
        Err(Error::Constant)
    } else {
        Ok(())
    }
}
