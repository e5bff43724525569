//! Saves the funding rates and lot sizes of perpetuals, in a folder inside that of their prices.

use std::path::Path;

use serde::{Deserialize, Serialize};
use spreadline_feeds::PriceSeries;
use spreadline_feeds::files::{FundingPayment, PERPETUALS_FOLDER};

use super::file_name;
use super::instruments::InstrumentsFile;
use super::progress::FetchedFile;
use crate::Error;
use crate::jobs::out_dir::OutDir;
use crate::report::format::count;
use crate::report::{Page, Table};

const INSTRUMENTS: &str = "instruments.csv";

/// What was saved of a perpetual, besides its prices.
#[derive(Clone, Serialize, Deserialize)]
pub struct FetchedPerpetual {
    funding_rates: usize,
    /// The file of its rates, from the folder of the prices. With no rates there is none.
    funding_file: Option<String>,
    lot: Option<f64>,
}

impl FetchedPerpetual {
    /// Whether its files are still there. One that got no lot size is worth asking for again.
    pub fn is_whole(&self, folder: &Path) -> bool {
        self.lot.is_some()
            && folder.join(PERPETUALS_FOLDER).join(INSTRUMENTS).is_file()
            && self.funding_file.as_ref().is_none_or(|file| folder.join(file).is_file())
    }
}

/// Saves the rates and the instrument of `series`, if it is a perpetual's. `folder` is the prices'.
pub fn save(folder: &Path, series: &PriceSeries) -> Result<Option<FetchedPerpetual>, Error> {
    let Some(perpetual) = &series.perpetual else { return Ok(None) };
    let (folder, symbol) = (folder.join(PERPETUALS_FOLDER), &series.symbol);
    let mut instruments = InstrumentsFile::read(&folder.join(INSTRUMENTS))?;
    instruments.set_perpetual(symbol, perpetual.lot);
    let mut out = OutDir::create(&folder)?;
    let mut funding_file = None;
    // The reader refuses a file with no rates.
    if !perpetual.funding.is_empty() {
        let name = file_name(&format!("{symbol}-funding"));
        out.write(&name, |file| write_rates(file, symbol, &perpetual.funding))?;
        funding_file = Some(format!("{PERPETUALS_FOLDER}/{name}"));
    }
    out.write(INSTRUMENTS, |file| instruments.write(file))?;
    out.commit()?;
    let funding_rates = perpetual.funding.len();
    Ok(Some(FetchedPerpetual { funding_rates, funding_file, lot: perpetual.lot }))
}

fn write_rates(
    file: impl std::io::Write,
    symbol: &str,
    rates: &[FundingPayment],
) -> std::io::Result<()> {
    let mut table = csv::Writer::from_writer(file);
    table.write_record(["funding_time", "symbol", "funding_rate"])?;
    for payment in rates {
        table.write_record([&payment.at.to_rfc3339(), symbol, &payment.rate.to_string()])?;
    }
    table.flush()
}

fn perpetuals(files: &[FetchedFile]) -> impl Iterator<Item = (&str, &FetchedPerpetual)> {
    files.iter().filter_map(|file| Some((file.symbol.as_str(), file.perpetual.as_ref()?)))
}

/// A warning of the perpetuals among `files` that got no rates, if there are any.
pub fn no_rates_warning(feed: &str, files: &[FetchedFile]) -> Option<String> {
    let without = perpetuals(files).filter(|(_, it)| it.funding_rates == 0);
    let symbols = Vec::from_iter(without.map(|(symbol, _)| symbol)).join(", ");
    (!symbols.is_empty()).then(|| {
        format!("{feed} has no funding rates for {symbols} on these days, so none were saved")
    })
}

/// The values of the scenario's keys that read what was saved.
#[derive(Serialize)]
pub struct ScenarioKeys {
    funding: Option<String>,
    instruments: String,
}

impl ScenarioKeys {
    /// The keys for `files` in `folder`, if any is a perpetual's.
    pub fn of(folder: &Path, files: &[FetchedFile]) -> Option<Self> {
        let most_rates = perpetuals(files).map(|(_, it)| it.funding_rates).max()?;
        let folder = folder.join(PERPETUALS_FOLDER);
        Some(Self {
            funding: (most_rates > 0).then(|| folder.display().to_string()),
            instruments: folder.join(INSTRUMENTS).display().to_string(),
        })
    }

    /// Adds to `page` what was saved, and how a scenario names it.
    pub fn describe(&self, files: &[FetchedFile], page: &mut Page) {
        let mut table = Table::new(["Symbol", "Lot", "Funding rates", "File"]);
        for (symbol, it) in perpetuals(files) {
            let lot = it.lot.map_or("unknown".to_owned(), |lot| lot.to_string());
            let file = it.funding_file.clone().unwrap_or_default();
            table.row([symbol.to_owned(), lot, count(it.funding_rates), file]);
        }
        page.table(table);
        page.paragraph(
            "A replay reads the funding rates and lot sizes with these keys of its scenario:",
        );
        for (key, path) in
            [("funding", self.funding.as_ref()), ("instruments", Some(&self.instruments))]
        {
            if let Some(path) = path {
                page.paragraph(format!("{key} = {}", toml::Value::from(path.as_str())));
            }
        }
    }
}
