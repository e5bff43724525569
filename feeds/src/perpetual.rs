//! What an exchange says of a perpetual future, besides its prices.

use crate::files::FundingPayment;

/// One symbol's funding rates and lot size, as they were downloaded with its prices.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Perpetual {
    /// Its rates, oldest first, with each time once.
    pub funding: Vec<FundingPayment>,
    /// The step in which its quantity is counted, if the exchange gave one.
    pub lot: Option<f64>,
}
