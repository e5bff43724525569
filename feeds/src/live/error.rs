use spreadline_engine::Date;

/// Why a live feed stopped, where its source has no error of its own.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LiveError {
    #[error("the bar of {0} has a price that is not a positive number; correct or drop that day")]
    BadPrice(Date),
    #[error("{date} came after {previous}: the days are running backwards; send them oldest first")]
    Backwards { date: Date, previous: Date },
    #[error(
        "the feed's recent prices of {0} do not match the stored ones by any one factor, as a split or a dividend would; check that the feed and the symbol are the account's"
    )]
    Unrelated(String),
    #[error("{0}; send only finished days, and after a split send at least two old days again")]
    Repeated(String),
    #[error(
        "{date} is in the future, and long after {previous}, the day before it; correct the date"
    )]
    Future { date: Date, previous: Date },
    #[error("standard input, line {line}: {problem}")]
    Line { line: usize, problem: String },
}
