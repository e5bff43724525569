//! The test kit, for `spreadline.testing`.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use serde_json::json;
use spreadline::engine::{Action, Bar, Date, Event, Formation, Hedge, Stage};
use spreadline::research;
use spreadline::testing::{Rig, SyntheticPair};

use crate::call_state::CallState;
use crate::errors::to_python;
use crate::events;
use crate::keywords::parse;
use crate::kinds::PythonKind;

type FormationTuple = ((f64, f64, f64, f64), Option<f64>);

/// A bar's position, the kind of an event on it, and that event's data.
type Happened<'py> = (usize, &'static str, Bound<'py, PyAny>);

#[derive(FromPyObject)]
pub enum RigPrices {
    ZScores(Vec<f64>),
    Closes(Vec<(f64, f64)>),
    Dated(Vec<(Date, f64, f64)>),
}

/// Plays `prices` on a rig that has the actors of `kinds`. Each series of `data` has its name, and then
/// the market's values, or Y's and X's.
#[pyfunction]
pub fn play<'py>(
    py: Python<'py>,
    kinds: Vec<Bound<'py, PyAny>>,
    broker: Option<&str>,
    formation: Option<FormationTuple>,
    data: Vec<(String, Vec<f64>, Option<Vec<f64>>)>,
    prices: RigPrices,
) -> PyResult<Vec<Happened<'py>>> {
    let state = Arc::new(CallState::default());
    let mut rig = Rig::new();
    for kind in PythonKind::all(&kinds, &state)? {
        let (actor, _) = kind.actor(&json!({})).map_err(|invalid| {
            let refusal = || to_python(research::Error::from(invalid).into());
            state.first_exception().unwrap_or_else(refusal)
        })?;
        rig = match kind.stage {
            Some(Stage::Estimator) => rig.estimator(actor),
            Some(Stage::Guard) => rig.guard(actor),
            Some(Stage::Sizer) => rig.sizer(actor),
            Some(Stage::Risk) => rig.risk(actor),
            _ => rig.signal(actor),
        };
    }
    for (name, values, of_x) in data {
        rig = match of_x {
            Some(of_x) => rig.leg_data(&name, &values, &of_x),
            None => rig.data(&name, &values),
        };
    }
    if let Some(broker) = broker {
        rig = rig.broker(parse(broker)?);
    }
    if let Some(((alpha, beta, mean, sigma), half_life)) = formation {
        let hedge = Hedge::new(alpha, beta).with_spread(mean, sigma);
        rig = rig.formation(Formation::new(hedge, half_life, Date::MIN));
    }
    let played = py.detach(|| match prices {
        RigPrices::ZScores(z_scores) => rig.z_scores(&z_scores),
        RigPrices::Closes(closes) => rig.closes(&closes),
        RigPrices::Dated(rows) => {
            rig.bars(&Vec::from_iter(rows.into_iter().map(|(date, y, x)| Bar::new(date, y, x))))
        }
    });
    let played = played.map_err(|error| state.explain(py, research::Error::from(error).into()))?;

    let mut happened = Vec::new();
    for (bar, records) in played.records.chunk_by(|a, b| a.date == b.date).enumerate() {
        for record in records {
            let (kind, data) = match &record.event {
                Event::Signal(it) => ("signal", it.action.to_string().into_bound_py_any(py)),
                Event::ChangeSignal(it) => {
                    if it.action != Action::Rehedge {
                        happened.push((bar, "resize", it.size.into_bound_py_any(py)?));
                    }
                    ("signal", it.action.to_string().into_bound_py_any(py))
                }
                Event::Refusal(it) | Event::ChangeRefusal(it) => {
                    ("refusal", it.reason.as_ref().into_bound_py_any(py))
                }
                Event::Value(it) => ("value", (it.name.as_ref(), it.value).into_bound_py_any(py)),
                Event::Hedge(it) => ("hedge", events::hedge(py, *it)),
                Event::Spread(it) => ("spread", events::spread(py, *it)),
                Event::Fill(it) | Event::ChangeFill(it) => ("fill", events::fill(py, *it)),
                Event::Trade(it) => ("trade", events::trade(py, it)),
                Event::Mark(it) => ("mark", events::mark(py, *it)),
                _ => continue,
            };
            happened.push((bar, kind, data?));
        }
    }
    Ok(happened)
}

/// The dates and closes of a seeded, made-up pair.
#[pyfunction]
pub fn synthetic_pair(
    days: usize,
    seed: u64,
    beta: f64,
    half_life: f64,
    breaks_on: Option<usize>,
) -> Vec<(Date, f64, f64)> {
    let pair = SyntheticPair::cointegrated(seed).with_beta(beta).with_half_life(half_life);
    let bars = pair.breaking_on(breaks_on.unwrap_or(days)).bars(days);
    bars.iter().map(|bar| (bar.date, bar.close.y, bar.close.x)).collect()
}
