//! The engine's values as the named tuples of `spreadline.events`.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};
use spreadline::engine::{
    Bar, Fill, Formation, Hedge, Leg, Legs, Mark, Order, Side, Spread, SpreadPosition, Stamp, Trade,
};

pub type Converted<'py> = PyResult<Bound<'py, PyAny>>;

/// Makes an instance of a class of `spreadline.events`, without running its `__new__` in Python.
macro_rules! named_tuple {
    ($py:expr, $class:ident($($field:expr),+ $(,)?)) => {{
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let class = CLASS.import($py, "spreadline.events", stringify!($class))?;
        instance(class, PyTuple::new($py, [$($field.into_bound_py_any($py)?),+])?)
    }};
}

fn instance<'py>(class: &Bound<'py, PyType>, fields: Bound<'py, PyTuple>) -> Converted<'py> {
    static NEW: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = class.py();
    let new = || py.get_type::<PyTuple>().getattr(intern!(py, "__new__")).map(Bound::unbind);
    NEW.get_or_try_init(py, new)?.bind(py).call1((class, fields))
}

pub fn side(py: Python<'_>, side: Side) -> Converted<'_> {
    static SIDES: PyOnceLock<[Py<PyAny>; 2]> = PyOnceLock::new();
    let [long, short] = SIDES.get_or_try_init(py, || {
        let class = py.import("spreadline.events")?.getattr("Side")?;
        PyResult::Ok([class.getattr("LONG")?.unbind(), class.getattr("SHORT")?.unbind()])
    })?;
    Ok(if side == Side::Long { long } else { short }.bind(py).clone())
}

/// A `date`, or a `datetime` on the exchange's clock.
pub fn stamp(py: Python<'_>, stamp: Stamp) -> Converted<'_> {
    match stamp.instant() {
        Some(instant) => instant.into_bound_py_any(py),
        None => stamp.date.into_bound_py_any(py),
    }
}

pub fn legs(py: Python<'_>, legs: Legs) -> Converted<'_> {
    named_tuple!(py, Legs(legs.y, legs.x))
}

pub fn hedge(py: Python<'_>, hedge: Hedge) -> Converted<'_> {
    named_tuple!(py, Hedge(hedge.alpha, hedge.beta, hedge.mean, hedge.sigma))
}

pub fn formation(py: Python<'_>, fit: Formation) -> Converted<'_> {
    named_tuple!(py, Formation(hedge(py, fit.hedge)?, fit.half_life))
}

pub fn bar(py: Python<'_>, bar: Bar) -> Converted<'_> {
    let open = bar.open.map(|open| legs(py, open)).transpose()?;
    named_tuple!(py, Bar(stamp(py, bar.stamp())?, legs(py, bar.close)?, open))
}

pub fn spread(py: Python<'_>, spread: Spread) -> Converted<'_> {
    named_tuple!(py, Spread(spread.value, spread.z))
}

pub fn entry<'py>(py: Python<'py>, wished: Side, reason: &str) -> Converted<'py> {
    named_tuple!(py, Entry(side(py, wished)?, reason))
}

pub fn increase(py: Python<'_>, size: f64) -> Converted<'_> {
    named_tuple!(py, Increase(size))
}

pub fn order<'py>(py: Python<'py>, order: &Order) -> Converted<'py> {
    let Order { action, dollars, reason, .. } = order;
    named_tuple!(py, Order(action.to_string(), legs(py, *dollars)?, reason.as_ref()))
}

pub fn leg<'py>(py: Python<'py>, leg: &Leg) -> Converted<'py> {
    named_tuple!(py, Leg(leg.symbol.as_str(), leg.shares, leg.weight))
}

/// `position` is that of `held`, as Python reads it.
pub fn spread_position<'py>(
    py: Python<'py>,
    held: &SpreadPosition,
    position: Bound<'py, PyAny>,
) -> Converted<'py> {
    let pair = (held.pair.y(), held.pair.x());
    named_tuple!(
        py,
        SpreadPosition(pair, position, legs(py, held.values)?, held.scale, held.is_carried)
    )
}

pub fn fill(py: Python<'_>, fill: Fill) -> Converted<'_> {
    let (shares, prices) = (legs(py, fill.shares)?, legs(py, fill.prices)?);
    named_tuple!(py, Fill(fill.action.to_string(), shares, prices, fill.commission, fill.slippage))
}

pub fn trade<'py>(py: Python<'py>, trade: &Trade) -> Converted<'py> {
    named_tuple!(
        py,
        Trade(
            trade.opened,
            trade.closed,
            trade.opened_at.and_then(Stamp::instant),
            trade.closed_at.and_then(Stamp::instant),
            side(py, trade.side)?,
            trade.net_pnl,
            trade.gross_pnl,
            trade.costs.total(),
            trade.reason.as_ref(),
            trade.days,
            trade.notional,
            trade.beta,
            trade.entry_z,
            trade.exit_z,
            legs(py, trade.shares)?,
            legs(py, trade.entry_prices)?,
            legs(py, trade.exit_prices)?,
        )
    )
}

pub fn mark(py: Python<'_>, mark: Mark) -> Converted<'_> {
    let held = mark.position.map(|held| side(py, held)).transpose()?;
    named_tuple!(py, Mark(mark.equity, mark.cash, held))
}
