//! The parts of a context that are lists, and so are shared and not copied.

use crate::account::AccountView;
use crate::market::{Symbol, no_such_series};
use crate::{BoxError, SpreadPosition};

/// One leg of the spread that an actor serves.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// Its symbol.
    pub symbol: Symbol,
    /// The shares that this spread holds of it; negative is short.
    pub shares: f64,
}

/// What a [`Context`](crate::Context) shows of its legs, the other series and the account. Each method
/// is documented there.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct ContextDetails {
    pub(crate) legs: Vec<Leg>,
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
        &self.legs
    }

    pub fn data(&self, name: &str) -> Result<Option<f64>, BoxError> {
        let series = self.series(name)?;
        if !series.is_by_symbol {
            return Ok(series.values[0]);
        }
        let advice = if self.legs.is_empty() {
            "a risk actor has no legs, so read it in a guard"
        } else {
            "name the leg whose value you want"
        };
        Err(format!("the series `{name}` has a value for each symbol; {advice}").into())
    }

    pub fn leg_data(&self, name: &str, leg: usize) -> Result<Option<f64>, BoxError> {
        let series = self.series(name)?;
        match self.legs.len() {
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
