//! Made-up prices of a portfolio or of intraday bars, with a scenario that trades them.

use chrono::{NaiveTime, TimeDelta};
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use super::*;

const PORTFOLIO: &str = "
    selector = { kind = 'distance' }
    portfolio = { size = 3, max_per_symbol = 2 }
    signal = { entry = 1.2, exit_on_cross = true }
    sizer = { kind = 'fixed', exposure = 0.1 }
    broker = { borrow_rate = 0.03 }";
const FACTORS: &str = "
    formation = { lookback = '4 months', every = '1 month' }
    selector = { kind = 'factors', components = 2 }
    estimator = { kind = 'residual', window = 30 }
    signal = { entry = 1.25, exit_on_cross = true, frozen = false }
    sizer = { kind = 'fixed', exposure = 0.05 }
    broker = { netting = true }";
const NEW_YORK: &str = "
    interval = '1h'
    time_zone = 'America/New_York'
    session = { from = '09:30', to = '16:00' }";

pub struct Case {
    pub scenario: String,
    pub start: &'static str,
    pub stamps: Vec<String>,
    /// Each symbol's closes, in which NaN is a gap.
    pub closes: Vec<(String, Vec<f64>)>,
    /// The `--set` options of every command.
    pub options: String,
    /// The other files that the scenario reads, each with its text.
    pub files: Vec<(&'static str, String)>,
}

impl Case {
    fn new(scenario: &str, start: &'static str, symbols: usize, stamps: Vec<String>) -> Self {
        let closes = SyntheticMarket::new(3, symbols).with_pairs(3, 5.0).closes(stamps.len());
        Self {
            scenario: format!("{scenario}\ntrading = {{ from = {start} }}"),
            start,
            stamps,
            closes,
            options: String::new(),
            files: Vec::new(),
        }
    }

    /// With these `KEY=VALUE`s too, which spaces part.
    pub fn with(mut self, settings: &str) -> Self {
        self.options.extend(settings.split_whitespace().map(|it| format!(" --set {it}")));
        self
    }

    /// With a file of dates or times, and a column of `value(row)` under each of `headings`.
    pub fn with_series(
        mut self,
        file: &'static str,
        headings: &[&str],
        value: impl Fn(f64) -> f64,
    ) -> Self {
        let row = |(at, stamp): (usize, &String)| {
            let cells =
                (0..headings.len()).map(|column| format!(",{}", value((at + 3 * column) as f64)));
            format!("{stamp}{}\n", cells.collect::<String>())
        };
        let rows: String = self.stamps.iter().enumerate().map(row).collect();
        self.files.push((file, format!("date,{}\n{rows}", headings.join(","))));
        self
    }

    /// With a funding rate of every symbol each eight hours.
    pub fn with_funding(mut self) -> Self {
        let (first, last) = (date(&self.stamps[0][..10]), date(&self.stamps[self.live()][..10]));
        let mut text = String::from("time,symbol,funding_rate\n");
        for (count, day) in first.iter_days().take_while(|day| *day <= last).enumerate() {
            for hour in [0, 8, 16] {
                for (place, (symbol, _)) in self.closes.iter().enumerate() {
                    let rate = 0.0001 + 0.0003 * ((count + hour + 5 * place) as f64).sin();
                    text += &format!("{day}T{hour:02}:00:00Z,{symbol},{rate:.8}\n");
                }
            }
        }
        self.files.push(("funding.csv", text));
        self.with("funding=funding.csv")
    }

    /// A pair's days, or with more `legs` a basket's.
    pub fn lone(legs: usize) -> Self {
        let symbols = ["S001", "S000", "S002", "S003"];
        let scenario = format!(
            "{} = {:?}
            formation = {{ from = 2000-01-03, to = 2000-04-28 }}
            signal = {{ entry = 1.0, exit_on_cross = true }}",
            if legs == 2 { "pair" } else { "legs" },
            &symbols[..legs]
        );
        Self::new(&scenario, "2000-05-01", 4, days(200))
    }

    /// Each of so many `symbols` against two components of them all, in four rounds.
    pub fn factor_book(symbols: usize) -> Self {
        Self::new(FACTORS, "2000-05-08", symbols, days(170))
    }

    /// A year of pairs that share their symbols and add to their positions, in a netted account that
    /// orders in shares.
    pub fn netted_year() -> Self {
        let scenario = "
            formation = { lookback = '3 months', every = '2 months' }
            selector = { kind = 'list', pairs = [['S000', 'S001'], ['S001', 'S002'], ['S002', 'S003'], ['S004', 'S000'], ['S005', 'S004']] }
            signal = { entry = 1.0, add_at = [1.5, 2.5], exit_on_cross = true }
            sizer = { kind = 'fixed', exposure = 0.1 }
            broker = { capital = 1e6, order_in = 'shares', lot = 1, netting = true }";
        Self::new(scenario, "2000-04-03", 6, days(65 + 262))
    }

    /// Without the row of the day `holiday`.
    pub fn without(mut self, holiday: &str) -> Self {
        let row = self.stamps.iter().position(|it| it == holiday).unwrap();
        self.stamps.remove(row);
        for (_, closes) in &mut self.closes {
            closes.remove(row);
        }
        self
    }

