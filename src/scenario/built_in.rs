macro_rules! scenarios {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../scenarios/", $name, ".toml")))),*]
    };
}

/// The name and the TOML text of each built-in scenario.
pub const BUILT_IN: &[(&str, &str)] =
    scenarios!["pep-ko", "covid", "breakdown", "rolling", "kalman", "crisis", "guarded", "oil"];

/// The TOML text of the built-in scenario `name`, in any letter case.
pub fn built_in(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, text)| *text)
}
