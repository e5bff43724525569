//! What a Python actor may know and do during one event.

use chrono::{DateTime, FixedOffset, NaiveTime};
use pyo3::prelude::*;
use spreadline::engine::{self, Date, Formation, Hedge, Side, Stamp};

use crate::errors::ActorError;
use crate::events::{self, Converted};

/// All that an actor may know besides its event, and all that it may do.
///
/// It lasts for one event. Each stage has its own verbs, and another stage's stops the run.
#[pyclass(name = "Context", module = "spreadline")]
pub struct PythonContext {
    /// A copy of what the engine showed, and none once the event is over.
    facts: Option<ContextFacts>,
    pair: Py<PyAny>,
    verbs: Vec<Verb>,
}

struct ContextFacts {
    stamp: Stamp,
    is_warming_up: bool,
    equity: f64,
    formation: Option<Formation>,
    hedge: Option<Hedge>,
    position: Option<engine::Position>,
}

enum Verb {
    SetHedge(Hedge),
    Enter(Side, String),
    Exit(String),
    Flatten(String),
    Refuse(String),
    Order(f64),
    Publish(String, f64),
}

impl PythonContext {
    pub fn open(ctx: &engine::Context, pair: Py<PyAny>) -> Self {
        let facts = ContextFacts {
            stamp: ctx.stamp(),
            is_warming_up: ctx.is_warming_up(),
            equity: ctx.equity(),
            formation: ctx.formation().copied(),
            hedge: ctx.hedge(),
            position: ctx.position().copied(),
        };
        Self { facts: Some(facts), pair, verbs: Vec::new() }
    }

    /// Ends the event, and passes on what the actor asked for.
    pub fn close(&mut self, ctx: &mut engine::Context) {
        self.facts = None;
        for verb in self.verbs.drain(..) {
            match verb {
                Verb::SetHedge(hedge) => ctx.set_hedge(hedge),
                Verb::Enter(side, reason) => ctx.enter_because(side, reason),
                Verb::Exit(reason) => ctx.exit(reason),
                Verb::Flatten(reason) => ctx.flatten(reason),
                Verb::Refuse(reason) => ctx.refuse(reason),
                Verb::Order(notional) => ctx.order(notional),
                Verb::Publish(name, value) => ctx.publish(name, value),
            }
        }
    }

    fn facts(&self) -> PyResult<&ContextFacts> {
        self.facts.as_ref().ok_or_else(|| {
            ActorError::new_err(
                "this context was kept past its event; use the one that each handler is given",
            )
        })
    }

    fn ask(&mut self, verb: Verb) -> PyResult<()> {
        self.facts()?;
        self.verbs.push(verb);
        Ok(())
    }
}

#[pymethods]
impl PythonContext {
    /// The bar's date at the exchange.
    #[getter]
    fn date(&self) -> PyResult<Date> {
        Ok(self.facts()?.stamp.date)
    }

    /// When the bar starts on the exchange's clock. A daily bar has no time.
    #[getter]
    fn time(&self) -> PyResult<Option<NaiveTime>> {
        Ok(self.facts()?.stamp.time.map(|time| time.clock()))
    }

