//! The fit of a basket: which leg is Y, and how much of each other leg hedges it.

use std::fmt;

use serde::{Deserialize, Serialize, Serializer};
use spreadline_engine::market::{SpreadKind, SpreadLegs, Symbol, join};
use spreadline_engine::{Pair, Window};
use spreadline_stats::{
    Error, Johansen, MIN_OBSERVATIONS, Regressors, engle_granger_of_many, given_hedge, johansen,
};

use crate::closes::Closes;
use crate::formation::FormationFit;

/// The most legs that a basket may have.
pub const MOST_LEGS: usize = Johansen::MOST_SERIES;

/// How a formation is fitted: `formation.method`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FitMethod {
    /// The first leg is Y, and is regressed on the others.
    #[default]
    Ols,
    /// The weights are Johansen's first eigenvector, and Y is the leg with the largest.
    Johansen,
}

impl fmt::Display for FitMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ols => "least squares",
            Self::Johansen => "Johansen's method",
        })
    }
}

/// A basket's fit over a formation window.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BasketFit {
    /// The fit of Y against the blend, whose β is the sum of the absolute `weights`. Its test is that of
    /// Y regressed on all the other legs, whichever spread is traded.
    #[serde(flatten)]
    pub fit: FormationFit,
    /// Its weights, and Johansen's test.
    #[serde(flatten)]
    pub basket: BasketWeights,
    /// The legs as the engine trades them: Y, and then the others.
    #[serde(skip)]
    #[doc(hidden)]
    pub legs: SpreadLegs,
    /// The place of each of those among the legs that were given.
    #[serde(skip)]
    #[doc(hidden)]
    pub places: Vec<usize>,
}

/// What a basket's fit has beyond a pair's.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BasketWeights {
    /// How the weights were found.
    pub method: FitMethod,
    /// The symbol of Y.
    pub y: String,
    /// Each other leg, with the dollars of it that are sold against a dollar of Y.
    #[serde(serialize_with = "as_table")]
    pub weights: Vec<(String, f64)>,
    /// Johansen's test of all the legs, in the order in which they were given.
    pub johansen: Johansen,
}

fn as_table<S: Serializer>(weights: &[(String, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(weights.iter().map(|(symbol, weight)| (symbol, weight)))
}

impl BasketFit {
    /// What results call it: Y, and a label for the blend.
    pub fn name(&self) -> Pair {
        let BasketWeights { y, weights, .. } = &self.basket;
        Pair::new(y, blend_label(weights.iter().map(|(symbol, _)| symbol.as_str())))
    }
}

/// The label of a blend of `symbols`, which does not depend on their order.
pub(crate) fn blend_label<'a>(symbols: impl Iterator<Item = &'a str>) -> String {
    let mut symbols = Vec::from_iter(symbols);
    symbols.sort_unstable();
    symbols.join("+")
}

/// What a message calls the basket of `symbols`, before it has a Y.
#[doc(hidden)]
pub fn basket_name(symbols: impl IntoIterator<Item = impl fmt::Display>) -> String {
    format!("[{}]", Vec::from_iter(symbols.into_iter().map(|it| it.to_string())).join(", "))
}

/// Why a basket can't be fitted.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BasketError {
    /// What the statistics found.
    pub cause: Error,
    /// The same in words that name the legs.
    text: String,
}

impl BasketError {
    /// Puts `cause` in terms of the series' `symbols`.
    pub(crate) fn among(symbols: &[&str], cause: Error) -> Self {
        let text = match cause {
            Error::Dependent { place } => format!(
                "{} is a copy, a sum or a product of {}",
                symbols[place],
                symbols[..place].join(" and ")
            ),
            Error::Collinear => "one leg is a copy, a sum or a product of others".to_owned(),
            Error::TooShort { needed, found } => {
                format!("the legs share only {found} bars, and at least {needed} are needed")
            }
            _ => cause.to_string(),
        };
        Self { cause, text }
    }

    pub(crate) fn constant(symbol: &str) -> Self {
        Self { cause: Error::Constant, text: format!("the price of {symbol} never changes") }
    }
}

impl fmt::Display for BasketError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for BasketError {}

