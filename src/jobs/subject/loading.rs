//! From a job's inputs to its subject.

use super::interface::Subject;
use super::pair::PairSubject;
use super::portfolio::PortfolioSubject;
use crate::Error;
use crate::jobs::inputs::Inputs;
use crate::jobs::job::Job;
use crate::scenario::{PortfolioScenario, Scenario, SpreadKeys, Use};

/// A subject whose kind is known, as only a study needs.
pub enum Loaded {
    Pair(Box<PairSubject>),
    Portfolio(Box<PortfolioSubject>),
}

/// Reads the scenario and its prices, of which the job will use what `used` says.
pub fn load(inputs: &Inputs, used: Use, job: &Job) -> Result<Box<dyn Subject>, Error> {
    Ok(match load_by_kind(inputs, used, job)? {
        Loaded::Pair(subject) => subject,
        Loaded::Portfolio(subject) => subject,
    })
}

pub fn load_by_kind(inputs: &Inputs, used: Use, job: &Job) -> Result<Loaded, Error> {
    job.begin();
    let (settings, prices) = inputs.read(used, job)?;
    Ok(match &settings.spreads {
        SpreadKeys::Pair(keys) => {
            let scenario = Scenario::of(&settings, keys);
            Loaded::Pair(Box::new(PairSubject::new(scenario, &prices, job)?))
        }
        SpreadKeys::Portfolio(keys) => {
            let scenario = PortfolioScenario::of(&settings, keys);
            Loaded::Portfolio(Box::new(PortfolioSubject::new(scenario, &prices, job)?))
        }
    })
}