    /// The bar's date, or for a bar shorter than a day, its start with the exchange's offset.
    #[getter]
    fn stamp<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::stamp(py, self.facts()?.stamp)
    }

    /// In a portfolio, the symbols of the Y and X that this actor serves; otherwise None.
    #[getter]
    fn pair(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.facts().map(|_| self.pair.clone_ref(py))
    }

    /// Whether this bar precedes trading. Entries are refused on such bars.
    #[getter]
    fn is_warming_up(&self) -> PyResult<bool> {
        Ok(self.facts()?.is_warming_up)
    }

    /// The whole account's equity, at the latest prices released.
    #[getter]
    fn equity(&self) -> PyResult<f64> {
        Ok(self.facts()?.equity)
    }

    /// The fit made before trading, if there is one.
    #[getter]
    fn formation<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.facts()?.formation.map(|fit| events::formation(py, fit)).transpose()
    }

    /// This bar's hedge, once the estimator has set it.
    #[getter]
    fn hedge<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.facts()?.hedge.map(|hedge| events::hedge(py, hedge)).transpose()
    }

    /// The open position at the latest prices released, or None.
    #[getter]
    fn position(&self) -> PyResult<Option<PythonPosition>> {
        Ok(self.facts()?.position.map(PythonPosition))
    }

    /// For the estimator, in `on_start`: sets this bar's hedge.
    fn set_hedge(&mut self, hedge: (f64, f64, f64, f64)) -> PyResult<()> {
        let (alpha, beta, mean, sigma) = hedge;
        self.ask(Verb::SetHedge(Hedge::new(alpha, beta).with_spread(mean, sigma)))
    }

    /// For the signal, in `on_bar` or `on_spread`: asks to open a position.
    #[pyo3(signature = (side, reason = "signal"))]
    fn enter(&mut self, side: &Bound<PyAny>, reason: &str) -> PyResult<()> {
        let side = match side.extract() {
            Ok("long") => Side::Long,
            Ok("short") => Side::Short,
            _ => {
                let problem = format!("a side is Side.LONG or Side.SHORT, not {side:?}");
                return Err(ActorError::new_err(problem));
            }
        };
        self.ask(Verb::Enter(side, reason.to_owned()))
    }

    /// `enter`, under its name in Rust when it has a reason.
    fn enter_because(&mut self, side: &Bound<PyAny>, reason: &str) -> PyResult<()> {
        self.enter(side, reason)
    }

    /// For the signal or a guard, in `on_bar` or `on_spread`: asks to close the position.
    #[pyo3(signature = (reason = "signal"))]
    fn exit(&mut self, reason: &str) -> PyResult<()> {
        self.ask(Verb::Exit(reason.to_owned()))
    }

    /// Like `exit`, but never a stop: for a guard that closes by the clock.
    fn flatten(&mut self, reason: String) -> PyResult<()> {
        self.ask(Verb::Flatten(reason))
    }

    /// For a guard or the sizer, in `on_entry`: turns the entry down.
    fn refuse(&mut self, reason: String) -> PyResult<()> {
        self.ask(Verb::Refuse(reason))
    }

    /// For the sizer, in `on_entry`: trades `notional` dollars of Y against β times as many of X.
    fn order(&mut self, notional: f64) -> PyResult<()> {
        self.ask(Verb::Order(notional))
    }

    /// Records a value for this bar, as a column of `daily` and a chart. None leaves it empty.
    fn publish(&mut self, name: String, value: Option<f64>) -> PyResult<()> {
        self.ask(Verb::Publish(name, value.unwrap_or(f64::NAN)))
    }

    fn __repr__(&self) -> String {
        let when = self.facts.as_ref().map(|facts| facts.stamp.to_string());
        format!("<Context of {}>", when.as_deref().unwrap_or("an event that is over"))
    }
}

/// An open position, as it stood when it was read from the context.
#[pyclass(name = "Position", module = "spreadline", frozen)]
pub struct PythonPosition(engine::Position);

#[pymethods]
impl PythonPosition {
    /// The side held.
    #[getter]
    fn side<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::side(py, self.0.side)
    }

    /// The date of the entry's fill.
    #[getter]
    fn opened(&self) -> Date {
        self.0.opened
    }

    /// The start of that bar, if bars are shorter than a day.
    #[getter]
    fn opened_at(&self) -> Option<DateTime<FixedOffset>> {
        self.0.opened_at?.instant()
    }

    /// The bars since then.
    #[getter]
    fn days(&self) -> usize {
        self.0.days
    }

    /// The dollars put into Y.
    #[getter]
    fn notional(&self) -> f64 {
        self.0.notional
    }

    /// The shares of each leg; negative is short.
    #[getter]
    fn shares<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::legs(py, self.0.shares)
    }

    /// The prices paid, slippage included.
    #[getter]
    fn entry_prices<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::legs(py, self.0.entry_prices)
    }

    /// The hedge of the bar that decided the entry, frozen.
    #[getter]
    fn hedge<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::hedge(py, self.0.hedge)
    }

    /// The z-score that decided the entry.
    #[getter]
    fn entry_z(&self) -> f64 {
        self.0.entry_z
    }

    /// The latest z-score, measured with the frozen hedge.
    #[getter]
    fn z(&self) -> f64 {
        self.0.z
    }

    /// The profit so far, after the costs so far.
    #[getter]
    fn net_pnl(&self) -> f64 {
        self.0.net_pnl
    }

    /// The costs so far.
    #[getter]
    fn costs(&self) -> f64 {
        self.0.costs.total()
    }

    fn __repr__(&self) -> String {
        let engine::Position { side, opened, z, net_pnl, .. } = self.0;
        format!("<Position {side} since {opened}, z {z:.2}, net {net_pnl:.2}>")
    }
}
