//! How a file of an earlier format is read as it is, and how it is migrated.

pub const SCHEMA: &str = include_str!("schema.sql");
/// The lines of the schema at which the tables of format 3 begin, and end.
const NEW_TABLES_START: &str = "-- What follows is new in format 3.";
const NEW_TABLES_END: &str = "-- What follows indexes an older table.";
/// The tables of format 1, and those of today that they fill.
const TABLES_OF_1: [&str; 5] = ["account", "bars", "days", "events", "notes"];
const FILLED_FROM_1: [&str; 6] = ["account", "bars", "prices", "days", "events", "notes"];

/// The SQL that makes temporary tables in place of those that a file of `format` lacks.
pub fn stand_ins(format: i32) -> String {
    match format {
        1 => in_database("temp", SCHEMA) + include_str!("from-1.sql"),
        2 => in_database("temp", new_in_3().split(NEW_TABLES_END).next().unwrap_or_default()),
        _ => String::new(),
    }
}

/// The SQL that gives a file of an earlier `format` today's tables, once it has its stand-ins.
pub fn migration(format: i32) -> String {
    if format == 2 {
        return in_database("main", new_in_3());
    }
    let drops = TABLES_OF_1.map(|table| format!("DROP TABLE main.{table};"));
    let fills = FILLED_FROM_1.map(|it| format!("INSERT INTO main.{it} SELECT * FROM temp.{it};"));
    [drops.concat(), in_database("main", SCHEMA), fills.concat()].concat()
}

fn new_in_3() -> &'static str {
    SCHEMA.split_once(NEW_TABLES_START).map_or("", |(_, rest)| rest)
}

fn in_database(database: &str, schema: &str) -> String {
    schema
        .replace("CREATE TABLE ", &format!("CREATE TABLE {database}."))
        .replace("CREATE INDEX ", &format!("CREATE INDEX {database}."))
}