    /// Ten symbols' days, in five rounds. S001 lacks two days, and S003 ends in the second round.
    pub fn portfolio() -> Self {
        let scenario =
            format!("{PORTFOLIO}\nformation = {{ lookback = '3 months', every = '1 month' }}");
        let mut case = Self::new(&scenario, "2000-04-03", 10, days(170));
        case.closes[1].1[75..77].fill(f64::NAN);
        case.closes[3].1[95..].fill(f64::NAN);
        case
    }

    /// A pair's hours in New York, across the clock change of 2000-04-02.
    pub fn hourly() -> Self {
        let scenario = format!(
            "{NEW_YORK}
            pair = ['S001', 'S000']
            formation = {{ from = 2000-03-01, to = 2000-03-24 }}
            signal = {{ entry = 1.0, exit_on_cross = true }}"
        );
        Self::new(&scenario, "2000-03-27", 2, sessions(60))
    }

    /// A portfolio of those hours, which come as rows of half an hour.
    pub fn hourly_portfolio() -> Self {
        let rounds = "formation = { lookback = '26 days', every = '10 days' }";
        Self::new(&format!("{NEW_YORK}{PORTFOLIO}\n{rounds}"), "2000-03-27", 6, sessions(30))
    }

    /// A pair that never closes, on a wall clock that shows 01:00 twice on 2000-10-29.
    pub fn round_the_clock() -> Self {
        let scenario = "
            interval = '1h'
            time_zone = 'America/New_York'
            pair = ['S001', 'S000']
            formation = { from = 2000-10-20, to = 2000-10-26 }
            signal = { entry = 1.0, exit_on_cross = true }";
        let first = date("2000-10-20").and_time(NaiveTime::MIN);
        let hours = (0..=9 * 24 + 1).chain(9 * 24 + 1..12 * 24);
        let stamps = hours.map(|hour| (first + TimeDelta::hours(hour)).to_string());
        Self::new(scenario, "2000-10-27", 2, stamps.collect())
    }

    /// The rows that an account is given: all but the last, on which a replay must close.
    pub fn live(&self) -> usize {
        self.stamps.len() - 1
    }

    /// The place of the first row that is traded.
    pub fn first(&self) -> usize {
        self.stamps.partition_point(|stamp| **stamp < *self.start)
    }

    pub fn rows(&self, rows: std::ops::Range<usize>) -> String {
        let row = |at: usize| {
            let cells = self.closes.iter().map(|(_, closes)| format!(",{}", closes[at]));
            format!("{}{}\n", self.stamps[at], cells.collect::<String>().replace("NaN", ""))
        };
        rows.map(row).collect()
    }

    /// The header and the first `count` rows.
    pub fn table(&self, count: usize) -> String {
        let names = self.closes.iter().map(|(name, _)| format!(",{name}"));
        format!("date{}\n{}", names.collect::<String>(), self.rows(0..count))
    }

    /// How the line of the bar in this row starts. A session's bars start on the half hour.
    pub fn label(&self, row: usize) -> &str {
        let is_second_half =
            self.scenario.contains(NEW_YORK) && self.stamps[row].ends_with(":00:00");
        let stamp = &self.stamps[row - usize::from(is_second_half)];
        stamp.get(..16).unwrap_or(stamp)
    }

    pub fn desk(&self) -> Desk {
        let desk = Desk::new();
        desk.write("s.toml", &self.scenario);
        for (name, text) in &self.files {
            desk.write(name, text);
        }
        desk
    }

    pub fn paper(&self, feed: &str) -> String {
        format!("paper s.toml{} --account a.db --start {} --feed {feed}", self.options, self.start)
    }

    /// Runs the desk's account on the first `count` rows.
    #[track_caller]
    pub fn feed(&self, desk: &Desk, count: usize) -> Ran {
        desk.write("input.csv", self.table(count));
        let input = File::open(desk.path("input.csv")).unwrap();
        Ran::of(desk.command(&self.paper("stdin")).stdin(input)).ok()
    }

    /// A desk whose account took every live row in one run.
    pub fn unbroken(&self) -> Desk {
        let desk = self.desk();
        self.feed(&desk, self.live());
        desk
    }

    /// Expects the desk's account, which took every live row, to have the replay's bars and trades.
    #[track_caller]
    pub fn assert_replayed(&self, desk: &Desk) {
        desk.write("all.csv", self.table(self.stamps.len()));
        assert_equals_replay(desk, &format!("s.toml{} --prices all.csv", self.options));
    }

    /// Expects an account that took every live row to equal the replay, and to be the same if it was
    /// stopped twice on the way. Returns its desk.
    #[track_caller]
    pub fn assert_trades_as_replayed(&self) -> Desk {
        let (unbroken, stopped) = (self.unbroken(), self.desk());
        self.assert_replayed(&unbroken);
        let third = (self.live() - self.first()) / 3;
        for count in [self.first() + third, self.live() - third, self.live()] {
            self.feed(&stopped, count);
        }
        assert_same_account(&stopped, &unbroken);
        unbroken
    }
}

fn days(count: usize) -> Vec<String> {
    weekdays().take(count).map(|day| day.to_string()).collect()
}

/// New York's rows of so many `minutes`, from 2000-03-01 on. The last is alone in its hour.
fn sessions(minutes: usize) -> Vec<String> {
    let open = NaiveTime::from_hms_opt(9, 30, 0).unwrap();
    let day = |day: Date| {
        (0..390)
            .step_by(minutes)
            .map(move |it| (day.and_time(open) + TimeDelta::minutes(it)).to_string())
    };
    weekdays().skip(42).take(36).flat_map(day).collect()
}
