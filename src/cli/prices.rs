use std::collections::BTreeSet;

use serde_json::{Value, json};
use spreadline_engine::Date;
use spreadline_feeds::PriceSeries;
use spreadline_feeds::files::{PriceSource, ReadOptions, read};

use super::inputs::FileArgs;
use super::output;
use super::tables::{number_cell, text_cell};
use crate::report::format::count;
use crate::report::{Medium, Page, Table};

/// Show what is read from price files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline prices PEP.csv KO.xlsx
  spreadline prices my-prices/ --date-format day-first --csv > clean.csv")]
pub struct Args {
    /// A price file or folder, SYMBOL=FILE, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PriceSource>,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,

    /// Print the closes as one table, with a row for each day and a column for each symbol
    #[arg(long, conflicts_with = "json")]
    csv: bool,

    #[command(flatten)]
    files: FileArgs,
}

pub fn execute(args: Args) -> anyhow::Result<()> {
    let prices = read(&args.paths, None, &args.files.over(ReadOptions::default())?)?;
    prices.warnings.iter().for_each(|warning| output::warn(warning));
    if args.json {
        let series: Vec<Value> = prices.series.iter().map(describe).collect();
        output::print_json(&json!({ "series": series, "warnings": prices.warnings }))
    } else if args.csv {
        print_csv(&prices.series)
    } else {
        output::print_page(&page(&prices.series))
    }
}

fn describe(series: &PriceSeries) -> Value {
    json!({
        "symbol": series.symbol,
        "rows": series.dates.len(),
        "first_date": series.dates.first(),
        "first_price": series.closes.first(),
        "last_date": series.dates.last(),
        "last_price": series.closes.last(),
        "price_column": series.column,
        "opens": opens(series),
        "source": series.source,
    })
}

fn opens(series: &PriceSeries) -> usize {
    series.opens.iter().flatten().count()
}

fn page(series: &[PriceSeries]) -> Page {
    let mut table =
        Table::new(["Symbol", "Days", "From", "First", "To", "Last", "Opens", "Column", "File"]);
    for one in series {
        let ends = [0, one.dates.len() - 1];
        let mut row = vec![one.symbol.clone(), count(one.dates.len())];
        row.extend(ends.iter().flat_map(|at| [one.dates[*at].to_string(), short(one.closes[*at])]));
        row.extend([count(opens(one)), one.column.clone(), one.source.clone()]);
        table.row(row);
    }
    let mut page = Page::new(Medium::Terminal, format!("{} series", count(series.len())), "");
    page.table(table);
    page
}

/// Seven significant digits, which hide the noise of a price that was once stored as an `f32`.
fn short(price: f64) -> String {
    format!("{price:.6e}").parse().unwrap_or(price).to_string()
}

/// Prints a few days at a time, so that a universe's table is never in memory whole.
fn print_csv(series: &[PriceSeries]) -> anyhow::Result<()> {
    const CELLS_AT_A_TIME: usize = 1 << 14;
    let mut header = csv::Writer::from_writer(Vec::new());
    let symbols = series.iter().map(|one| text_cell(&one.symbol));
    header.write_record(std::iter::once("Date".to_owned()).chain(symbols))?;
    output::print(&String::from_utf8(header.into_inner()?)?)?;

    let mut days = BTreeSet::<Date>::new();
    series.iter().for_each(|one| days.extend(&one.dates));
    let mut columns: Vec<_> =
        series.iter().map(|one| one.dates.iter().zip(&one.closes).peekable()).collect();
    for days in Vec::from_iter(days).chunks(CELLS_AT_A_TIME.div_ceil(series.len())) {
        let mut text = String::new();
        for day in days {
            text += &day.to_string();
            for column in &mut columns {
                text.push(',');
                text += &number_cell(column.next_if(|(date, _)| *date == day).map(|it| *it.1));
            }
            text.push('\n');
        }
        output::print(&text)?;
    }
    Ok(())
}
