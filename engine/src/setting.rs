/// A setting with an impossible value.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {problem}")]
#[non_exhaustive]
pub struct InvalidSetting {
    /// The setting's name.
    pub key: String,
    /// What is wrong and what would be right, worded to follow the name: "must be above 0".
    pub problem: String,
}

impl InvalidSetting {
    /// Describes a problem with the setting `key`.
    pub fn new(key: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { key: key.into(), problem: problem.into() }
    }

    /// Checks one number against a rule, which `expected` puts in words.
    ///
    /// ```
    /// # use spreadline_engine::InvalidSetting;
    /// let risk = -1.0;
    /// let error = InvalidSetting::unless(risk > 0.0, "risk", risk, "above 0").unwrap_err();
    /// assert_eq!(error.to_string(), "`risk` must be above 0, not -1");
    /// ```
    ///
    /// # Errors
    /// If the rule does not hold, or `value` is not finite.
    pub fn unless(holds: bool, key: &str, value: f64, expected: &str) -> Result<(), Self> {
        if holds && value.is_finite() {
            return Ok(());
        }
        let shown = if value.abs() < 1e16 { format!("{value}") } else { format!("{value:e}") };
        Err(Self::new(key, format!("must be {expected}, not {shown}")))
    }
}

/// Advice for a name that is not among `known`: the closest one if it is close, else all of them.
#[doc(hidden)]
pub fn suggest(name: &str, known: &[&str]) -> String {
    let plain = |text: &str| text.to_lowercase().replace(['-', ' '], "_");
    let likeness = |other: &&str| strsim::jaro_winkler(&plain(name), &plain(other));
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => "remove it".to_owned(),
        Some(best) if likeness(best) > 0.8 => format!("did you mean `{best}`?"),
        Some(_) => format!("use one of `{}`", known.join("`, `")),
    }
}
