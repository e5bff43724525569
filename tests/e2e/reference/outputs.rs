//! Makes the calls of `calls.txt`, once for both of the tests that look at what they give.

#[expect(clippy::duplicate_mod, reason = "the tests of paper accounts keep their copy private")]
#[path = "../../../feeds/tests/feeds/live/providers/futures_exchange.rs"]
mod futures_exchange;
#[expect(clippy::duplicate_mod, reason = "likewise")]
#[path = "../../../feeds/tests/feeds/live/providers/server.rs"]
mod server;

use std::path::Path;
use std::sync::LazyLock;

use serde_json::Value;

use self::futures_exchange::FuturesExchange;
use super::inputs;
use crate::support::Desk;

/// What to do about a row that is right, and that no call shows.
pub const ADVICE: &str =
    "If such a row is right, add a call that shows it to tests/e2e/reference/calls.txt.";

pub static OUTPUTS: LazyLock<Outputs> = LazyLock::new(Outputs::of_all_calls);

#[derive(Default)]
pub struct Outputs {
    /// Each JSON object, with the command or the file that gave it.
    pub objects: Vec<(String, Value)>,
    pub tables: Vec<Table>,
}

pub struct Table {
    pub command: String,
    /// Its file's name, or the option that printed it.
    pub name: String,
    pub columns: Vec<String>,
}

impl Outputs {
    fn of_all_calls() -> Self {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/e2e/reference/calls.txt");
        let calls =
            std::fs::read_to_string(file).unwrap().replace("\r\n", "\n").replace("\\\n", "");
        let (desk, mut outputs) = (inputs::desk(), Self::default());
        let exchange = FuturesExchange::start("2024-01-01 00:00", "2024-01-05 00:30");
        for call in calls.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            outputs.add_call(&desk, &call.replace("$EXCHANGE", &exchange.feed()));
        }
        outputs
    }

    fn add_call(&mut self, desk: &Desk, call: &str) {
        let ran = desk.run(call);
        assert_eq!(ran.status, Some(0), "`{call}` failed: {}", ran.stderr);
        let command = call.split(' ').next().unwrap();
        for option in call.split_whitespace() {
            match option {
                "--json" => self.add_objects(command, &ran.stdout),
                "--csv" | "--orders" => self.add_table(command, option, &ran.stdout),
                _ => {}
            }
        }
        let out = desk.path("out");
        if out.exists() {
            self.add_folder(command, &out);
            std::fs::remove_dir_all(out).unwrap();
        }
    }

    fn add_folder(&mut self, command: &str, folder: &Path) {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_name().unwrap().to_str().unwrap();
            let text = || std::fs::read_to_string(&path).unwrap();
            if path.is_dir() {
                self.add_folder(command, &path);
            } else if name == "summary.json" {
                self.add_objects(command, &text());
            } else if name.ends_with(".jsonl") {
                self.add_objects(name, &text());
            } else if name.ends_with(".csv") {
                self.add_table(command, name, &text());
            }
        }
    }

    fn add_objects(&mut self, source: &str, text: &str) {
        for object in serde_json::Deserializer::from_str(text).into_iter() {
            self.objects.push((source.to_owned(), object.unwrap()));
        }
    }

    fn add_table(&mut self, command: &str, name: &str, text: &str) {
        let columns = text.lines().next().unwrap().split(',').map(str::to_owned).collect();
        self.tables.push(Table { command: command.to_owned(), name: name.to_owned(), columns });
    }
}
