use serde_json::json;
use spreadline_strategies::Registry;
use spreadline_strategies::settings::suggest;

use super::{WrongCall, output};
use crate::Scenario;
use crate::report::{Medium, Page, Table};
use crate::scenario::{BUILT_IN, built_in};

/// List the built-in scenarios, or print one to copy
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spreadline scenarios pep-ko > mine.toml")]
pub struct Args {
    /// The scenario to print
    name: Option<String>,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,
}

pub fn execute(args: Args, registry: &Registry) -> anyhow::Result<()> {
    let Some(name) = args.name else { return list(args.json, registry) };
    let text = built_in(&name).ok_or_else(|| {
        let names: Vec<_> = BUILT_IN.iter().map(|(name, _)| *name).collect();
        WrongCall(format!("no built-in scenario is called `{name}`; {}", suggest(&name, &names)))
    })?;
    match args.json {
        true => output::print_json(&Scenario::parse(&name, text, &[], registry)?),
        false => output::print(text),
    }
}

fn list(json: bool, registry: &Registry) -> anyhow::Result<()> {
    let mut table = Table::new(["Name", "What it shows"]);
    let mut listed = Vec::new();
    for (name, text) in BUILT_IN {
        let Scenario { description, pair, .. } = Scenario::parse(name, text, &[], registry)?;
        listed.push(json!({ "name": name, "pair": pair, "description": description }));
        table.row([name.to_string(), description]);
    }
    if json {
        return output::print_json(&json!({ "scenarios": listed }));
    }
    let mut page = Page::new(Medium::Terminal, "Built-in scenarios", "");
    page.table(table);
    page.paragraph("Replay one with `spreadline run NAME`; copy one with `spreadline scenarios NAME > mine.toml`.");
    output::print_page(&page)
}
