//! Random prices, written in a random layout, are read back the same.

use std::collections::BTreeMap;

use chrono::{Datelike, Days, NaiveTime};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spreadline_engine::Date;

use super::{gzip, try_read, utf16};

const CASES: u64 = 400;
const SYMBOLS: [&str; 10] =
    ["KO", "BRK.B", "^GSPC", "EURUSD=X", "7203.T", "BTC-USD", "LOW", "C", "NA", "MA"];
/// The headings of the date, the symbol, the open, the high, the low, the close and the volume.
const HEADINGS: [[&str; 7]; 5] = [
    ["Date", "Symbol", "Open", "High", "Low", "Close", "Volume"],
    ["timestamp", "ticker", "open_price", "high_price", "low_price", "close_price", "vol"],
    ["<DATE>", "<TICKER>", "<OPEN>", "<HIGH>", "<LOW>", "<CLOSE>", "<VOL>"],
    ["Datum", "Kürzel", "Eröffnung", "Hoch", "Tief", "Schlusskurs", "Volumen"],
    ["Fecha", "Símbolo", "Apertura", "Máximo", "Mínimo", "Último", "Volumen"],
];
const DATE_FORMATS: [&str; 16] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d/%m/%Y",
    "%-m/%-d/%Y",
    "%d.%m.%y",
    "%m-%d-%y",
    "%d-%b-%y",
    "%b %-d, %Y",
    "%A, %-d %B %Y",
    "%Y-%m-%d 00:00:00+09:00",
    "%Y-%m-%dT23:00:00-05:00",
    "%m/%d/%Y 4:00 PM",
    "%s",
    "%s000",
    "serial",
];

/// A symbol's open, high, low and close in cents, on the days that it has them.
type Bars = Vec<Option<[u64; 4]>>;

