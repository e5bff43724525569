//! Step 4, text to dates and numbers: a [`PriceSheet`] settles each column's format as a whole, and
//! gives each row its [`Moment`].

mod calendar;
mod date_order;
mod moment;
mod numeric_dates;
mod scattered;
mod sheet;
mod weeks;

pub use calendar::Calendar;
pub use moment::{Moment, instants};
pub use scattered::scattered_dates;
pub use sheet::PriceSheet;
