use std::collections::HashSet;
use std::path::PathBuf;

use serde_json::json;
use spreadline_engine::Date;
use spreadline_feeds::PriceSeries;
use spreadline_feeds::providers::{Provider, ProviderError};

use super::out_dir::OutDir;
use super::provider::Downloader;
use super::tables::number_cell;
use super::{WrongCall, output};
use crate::report::format::count;
use crate::report::{Medium, Page, Table};

/// Download adjusted daily prices as plain CSV files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spreadline fetch PEP KO --feed yahoo --out prices/")]
pub struct Args {
    /// The symbols, as the provider spells them
    #[arg(required = true, value_name = "SYMBOL", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    symbols: Vec<String>,

    /// The provider
    #[arg(long, value_name = "NAME", value_parser = Provider::NAMES)]
    feed: String,

    /// Another base URL for the provider
    #[arg(long, value_name = "URL")]
    feed_url: Option<String>,

    /// The first day, as YYYY-MM-DD [default: the provider's first]
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,

    /// The last day [default: the last finished one]
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,

    /// The folder in which to write SYMBOL.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,
}

pub fn execute(mut args: Args) -> anyhow::Result<()> {
    if let Some((from, to)) = args.from.zip(args.to).filter(|(from, to)| from > to) {
        return Err(WrongCall(format!("--from {from} is after --to {to}; swap them")).into());
    }
    let mut seen = HashSet::new();
    args.symbols.retain(|symbol| seen.insert(symbol.to_uppercase()));
    let mut files = HashSet::new();
    if let Some(symbol) = args.symbols.iter().find(|it| !files.insert(file_name(it).to_uppercase()))
    {
        let problem = format!("{symbol} and another symbol would share a file; fetch them apart");
        return Err(WrongCall(problem).into());
    }
    let downloader = Downloader::new(&args.feed, args.feed_url.as_deref())?;
    let mut out = OutDir::create(&args.out)?;
    let mut table = Table::new(["Symbol", "Days", "From", "To", "File"]);
    let (mut listed, mut failures) = (Vec::new(), Vec::new());
    for symbol in &args.symbols {
        let series = match downloader.history(symbol, args.from, args.to) {
            Ok(series) => series,
            Err(error) => {
                failures.push(error.to_string());
                match error {
                    ProviderError::UnknownSymbol { .. } | ProviderError::NoPrices { .. } => {
                        continue;
                    }
                    // The other symbols would fail the same way.
                    _ => break,
                }
            }
        };
        let (file, rows) = (file_name(symbol), series.dates.len());
        write(&mut out, &file, &series)?;
        let [first, last] = [0, rows - 1].map(|at| series.dates[at].to_string());
        listed.push(json!({
            "symbol": symbol, "rows": rows, "first_date": first, "last_date": last, "file": file,
        }));
        table.row([symbol.clone(), count(rows), first, last, file]);
    }
    if !listed.is_empty() {
        output::tell(&out.commit()?);
    }
    anyhow::ensure!(failures.is_empty(), "{}", failures.join("\n"));
    if args.json {
        return output::print_json(&json!({ "feed": args.feed, "series": listed }));
    }
    let mut page = Page::new(Medium::Terminal, format!("Adjusted prices from {}", args.feed), "");
    page.table(table);
    output::print_page(&page)
}

fn write(out: &mut OutDir, file: &str, series: &PriceSeries) -> anyhow::Result<()> {
    let row = |at: usize| {
        [series.dates[at].to_string(), number_cell(series.open(at)), number_cell(series.closes[at])]
    };
    out.write_csv(file, ["date", "open", "close"], (0..series.dates.len()).map(row))
}

/// A name that stays inside the folder, on any system.
fn file_name(symbol: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_.^=&".contains(letter);
    let stem = symbol.replace(|letter| !is_safe(letter), "_");
    // A leading dot would hide the file, from `--prices` too.
    format!("{}.csv", stem.strip_prefix('.').map_or(stem.clone(), |rest| format!("_{rest}")))
}
