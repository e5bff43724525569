//! What a Python actor may know and do during one event.

use std::sync::Arc;

use chrono::NaiveTime;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use spreadline::engine::{
    self, BoxError, ContextDetails, Date, Formation, Hedge, Pair, Side, Stamp,
};

use crate::errors::ActorError;
use crate::events::{self, Converted};
use crate::position::PythonPosition;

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
    days_per_year: f64,
    details: Arc<ContextDetails>,
}

enum Verb {
    SetHedge(Hedge),
    Enter(Side, String),
    Exit(String),
    Flatten(String),
    Refuse(String),
    Order(f64),
    Publish(String, f64),
    Resize(f64),
    Rehedge,
    SetScale(f64),
    Close(Pair, String),
    CloseAll(String),
}

/// How Python may name a leg.
#[derive(FromPyObject)]
enum LegName {
    Place(usize),
    /// `"y"`, `"x"` or a symbol.
    Name(String),
    /// One of `ctx.legs`.
    #[expect(dead_code, reason = "only the shape of its numbers counts")]
    Leg(String, f64, f64),
}

fn misuse(error: BoxError) -> PyErr {
    ActorError::new_err(error.to_string())
}

/// The place of the leg that `name` stands for. X may be a symbol too, so only `"x"` is surely the role.
fn place_of_leg(name: &str, details: &ContextDetails) -> Option<usize> {
    // A blend of several legs is no one leg.
    let roles = if details.legs().len() == 2 { 2 } else { 1 };
    let by_role = ["y", "x"][..roles].iter().position(|role| *role == name);
    by_role
        .or_else(|| details.legs().iter().position(|leg| leg.symbol.is(name)))
        .or_else(|| ["Y", "X"][..roles].iter().position(|role| *role == name))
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
            days_per_year: ctx.days_per_year(),
            details: ctx.details().clone(),
        };
        Self { facts: Some(facts), pair, verbs: Vec::new() }
    }

    /// Ends the event, and passes on what the actor asked for.
    pub fn finish(&mut self, ctx: &mut engine::Context) {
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
                Verb::Resize(size) => ctx.resize(size),
                Verb::Rehedge => ctx.rehedge(),
                Verb::SetScale(scale) => ctx.set_scale(scale),
                Verb::Close(pair, reason) => ctx.close(&pair, reason),
                Verb::CloseAll(reason) => ctx.close_all(reason),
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

    /// In a portfolio, the symbols of the Y and X that this actor serves; otherwise None. For the risk
    /// actor, they are those of the order, fill or trade being handled.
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

    /// The trading days in a year, by which results are annualised.
    #[getter]
    fn days_per_year(&self) -> PyResult<f64> {
        Ok(self.facts()?.days_per_year)
    }

    /// The spread's legs, Y first. The risk actor has none.
    #[getter]
    fn legs<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.facts()?.details.legs().iter().map(|leg| events::leg(py, leg)).collect()
    }

    /// The net shares of each symbol that the account holds. A bar's fills count once its closes are
    /// released.
    #[getter]
    fn holdings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let holdings = self.facts()?.details.holdings();
        holdings.iter().map(|(symbol, shares)| (symbol.as_str(), shares)).into_py_dict(py)
    }

    /// For the risk actor: every spread's open position.
    #[getter]
    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let positions = self.facts()?.details.positions().map_err(misuse)?.iter();
        let convert = |held: &engine::SpreadPosition| {
            let position = Bound::new(py, PythonPosition(held.position))?;
            events::spread_position(py, held, position.into_any())
        };
        positions.map(convert).collect()
    }

    /// The account's scale, which is 1 unless the risk actor has set another.
    #[getter]
    fn scale(&self) -> PyResult<f64> {
        Ok(self.facts()?.details.scale())
    }

    /// The latest known value of the series `name`, or None if it has had none yet. A series by symbol
    /// needs a `leg`: "y", "x", a symbol, or a place among `legs`.
    #[pyo3(signature = (name, leg = None))]
    fn data(&self, name: &str, leg: Option<&Bound<PyAny>>) -> PyResult<Option<f64>> {
        let details = &self.facts()?.details;
        let Some(leg) = leg.filter(|_| !details.legs().is_empty()) else {
            return details.data(name).map_err(misuse);
        };
        let place = match leg.extract() {
            Ok(LegName::Place(place)) => Some(place),
            Ok(LegName::Name(name) | LegName::Leg(name, ..)) => place_of_leg(&name, details),
            Err(_) => None,
        };
        let place = place.ok_or_else(|| {
            ActorError::new_err(format!(
                "it asked `{name}` for the leg {leg:?}, which this spread lacks; give \"y\", a pair's \"x\", or one of its symbols"
            ))
        })?;
        details.leg_data(name, place).map_err(misuse)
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

    /// For the signal or a guard, in `on_bar` or `on_spread`: asks to bring the position to `size`, where
    /// its entry was 1.
    fn resize(&mut self, size: f64) -> PyResult<()> {
        self.ask(Verb::Resize(size))
    }

    /// Likewise: asks to keep Y's shares, and bring X to this bar's beta times their value.
    fn rehedge(&mut self) -> PyResult<()> {
        self.ask(Verb::Rehedge)
    }

    /// For the risk actor: multiplies every later entry by `scale`, and every open position by its change.
    fn set_scale(&mut self, scale: f64) -> PyResult<()> {
        self.ask(Verb::SetScale(scale))
    }

    /// For the risk actor: closes the position of `pair`, which is (Y, X), or cancels its waiting entry.
    #[pyo3(signature = (pair, reason = "risk"))]
    fn close(&mut self, pair: [String; 2], reason: &str) -> PyResult<()> {
        let [y, x] = pair;
        self.ask(Verb::Close(Pair::new(y, x), reason.to_owned()))
    }

    /// For the risk actor: the same for every spread.
    #[pyo3(signature = (reason = "risk"))]
    fn close_all(&mut self, reason: &str) -> PyResult<()> {
        self.ask(Verb::CloseAll(reason.to_owned()))
    }

    /// Turns an entry down in `on_entry`, an increase in `on_increase`, or an order in `on_order`.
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
