//! The parts of a context that are lists, and so are shared and not copied.

use std::sync::OnceLock;

use crate::account::AccountView;
use crate::market::{SpreadKind, SpreadLegs, Symbol, no_such_series};
use crate::{BoxError, SpreadPosition};

/// One leg of the spread that an actor serves.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// Its symbol.
    pub symbol: Symbol,
    /// The shares that this spread holds of it; negative is short.
    pub shares: f64,
    /// Its part of X. The absolute weights add up to 1, and Y's is 0 unless it is in its own blend.
    pub weight: f64,
}

/// A spread's legs. They may be hundreds, so they are listed only for an actor that asks.
#[derive(Debug, Clone, Default)]
pub(crate) struct ShownLegs {
    legs: Option<SpreadLegs>,
    /// Each leg's shares, or none before the first fill.
    shares: Vec<f64>,
    listed: OnceLock<Vec<Leg>>,
}

impl ShownLegs {
    pub fn of(legs: SpreadLegs) -> Self {
        Self { legs: Some(legs), ..Self::default() }
    }

    pub fn set_shares(&mut self, shares: &[f64]) {
        shares.clone_into(&mut self.shares);
        self.listed.take();
    }

    fn count(&self) -> usize {
        self.legs.as_ref().map_or(0, |legs| legs.symbols().len())
    }

    fn list(&self) -> Vec<Leg> {
        let Some(legs) = &self.legs else { return Vec::new() };
        let leg = |place: usize| Leg {
            symbol: legs.symbols()[place].clone(),
            shares: self.shares.get(place).copied().unwrap_or(0.0),
            weight: legs.weights()[place],
        };
        legs.places().map(leg).collect()
    }
}

/// What a [`Context`](crate::Context) shows of its legs, the other series and the account. Each method
/// is documented there.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct ContextDetails {
    pub(crate) legs: ShownLegs,
    pub(super) data: Vec<LatestValues>,
    pub(crate) account: AccountView,
    /// Only the risk actor is shown these.
    pub(crate) positions: Option<Vec<SpreadPosition>>,
}

/// The latest known values of one series. Nothing later is here, so nothing later can be read.
#[derive(Debug, Clone)]
pub(super) struct LatestValues {
    pub name: String,
    pub is_by_symbol: bool,
    /// The market's value, or one for each leg.
    pub values: Vec<Option<f64>>,
}

impl ContextDetails {
    pub fn legs(&self) -> &[Leg] {
        self.legs.listed.get_or_init(|| self.legs.list())
    }

    pub fn is_factor_spread(&self) -> bool {
        self.legs.legs.as_ref().is_some_and(|legs| legs.kind() == SpreadKind::Factor)
    }

    pub fn data(&self, name: &str) -> Result<Option<f64>, BoxError> {
        let series = self.series(name)?;
        if !series.is_by_symbol {
            return Ok(series.values[0]);
        }
        let advice = if self.legs.count() == 0 {
            "a risk actor has no legs, so read it in a guard"
        } else {
            "name the leg whose value you want"
        };
        Err(format!("the series `{name}` has a value for each symbol; {advice}").into())
    }

    pub fn leg_data(&self, name: &str, leg: usize) -> Result<Option<f64>, BoxError> {
        let series = self.series(name)?;
        match self.legs.count() {
            0 => self.data(name),
            count if leg >= count => Err(format!(
                "it asked `{name}` for leg {leg}, and the spread's legs are 0 to {}",
                count - 1
            )
            .into()),
            _ => Ok(series.values[if series.is_by_symbol { leg } else { 0 }]),
        }
    }

    fn series(&self, name: &str) -> Result<&LatestValues, BoxError> {
        let found = self.data.iter().find(|series| series.name == name);
        found.ok_or_else(|| no_such_series(name, self.data.iter().map(|it| &it.name)).into())
    }

    pub fn holdings(&self) -> Vec<(Symbol, f64)> {
        self.account.holdings()
    }

    pub fn scale(&self) -> f64 {
        self.account.scale()
    }

    pub fn positions(&self) -> Result<&[SpreadPosition], BoxError> {
        let advice =
            "only the risk actor sees every spread's position; use `position` or `holdings`";
        self.positions.as_deref().ok_or_else(|| advice.into())
    }
}
