use serde::{Deserialize, Serialize};
use spreadline_engine::market::Symbol;
use spreadline_engine::{BoxError, InvalidSetting};

use super::closes::Closes;
use super::selector::{Ranking, Selector};

/// The `list` selector: the pairs given, in their order, whenever both legs are eligible.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ListSelector {
    /// Each pair's Y and X.
    pub pairs: Vec<[String; 2]>,
}

impl ListSelector {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "list";
}

impl Selector for ListSelector {
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
        let place = |symbol: &String| closes.place_of(symbol.trim());
        Ok(self.pairs.iter().filter_map(|[y, x]| place(y).zip(place(x))).collect())
    }

    fn symbols(&self) -> Option<Vec<String>> {
        Some(self.pairs.as_flattened().iter().map(|symbol| symbol.trim().to_owned()).collect())
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        const EXAMPLE: &str = r#"as in [["PEP", "KO"], ["XOM", "CVX"]]"#;
        let is_wrong = |pair: &[String; 2]| {
            let [y, x] = pair.each_ref().map(Symbol::new);
            y.key().is_empty() || x.key().is_empty() || y.is_surely(x.as_str())
        };
        match self.pairs.iter().position(is_wrong) {
            Some(n) => Err(InvalidSetting::new(
                format!("pairs.{n}"),
                format!("must name two different symbols, {EXAMPLE}"),
            )),
            None if self.pairs.is_empty() => {
                Err(InvalidSetting::new("pairs", format!("needs at least one pair, {EXAMPLE}")))
            }
            None => Ok(()),
        }
    }
}
