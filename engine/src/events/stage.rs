use std::fmt;

/// An actor's place in the pipeline, which decides when it runs and what it may emit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Publishes the hedge.
    Estimator,
    /// Decides when to enter and exit.
    Signal,
    /// Stops positions and refuses entries.
    Guard,
    /// Turns an entry into dollars.
    Sizer,
    /// Serves the whole account: refuses orders, closes positions and sets the scale.
    Risk,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Estimator => "estimator",
            Self::Signal => "signal",
            Self::Guard => "guard",
            Self::Sizer => "sizer",
            Self::Risk => "risk actor",
        })
    }
}
