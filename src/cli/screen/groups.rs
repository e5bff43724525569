//! Reads a symbol-to-sector file.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::{Context, bail};
use unicode_normalization::UnicodeNormalization;

use crate::cli::output;
use crate::report::format::count;
use crate::text_file;

/// Words that mark the column of groups in a wider table, the likeliest first.
const GROUP_WORDS: [&str; 3] = ["sector", "group", "industry"];

/// A line's number and its cells.
type Row = (u64, Vec<String>);

/// The group of each of `symbols` that the file names. It warns of those that it lacks.
pub fn read(path: &Path, symbols: &[&str]) -> anyhow::Result<BTreeMap<String, String>> {
    let text = text_file::read(path).with_context(|| format!("can't read {}", path.display()))?;
    let groups = parse(&text, symbols).with_context(|| path.display().to_string())?;
    if let Some(example) = symbols.iter().find(|symbol| !groups.contains_key(**symbol)) {
        let (name, lacking) = (path.file_name().unwrap_or_default(), symbols.len() - groups.len());
        output::warn(&format!(
            "{} gives no group to {} of the symbols, such as {example}; they are left out",
            name.display(),
            count(lacking)
        ));
    }
    Ok(groups)
}

/// What the ways of typing one name share: letter case, spaces and a full stop don't count.
fn folded(name: &str) -> String {
    let name: String = name.nfkc().filter(|it| !it.is_whitespace() && !it.is_control()).collect();
    name.trim_end_matches('.').to_lowercase()
}

fn parse(text: &str, symbols: &[&str]) -> anyhow::Result<BTreeMap<String, String>> {
    // Sources write a share class as BRK.B, BRK-B or BRK/B. The prices' own spelling wins.
    let classes = ["-", ".", "/"].into_iter().flat_map(|mark| {
        symbols.iter().map(move |it| (folded(it).replace(['-', '.', '/'], mark), *it))
    });
    let known: HashMap<_, _> = classes.chain(symbols.iter().map(|it| (folded(it), *it))).collect();
    let symbol_in = |cells: &[String], column: usize| {
        known.get(&folded(cells.get(column).filter(|_| cells.len() > 1)?)).copied()
    };

    // The right delimiter and column are those that find the most symbols.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let readings = [b',', b';', b'\t', b'|'].map(|delimiter| split(&text, delimiter));
    let places = readings.iter().flat_map(|rows| {
        let width = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        (0..width).map(move |column| (rows, column))
    });
    let found = |(rows, column): &(&Vec<Row>, usize)| {
        rows.iter().filter(|(_, cells)| symbol_in(cells, *column).is_some()).count()
    };
    let Some((rows, column)) = places.rev().max_by_key(found).filter(|place| found(place) > 0)
    else {
        let example = symbols.first().unwrap_or(&"PEP");
        bail!(
            "no line has a symbol of the prices and its group; write a line for each, such as `{example},Energy`"
        );
    };

    let first = rows.iter().position(|(_, cells)| symbol_in(cells, column).is_some()).unwrap_or(0);
    let group_column = group_column(&rows[..first], &rows[first..], column)?;
    let mut spellings = HashMap::new();
    let mut groups = BTreeMap::new();
    for (line, cells) in rows {
        let group = cells.get(group_column).filter(|group| !is_blank(group));
        let Some((symbol, group)) = symbol_in(cells, column).zip(group) else { continue };
        let group = *spellings.entry(folded(group)).or_insert(group);
        let (earlier, other) = *groups.entry(symbol).or_insert((line, group));
        if other != group {
            bail!(
                "{symbol} is in {other} on line {earlier} and in {group} on line {line}; keep one"
            );
        }
    }
    Ok(groups.into_iter().map(|(symbol, (_, group))| (symbol.to_owned(), group.clone())).collect())
}

fn split(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true);
    let row = |record: csv::StringRecord| {
        // A record's position is that of any blank lines before it.
        let start = record.position()?;
        let blanks = text.bytes().skip(start.byte() as usize).take_while(|it| *it == b'\n').count();
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"').to_owned());
        Some((start.line() + blanks as u64, cells.collect()))
    };
    reader.from_reader(text.as_bytes()).into_records().flatten().filter_map(row).collect()
}

/// The column that a header names for the groups, or else the only other one that holds anything.
fn group_column(above: &[Row], rows: &[Row], symbols: usize) -> anyhow::Result<usize> {
    let filled = |column: usize| {
        column != symbols
            && rows.iter().any(|row| row.1.get(column).is_some_and(|it| !it.is_empty()))
    };
    let width = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
    let others: Vec<usize> = (0..width).filter(|column| filled(*column)).collect();
    let header = above.iter().find(|row| row.1.iter().filter(|it| !it.is_empty()).count() > 1);
    let named = |word: &&str| {
        let is_named = |column: &usize| Some(header?.1.get(*column)?.to_lowercase().contains(word));
        others.iter().copied().find(|column| is_named(column) == Some(true))
    };
    match (GROUP_WORDS.iter().find_map(named), &others[..]) {
        (Some(column), _) | (None, &[column]) => Ok(column),
        _ => bail!("it is unclear which column holds the groups; head it `sector` or `group`"),
    }
}

/// Symbols of unknown sector are not a sector of their own.
fn is_blank(group: &str) -> bool {
    ["", "-", "n/a", "#n/a", "nan", "null", "none"].contains(&group.to_lowercase().as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn groups(text: &str) -> Result<String, String> {
        let groups = parse(text, &["AA", "BB", "CC"]).map_err(|error| error.to_string())?;
        Ok(groups.iter().map(|(symbol, group)| format!("{symbol}={group} ")).collect())
    }

    #[test]
    fn the_usual_layouts_give_the_same_groups() {
        for text in [
            "AA,Oil\nBB,Oil\nZZ,Tech\n",
            "Sectors of 2024\r\n\r\nSektor;Kürzel;\r\nOil;aa;\r\n oil ; BB ;\r\n#N/A;CC;\r\n",
            "Symbol,Security,GICS Sub-Industry,GICS Sector\nAA,\"A, Inc.\",Rigs,Oil\nBB,B,Gas,Oil\n",
            "Sectors,,\nSymbol,About,Sector\nAA,\"Two\nlines\",Oil\nBB,,Ｏｉｌ.\n",
            "AA\tOil\rBB\tOil\rAA\tOil\rCC\t\r",
        ] {
            assert_eq!(groups(text).as_deref(), Ok("AA=Oil BB=Oil "), "{text}");
        }
    }

    #[test]
    fn a_share_class_is_found_under_any_mark() {
        let groups = parse("A.B,Oil\nC.D,Gas\nC-D,Tech", &["A-B", "C-D", "C.D"]).unwrap();
        assert_eq!(groups.values().collect::<Vec<_>>(), ["Oil", "Tech", "Gas"]);
    }

    #[test]
    fn a_doubtful_file_is_refused() {
        let refusal = |text| groups(text).unwrap_err();
        assert_eq!(
            refusal("AA,Oil\n\nAA,Gas"),
            "AA is in Oil on line 1 and in Gas on line 3; keep one"
        );
        assert!(refusal("AA,A Inc.,Oil").contains("which column"));
        assert!(refusal("AA\nBB").contains("no line has a symbol"));
        assert!(refusal("").contains("no line has a symbol"));
    }
}