/// Fits the basket of the candidates at the places `legs` of `closes`, on the bars that they all have.
///
/// ```
/// use spreadline_strategies::synthetic::{SyntheticMarket, weekdays};
/// use spreadline_strategies::{Candidate, Closes, FitMethod, fit_basket};
///
/// let prices = SyntheticMarket::new(1, 3).with_basket(3, 10.0).closes(756);
/// let stamps = Vec::from_iter(weekdays().take(756).map(Into::into));
/// let legs = prices.iter().map(|(symbol, closes)| Candidate::new(symbol, None, closes));
/// let basket = fit_basket(&Closes::new(&stamps, legs.collect()), &[0, 1, 2], FitMethod::Johansen)?.basket;
/// assert_eq!((basket.y.as_str(), basket.johansen.rank), ("S002", 1));
/// assert!(basket.weights.iter().all(|(_, weight)| (weight - 0.5).abs() < 0.1));
/// # Ok::<(), spreadline_strategies::BasketError>(())
/// ```
///
/// # Errors
/// If they share too few bars, a leg is constant, or one is a copy or a sum of others.
pub fn fit_basket(
    closes: &Closes,
    legs: &[usize],
    method: FitMethod,
) -> Result<BasketFit, BasketError> {
    let legs = Vec::from_iter(legs.iter().map(|place| closes.candidates()[*place]));
    let symbols = Vec::from_iter(legs.iter().map(|leg| leg.symbol));
    let columns = Vec::from_iter(legs.iter().map(|leg| leg.closes));
    let bars = Vec::from_iter(join::common_bars(&columns, 0..closes.stamps().len()));
    let explain = |cause| BasketError::among(&symbols, cause);
    if bars.len() < MIN_OBSERVATIONS {
        return Err(explain(Error::TooShort { needed: MIN_OBSERVATIONS, found: bars.len() }));
    }
    let on_bars = |column: &&[f64]| Vec::from_iter(bars.iter().map(|bar| column[*bar]));
    let prices = Vec::from_iter(columns.iter().map(on_bars));
    if let Some(place) = prices.iter().position(|leg| leg.iter().all(|price| *price == leg[0])) {
        return Err(BasketError::constant(symbols[place]));
    }
    // A leg that is the sum of two others' prices is no sum of their logarithms, so both are tried.
    Regressors::of(&prices).map_err(explain)?;
    let logs =
        Vec::from_iter(prices.iter().map(|leg| Vec::from_iter(leg.iter().map(|it| it.ln()))));
    let window =
        Window::new(closes.stamps()[bars[0]].date, closes.stamps()[bars[bars.len() - 1]].date);
    fit_logs(&symbols, &logs, window, method).map_err(explain)
}

fn fit_logs(
    symbols: &[&str],
    logs: &[Vec<f64>],
    window: Window,
    method: FitMethod,
) -> Result<BasketFit, Error> {
    let johansen = johansen(logs)?;
    let vector = &johansen.vectors[0];
    let largest = |best: usize, next: usize| {
        if vector[next].abs() > vector[best].abs() { next } else { best }
    };
    let y = match method {
        FitMethod::Ols => 0,
        FitMethod::Johansen => (1..logs.len()).fold(0, largest),
    };
    let others = Vec::from_iter((0..logs.len()).filter(|place| *place != y));
    let of_others = Vec::from_iter(others.iter().map(|place| &logs[*place]));
    let (slopes, test) =
        engle_granger_of_many(&logs[y], &of_others).map_err(|cause| match cause {
            // Its place is not one among all the legs.
            Error::Dependent { .. } => Error::Collinear,
            other => other,
        })?;
    let betas = match method {
        FitMethod::Ols => slopes,
        FitMethod::Johansen => others.iter().map(|place| -vector[*place] / vector[y]).collect(),
    };

    let hedge = others.iter().map(|place| Symbol::new(symbols[*place])).zip(betas);
    let hedge = Vec::from_iter(hedge);
    let (legs, beta) =
        SpreadLegs::blend(SpreadKind::Basket, symbols[y].into(), &hedge).ok_or(Error::NotFinite)?;
    let blend_on = |bar: usize| -> f64 {
        legs.weights()[1..].iter().zip(&of_others).map(|(weight, logs)| weight * logs[bar]).sum()
    };
    let days = logs[y].len();
    let test = given_hedge(&logs[y], &Vec::from_iter((0..days).map(blend_on)), beta, Some(test))?;
    Ok(BasketFit {
        fit: FormationFit { window, days, test },
        basket: BasketWeights {
            method,
            y: symbols[y].to_owned(),
            weights: hedge.iter().map(|(symbol, beta)| (symbol.to_string(), *beta)).collect(),
            johansen,
        },
        legs,
        places: [y].into_iter().chain(others).collect(),
    })
}

/// Checks that `legs` names from 2 to 12 different symbols, and otherwise says what is wrong.
///
/// # Errors
/// The end of a sentence whose subject is the setting.
#[doc(hidden)]
pub fn check_legs(legs: &[String]) -> Result<(), String> {
    if matches!(legs, [only] if only.contains(',')) {
        return Err("has one symbol with commas in it; give each apart, as in --legs EWC EWA IGE"
            .to_owned());
    }
    if !(2..=MOST_LEGS).contains(&legs.len()) {
        return Err(format!(
            "must name from 2 to {MOST_LEGS} symbols, not {}, as in [\"EWC\", \"EWA\", \"IGE\"]",
            legs.len()
        ));
    }
    if legs.iter().any(|leg| Symbol::new(leg).key().is_empty()) {
        return Err("has an empty symbol; name it, or remove it".to_owned());
    }
    match first_repeated(legs) {
        Some(leg) => Err(format!("names {} twice; give each leg once", leg.trim())),
        None => Ok(()),
    }
}

/// The first of `symbols` that an earlier one names too.
pub(crate) fn first_repeated(symbols: &[String]) -> Option<&String> {
    let is_repeated = |(place, symbol): &(usize, &String)| {
        symbols[..*place].iter().any(|earlier| Symbol::new(*symbol).is_surely(earlier))
    };
    symbols.iter().enumerate().find(is_repeated).map(|(_, symbol)| symbol)
}
