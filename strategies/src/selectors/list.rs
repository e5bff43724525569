use serde::{Deserialize, Serialize};
use spreadline_engine::{BoxError, InvalidSetting};

use super::ranking::{PassedOver, Ranking};
use super::selector::Selector;
use crate::basket::{basket_name, check_legs};
use crate::closes::Closes;

/// The `list` selector: the pairs and baskets given, in their order, whenever all their legs are eligible.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "ListSettings", into = "ListSettings")]
#[non_exhaustive]
pub struct ListSelector {
    /// Each pair's Y and X.
    pub pairs: Vec<[String; 2]>,
    /// The items that are no pairs, each with its place in the whole list.
    baskets: Vec<(usize, Vec<String>)>,
}

/// The list as a scenario has it.
#[derive(Serialize, Deserialize)]
struct ListSettings {
    pairs: Vec<Vec<String>>,
}

impl From<ListSettings> for ListSelector {
    fn from(settings: ListSettings) -> Self {
        let mut list = Self { pairs: Vec::new(), baskets: Vec::new() };
        for (place, legs) in settings.pairs.into_iter().enumerate() {
            match legs.try_into() {
                Ok(pair) => list.pairs.push(pair),
                Err(legs) => list.baskets.push((place, legs)),
            }
        }
        list
    }
}

impl From<ListSelector> for ListSettings {
    fn from(list: ListSelector) -> Self {
        Self { pairs: list.spreads() }
    }
}

impl ListSelector {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "list";

    /// The legs of each item, in the order given.
    pub fn spreads(&self) -> Vec<Vec<String>> {
        let mut all = Vec::from_iter(self.pairs.iter().map(|pair| pair.to_vec()));
        for (place, legs) in &self.baskets {
            all.insert(all.len().min(*place), legs.clone());
        }
        all
    }
}

impl Selector for ListSelector {
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
        let place = |symbol: &String| closes.place_of(symbol.trim());
        let (mut ranked, mut passed_over) = (Vec::new(), Vec::new());
        for legs in self.spreads() {
            match legs.iter().find(|symbol| place(symbol).is_none()) {
                None => ranked.push(legs.iter().filter_map(place).collect()),
                Some(absent) if legs.len() > 2 => passed_over
                    .push(PassedOver::new(basket_name(&legs), format!("{absent} is not eligible"))),
                Some(_) => {}
            }
        }
        let mut ranking = Ranking::of_legs(ranked);
        ranking.passed_over = passed_over;
        Ok(ranking)
    }

    fn symbols(&self) -> Option<Vec<String>> {
        Some(self.spreads().iter().flatten().map(|symbol| symbol.trim().to_owned()).collect())
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        const EXAMPLE: &str = r#"as in [["PEP", "KO"], ["XOM", "CVX"]]"#;
        let spreads = self.spreads();
        for (place, legs) in spreads.iter().enumerate() {
            let Err(mut problem) = check_legs(legs) else { continue };
            if legs.len() == 2 {
                problem = format!("must name two different symbols, {EXAMPLE}");
            }
            return Err(InvalidSetting::new(format!("pairs.{place}"), problem));
        }
        if spreads.is_empty() {
            return Err(InvalidSetting::new(
                "pairs",
                format!("needs at least one pair, {EXAMPLE}"),
            ));
        }
        Ok(())
    }
}
