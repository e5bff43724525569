//! Reads a scenario's files of funding rates and series, and reads them again when they change.

use std::collections::BTreeSet;

use spreadline_engine::market::DataSet;
use spreadline_engine::{Warning, WarningChannel, WarningKind};
use spreadline_feeds::files::{FileVersions, FundingSeries, PriceSource, versions};

use crate::paper::error::{PaperError, PaperResult};
use crate::scenario::{ScenarioSettings, read_data_files, read_funding_files};

pub struct InputFiles {
    scenario: ScenarioSettings,
    sources: Vec<PriceSource>,
    /// The files as they were at the last reading, and the number of symbols that it was for.
    last_reading: Option<(FileVersions, usize)>,
    warned: BTreeSet<String>,
    pub series: DataSet,
}

/// What came of a look at the files.
pub enum Reading {
    Unchanged,
    /// Their funding rates. Their [series](InputFiles::series) are new too.
    New(Vec<FundingSeries>),
    /// They have changed, and can't be read for this reason.
    Failed(String),
}

impl InputFiles {
    /// Those that `scenario` names, if it names any.
    pub fn of(scenario: &ScenarioSettings) -> Option<Self> {
        let account = &scenario.account;
        let series = Vec::from_iter(account.data.values().filter(|it| it.closes_of().is_none()));
        if account.funding.is_empty() && series.is_empty() {
            return None;
        }
        let mut sources =
            Vec::from_iter(account.funding.iter().map(|it| PriceSource::new(&it.file)));
        for keys in series {
            match &keys.file {
                Some(file) => sources.push(PriceSource::new(file)),
                None => sources.extend_from_slice(&scenario.prices),
            }
        }
        let (scenario, warned, series) = (scenario.clone(), BTreeSet::new(), DataSet::new());
        Some(Self { scenario, sources, last_reading: None, warned, series })
    }

    /// Reads the files for `symbols`, if either has changed. Only a run's first reading must succeed,
    /// since a writer may be in the middle of a later one.
    pub fn read(
        &mut self,
        symbols: &BTreeSet<String>,
        warnings: &WarningChannel,
    ) -> PaperResult<Reading> {
        let now = (versions(&self.sources), symbols.len());
        if self.last_reading.as_ref() == Some(&now) {
            return Ok(Reading::Unchanged);
        }
        let earlier = self.last_reading.replace(now.clone());
        self.scenario.files.may_be_growing |= earlier.as_ref().is_some_and(|it| it.0 != now.0);
        match self.read_all(symbols, warnings) {
            Ok(funding) => Ok(Reading::New(funding)),
            Err(error) if earlier.is_none() => Err(PaperError::Input(error.to_string())),
            Err(error) => Ok(Reading::Failed(error.to_string())),
        }
    }

    fn read_all(
        &mut self,
        symbols: &BTreeSet<String>,
        channel: &WarningChannel,
    ) -> Result<Vec<FundingSeries>, crate::Error> {
        let symbols = Vec::from_iter(symbols.iter().map(String::as_str));
        let funding = read_funding_files(&self.scenario, &symbols)?;
        let mut warnings: Vec<Warning> = WarningKind::Prices.of_each(funding.warnings);
        self.series = read_data_files(&self.scenario, &symbols, &mut warnings)?;
        for warning in warnings.iter().filter(|it| self.warned.insert(it.text.clone())) {
            channel.send(warning);
        }
        Ok(funding.series)
    }
}
