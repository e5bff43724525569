//! What the end-to-end tests share.

#[cfg(feature = "report")]
pub mod browser;
pub mod made_up_market;
pub mod made_up_pair;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use spreadline::prelude::Bar;

/// A new, empty folder in which the program runs.
pub struct Desk(tempfile::TempDir);

/// What a run of the program left behind.
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes `bars` as a CSV file with a column for each of the two symbols.
    pub fn write_pair(&self, name: &str, [y, x]: [&str; 2], bars: &[Bar]) {
        let rows = bars.iter().map(|bar| format!("{},{},{}\n", bar.date, bar.close.y, bar.close.x));
        self.write(name, format!("Date,{y},{x}\n{}", rows.collect::<String>()));
    }

    /// The program with the space-separated `args`, ready to start. `$SHARED` is `../shared`.
    pub fn command(&self, args: &str) -> Command {
        let expand = |arg: &str| match arg.strip_prefix("$SHARED/") {
            Some(path) => shared(path),
            None => arg.into(),
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_spreadline"));
        command
            .args(args.split_whitespace().map(expand))
            .current_dir(self.0.path())
            .env_remove("RUST_LOG")
            .stdin(Stdio::null());
        command
    }

    /// A shell that is to run `line` as a user would paste it, with the program on its path.
    pub fn shell(&self, line: &str) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_spreadline")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(self.0.path()).env("PATH", path);
        shell.env_remove("RUST_LOG").stdin(Stdio::null());
        shell
    }

    /// The address of the report that this call writes into `out`.
    pub fn report(&self, args: &str) -> String {
        self.run(&format!("{args} --out out")).ok();
        format!("file://{}", self.path("out/report.html").display())
    }

    pub fn run(&self, args: &str) -> Ran {
        Ran::of(&mut self.command(args))
    }

    /// Runs with `--json`, and expects success.
    pub fn json(&self, args: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{args} --json")).ok().stdout).unwrap()
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// Expects this exit status, and an error that says each of `phrases`.
    #[track_caller]
    pub fn fails(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        assert_says(&self.stderr, phrases);
        self
    }
}

/// Expects each of `phrases` in `text`, however its lines are wrapped.
#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    let flowed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for phrase in phrases {
        assert!(flowed.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

/// A path in the folder of outside data beside the project.
pub fn shared(path: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The rows of a CSV file, each by column name.
pub fn read_csv(path: &Path) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

/// Expects all that `expected` has in `actual`: money to a cent, other fractions to 1e-6, and
/// counts, thresholds and text exactly.
#[track_caller]
pub fn assert_matches(actual: &Value, expected: &Value, path: &str) {
    match expected {
        Value::Object(keys) => {
            for (key, value) in keys {
                assert!(actual.get(key).is_some(), "{path}.{key} is missing");
                assert_matches(&actual[key], value, &format!("{path}.{key}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(actual.as_array().map(Vec::len), Some(items.len()), "{path}");
            for (n, item) in items.iter().enumerate() {
                assert_matches(&actual[n], item, &format!("{path}.{n}"));
            }
        }
        Value::Number(number) => {
            let tolerance = match path.rsplit('.').next() {
                Some("net_pnl" | "equity") => 0.005,
                Some("entry" | "exit" | "value") => 0.0,
                _ => 1e-6,
            };
            let gap = actual.as_f64().zip(number.as_f64()).map(|(a, b)| (a - b).abs());
            assert!(gap.is_some_and(|gap| gap <= tolerance), "{path}: {actual}, expected {number}");
        }
        _ => assert_eq!(actual, expected, "{path}"),
    }
}

/// Expects every cell of the CSV file `expected` in `actual`, as [`assert_matches`] does.
#[track_caller]
pub fn assert_table_matches(actual: &Path, expected: &Path) {
    let rows = |path| -> Value {
        let cell = |(name, text): (String, String)| {
            (name, text.parse::<f64>().map_or(text.into(), Value::from))
        };
        read_csv(path)
            .into_iter()
            .map(|row| Value::Object(row.into_iter().map(cell).collect()))
            .collect()
    };
    assert_matches(&rows(actual), &rows(expected), &expected.display().to_string());
}
