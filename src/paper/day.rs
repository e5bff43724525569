use serde::{Deserialize, Serialize};
use spreadline_engine::{Action, Date, Day, Event, Legs, Position, Record};
use spreadline_feeds::live::LiveBar;

/// One trading day of an account, in that day's real prices and share counts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PaperDay {
    /// The day.
    pub date: Date,
    /// The z-score with the day's hedge, if defined.
    pub z: Option<f64>,
    /// The equity at the close.
    pub equity: f64,
    /// The closes, as the exchange printed them.
    pub prices: Legs,
    /// The position after the day's fills.
    pub position: Option<Position>,
    /// The orders decided today. Their shares are counted at today's closes.
    pub orders: Vec<Deal>,
    /// The orders filled today.
    pub fills: Vec<Deal>,
    /// Anything else worth knowing: a skipped day, restated prices, insolvency.
    pub notes: Vec<String>,
}

/// An order or a fill.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deal {
    /// `enter long`, `enter short` or `exit`.
    pub action: String,
    /// The shares bought of each leg; negative sold.
    pub shares: Legs,
    /// The prices paid, or an order's closes.
    pub prices: Legs,
    /// Why an order was placed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl PaperDay {
    pub(super) fn new(
        taken: &LiveBar,
        day: &Day,
        records: &[Record],
        mut position: Option<Position>,
    ) -> Self {
        // The pipeline's prices keep the scale of the account's first day, so one of its shares
        // is this many real ones by now.
        let multiple = taken.bar.close.zip(taken.quoted, |ours, real| ours / real);
        let real_shares = |shares: Legs| shares.zip(multiple, |shares, times| shares * times);
        let real_prices = |prices: Legs| prices.zip(multiple, |price, times| price / times);
        if let Some(held) = &mut position {
            held.shares = real_shares(held.shares);
            held.entry_prices = real_prices(held.entry_prices);
        }
        let deal = |action: Action, shares, prices, reason| Deal {
            action: action.to_string(),
            shares,
            prices,
            reason,
        };
        let (mut orders, mut fills, mut notes) = (Vec::new(), Vec::new(), taken.notes.clone());
        for record in records {
            match &record.event {
                Event::Order(order) => {
                    let shares = order.dollars.zip(taken.quoted, |dollars, price| dollars / price);
                    let reason = Some(order.reason.to_string());
                    orders.push(deal(order.action, shares, taken.quoted, reason));
                }
                Event::Fill(fill) => {
                    let (shares, prices) = (real_shares(fill.shares), real_prices(fill.prices));
                    fills.push(deal(fill.action, shares, prices, None));
                }
                Event::Insolvent => notes.push(record.event.to_string()),
                _ => {}
            }
        }
        let Day { date, z, equity, .. } = *day;
        Self { date, z, equity, prices: taken.quoted, position, orders, fills, notes }
    }
}
