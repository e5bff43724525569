//! The built-in scenarios.

use serde_json::{Value, json};
use spreadline_strategies::settings::suggest;

use super::findings::{Findings, to_json};
use super::job::Job;
use crate::report::{Page, Table};
use crate::scenario::{PortfolioScenario, ScenarioText, built_in, built_in_names};
use crate::{Error, Scenario};

/// Lists the built-in scenarios.
///
/// # Errors
/// If the job's registry lacks an actor that one names.
pub fn scenarios(job: &Job) -> Result<Findings, Error> {
    let all = built_in_names().into_iter().map(|name| Ok((name, settings(name, job)?.1)));
    Ok(Findings::new::<Vec<(&str, Value)>>(
        all.collect::<Result<Vec<_>, Error>>()?,
        |all| {
            let line = |(name, it): &(&str, Value)| json!({ "name": name, "pair": it["pair"], "legs": it["legs"], "description": it["description"] });
            to_json(&json!({ "scenarios": all.iter().map(line).collect::<Vec<_>>() }))
        },
        |all, medium| {
            let mut table = Table::new(["Name", "What it shows"]);
            for (name, it) in all {
                table.row(
                    [*name, it["description"].as_str().unwrap_or_default()].map(str::to_owned),
                );
            }
            let mut page = Page::new(medium, "Built-in scenarios", "");
            page.table(table);
            page.paragraph("Replay one with `spreadline run NAME`; copy one with `spreadline scenarios NAME > mine.toml`.");
            page
        },
    ))
}

/// The built-in scenario `name`: its TOML text, and all its settings as JSON.
///
/// # Errors
/// If there is none of that name.
pub fn scenario(name: &str, job: &Job) -> Result<(&'static str, String), Error> {
    settings(name, job).map(|(text, settings)| (text, to_json(&settings)))
}

fn settings(name: &str, job: &Job) -> Result<(&'static str, Value), Error> {
    let text = built_in(name).ok_or_else(|| {
        let advice = suggest(name, &built_in_names());
        Error::Call(format!("no built-in scenario is called `{name}`; {advice}"))
    })?;
    let is_portfolio = ScenarioText::new(name, text).has_selector(&[], &job.registry)?;
    let settings = if is_portfolio {
        json!(PortfolioScenario::parse(name, text, &[], &job.registry)?)
    } else {
        json!(Scenario::parse(name, text, &[], &job.registry)?)
    };
    Ok((text, settings))
}