fn pick<T: Copy>(rng: &mut impl Rng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

fn weekdays(rng: &mut impl Rng) -> Vec<Date> {
    let start = Date::from_ymd_opt(1975, 1, 1).unwrap() + Days::new(rng.random_range(0..18_000));
    let days = start.iter_days().filter(|day| day.weekday().number_from_monday() <= 5);
    days.take(rng.random_range(30..90)).collect()
}

fn bars(rng: &mut impl Rng, days: usize) -> Bars {
    let mut close = 10_f64.powf(rng.random_range(3.0..7.0));
    let bar = |_| {
        let open = close * rng.random_range(0.998..1.002);
        close = open * rng.random_range(0.97..1.03);
        let bar = [open, open.max(close) * 1.004, open.min(close) * 0.996, close];
        rng.random_bool(0.95).then_some(bar.map(|price| price as u64))
    };
    (0..days).map(bar).collect()
}

/// How cells are written.
struct Style {
    date_format: &'static str,
    /// The decimal mark, and what groups thousands.
    marks: (&'static str, &'static str),
    currency: (&'static str, &'static str),
    missing: &'static str,
}

impl Style {
    fn random(rng: &mut impl Rng) -> Self {
        Self {
            date_format: pick(rng, &DATE_FORMATS),
            marks: pick(
                rng,
                &[(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")],
            ),
            currency: pick(rng, &[("", ""), ("", ""), ("$", ""), ("", " €"), ("CHF ", "")]),
            missing: pick(rng, &["", "null", "NaN", "#N/A", "-"]),
        }
    }

    fn date(&self, date: Date) -> String {
        match self.date_format {
            "serial" => (date.to_epoch_days() + 25_569).to_string(),
            format => date.and_time(NaiveTime::MIN).and_utc().format(format).to_string(),
        }
    }

    fn price(&self, cents: Option<u64>) -> String {
        let Some(cents) = cents else { return self.missing.to_owned() };
        let ((point, group), (before, after)) = (self.marks, self.currency);
        let whole = match cents / 100 {
            whole @ 1000.. => format!("{}{group}{:03}", whole / 1000, whole % 1000),
            whole => whole.to_string(),
        };
        format!("{before}{whole}{point}{:02}{after}", cents % 100)
    }

    /// The open, high, low, close and volume.
    fn fields(&self, bar: Option<[u64; 4]>) -> [String; 5] {
        let price = |field: usize| self.price(bar.map(|bar| bar[field]));
        let volume = bar.map_or(0, |bar| bar[0] * bar[3] % 9_999_991);
        [price(0), price(1), price(2), price(3), volume.to_string()]
    }
}

/// The header's rows and the table's rows, in one of the shapes.
fn table(
    rng: &mut impl Rng,
    days: &[Date],
    series: &[(&str, Bars)],
) -> (Vec<Vec<String>>, Vec<Vec<String>>) {
    let (style, [date, symbol, fields @ ..]) = (Style::random(rng), pick(rng, &HEADINGS));
    let row = |first: &str, rest: Vec<String>| [vec![first.to_owned()], rest].concat();
    let each = |cells: &dyn Fn(&str, &Bars) -> Vec<String>| {
        series.iter().flat_map(|(name, bars)| cells(name, bars)).collect()
    };
    let by_day = |cells: &dyn Fn(Option<[u64; 4]>) -> Vec<String>| -> Vec<Vec<String>> {
        let day =
            |(n, day): (usize, &Date)| row(&style.date(*day), each(&|_, bars| cells(bars[n])));
        days.iter().enumerate().map(day).collect()
    };
    let (all_fields, names) = (by_day(&|bar| style.fields(bar).into()), fields.map(String::from));
    match rng.random_range(0..4) {
        _ if series[0].0 == "ACME" && rng.random_bool(0.3) => (vec![], all_fields),
        _ if series[0].0 == "ACME" => shuffled(rng, row(date, names.into()), all_fields),
        0 => {
            let header = row(date, each(&|name, _| vec![name.to_owned()]));
            (vec![header], by_day(&|bar| vec![style.price(bar.map(|bar| bar[3]))]))
        }
        1 => {
            let joint = pick(rng, &[".", "_", " "]);
            let heading = |name: &str, field| format!("{name}{joint}{field}");
            let joined =
                each(&|name, _| HEADINGS[0][2..].iter().map(|f| heading(name, f)).collect());
            (vec![row(date, joined)], all_fields)
        }
        2 => {
            let symbols = row("Ticker", each(&|name, _| vec![name.to_owned(); 5]));
            let mut header = vec![row("Price", each(&|_, _| names.to_vec())), symbols];
            header.shuffle(rng);
            header.push(row("Date", each(&|_, _| vec![String::new(); 5])));
            (header, all_fields)
        }
        _ => {
            let rows = series.iter().flat_map(|(name, bars)| {
                let cells = |(day, bar): (&Date, &Option<_>)| {
                    row(name, row(&style.date(*day), style.fields(*bar).into()))
                };
                days.iter().zip(bars).map(cells).collect::<Vec<_>>()
            });
            shuffled(rng, row(symbol, row(date, names.into())), rows.collect())
        }
    }
}

/// Puts the columns in any order.
fn shuffled(
    rng: &mut impl Rng,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
) -> (Vec<Vec<String>>, Vec<Vec<String>>) {
    let mut order: Vec<usize> = (0..header.len()).collect();
    order.shuffle(rng);
    let arrange = |row: &Vec<String>| order.iter().map(|column| row[*column].clone()).collect();
    (vec![arrange(&header)], rows.iter().map(arrange).collect())
}

fn text(rng: &mut impl Rng, header: Vec<Vec<String>>, mut rows: Vec<Vec<String>>) -> String {
    match rng.random_range(0..3) {
        0 => rows.reverse(),
        1 => rows.shuffle(rng),
        _ => {}
    }
    rows.insert(rng.random_range(0..rows.len()), Vec::new());
    let (separator, quote_all) = (pick(rng, &[",", ";", "\t", "|"]), rng.random_bool(0.2));
    let cell = |cell: &String| match quote_all || cell.contains(separator) {
        true => format!("\"{cell}\""),
        false => cell.clone(),
    };
    let line = |row: &Vec<String>| row.iter().map(cell).collect::<Vec<_>>().join(separator);
    let lines: Vec<String> = header.iter().chain(&rows).map(line).collect();
    let title = pick(rng, &["", "", "Historical prices\n\n", "# Exported on 2025-01-31, 09:15\n"]);
    let footer = pick(rng, &["", "\n", "\n\nSource: my broker, 2025\n"]);
    format!("{title}{}{footer}", lines.join("\n")).replace('\n', pick(rng, &["\n", "\r\n", "\r"]))
}

fn encoded(rng: &mut impl Rng, text: &str) -> Vec<u8> {
    match rng.random_range(0..5) {
        0 => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        1 => format!("\u{feff}{text}").into_bytes(),
        2 => encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        3 => gzip(text.as_bytes()),
        _ => text.into(),
    }
}

/// Writes and reads one file, and says what went wrong.
fn fault(seed: u64) -> Option<String> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let days = weekdays(rng);
    let symbols: Vec<&str> = match rng.random_range(0..5) {
        0 | 1 => vec!["ACME"],
        count => SYMBOLS.choose_multiple(rng, count).copied().collect(),
    };
    let series: Vec<_> = symbols.iter().map(|name| (*name, bars(rng, days.len()))).collect();
    let (header, rows) = table(rng, &days, &series);
    let text = text(rng, header, rows);
    let written = series.iter().flat_map(|(symbol, bars)| {
        let closes = days.iter().zip(bars).filter_map(|(day, bar)| Some((*day, (*bar)?[3])));
        closes.map(|(day, cents)| ((*symbol, day), cents as f64 / 100.0))
    });
    let fault = match try_read(encoded(rng, &text), "") {
        Err(error) => error.to_string(),
        Ok(prices) => {
            let read = prices.series.iter().flat_map(|it| {
                it.dates.iter().zip(&it.closes).map(|(day, close)| ((&*it.symbol, *day), *close))
            });
            let [read, written] = [BTreeMap::from_iter(read), BTreeMap::from_iter(written)];
            (read != written).then(|| format!("misread, from {:?}", read.first_key_value()))?
        }
    };
    Some(format!("seed {seed}: {fault}\n{:?}", text.chars().take(400).collect::<String>()))
}

#[test]
fn random_prices_in_random_layouts_are_read_back_the_same() {
    let faults: Vec<String> = (0..CASES).filter_map(fault).take(20).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
