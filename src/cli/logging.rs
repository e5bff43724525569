//! Shows `tracing` logs on standard error: as `RUST_LOG` asks, or else as `-v` does.

use std::fmt::{self, Debug};

use spreadline_engine::{Warning, WarningChannel, WarningKind};
use tracing::field::{Field, Visit};
use tracing::{Event, Level, Metadata, Subscriber};
use tracing_subscriber::field::VisitOutput;
use tracing_subscriber::filter::{EnvFilter, Targets, filter_fn};
use tracing_subscriber::fmt::format::{DefaultVisitor, Writer};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, MakeWriter};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

/// The target of the events that are written for users, which `-v` shows.
const USER_TARGET: &str = "spreadline";

/// What these crates log under their modules' own targets is for `RUST_LOG` alone.
const OWN_CRATES: [&str; 6] = [
    "spreadline",
    "spreadline_engine",
    "spreadline_feeds",
    "spreadline_research",
    "spreadline_stats",
    "spreadline_strategies",
];

/// These crates' logs are always off. They can hold a request's headers and URL, and with them a
/// provider's keys or a webhook's secret.
const HTTP_CRATES: [&str; 8] =
    ["axum", "h2", "hyper", "hyper_util", "reqwest", "rustls", "tower", "tower_http"];

/// Starts the command line's logs. A subscriber that a user's `main` has installed stays.
pub(super) fn start(verbose: u8, program: &str, warnings: &WarningChannel) {
    if let Err(warning) = follow_rust_log() {
        warnings.send(&warning);
    }
    // Only the first subscriber is installed, so this one gives way to that of `RUST_LOG`.
    let _ = plain_subscriber(verbose, program, std::io::stderr).try_init();
}

/// If `RUST_LOG` is set, and the process has no subscriber yet, installs one that it filters.
///
/// # Errors
/// A warning if its value is wrong. It may be meant for another program, so the work goes on.
pub fn follow_rust_log() -> Result<(), Warning> {
    let value = std::env::var_os("RUST_LOG").unwrap_or_default();
    let value = value.to_string_lossy();
    if value.trim().is_empty() {
        return Ok(());
    }
    let filter = EnvFilter::builder().parse(value.trim()).map_err(|error| {
        let text = format!(
            "RUST_LOG={value} is ignored ({error}); write it as in RUST_LOG=debug or RUST_LOG=info,spreadline_feeds=trace"
        );
        Warning::new(WarningKind::Settings, text)
    })?;
    let no_secrets = filter_fn(|metadata| !HTTP_CRATES.contains(&crate_of(metadata)));
    let lines =
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr).log_internal_errors(false);
    let _ = tracing_subscriber::registry().with(filter).with(no_secrets).with(lines).try_init();
    Ok(())
}

/// Does a command's `work` in a span. Its options are no fields, since a URL can hold a secret.
pub fn in_command_span<T, E>(
    name: &str,
    scenario: Option<&str>,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    let _span = tracing::info_span!("command", name, scenario).entered();
    tracing::info!(version = crate::VERSION, "started");
    let ended = work();
    tracing::info!(succeeded = ended.is_ok(), "finished");
    ended
}

/// Shows the events that are written for users, and those of the user's own `program`.
fn plain_subscriber<W>(verbose: u8, program: &str, writer: W) -> impl Subscriber + use<W>
where
    W: for<'a> MakeWriter<'a> + Send + Sync + 'static,
{
    let level = match verbose {
        0 => Level::INFO,
        1 => Level::DEBUG,
        _ => Level::TRACE,
    };
    // A target here matches every target that starts with it.
    let targets = Targets::new()
        .with_target(USER_TARGET, level)
        .with_target(program.replace('-', "_"), level);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(writer)
        .log_internal_errors(false)
        .event_format(PlainFormat);
    let no_diagnostics = filter_fn(|metadata| !is_diagnostic(metadata));
    tracing_subscriber::registry().with(targets).with(no_diagnostics).with(lines)
}

/// A module's `tracing::enabled!` is neither an event nor a span, and must still say yes to `-v`.
fn is_diagnostic(metadata: &Metadata) -> bool {
    (metadata.is_event() || metadata.is_span())
        && metadata.target() != USER_TARGET
        && OWN_CRATES.contains(&crate_of(metadata))
}

fn crate_of<'a>(metadata: &Metadata<'a>) -> &'a str {
    let target = metadata.target();
    target.split_once("::").map_or(target, |(name, _)| name)
}

/// Draws an event in the style of the program's other messages.
struct PlainFormat;

impl<S, N> FormatEvent<S, N> for PlainFormat
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, ctx: &FmtContext<S, N>, mut line: Writer, event: &Event) -> fmt::Result {
        let metadata = event.metadata();
        match *metadata.level() {
            Level::ERROR => line.write_str("error: ")?,
            Level::WARN => line.write_str("warning: ")?,
            _ => {}
        }
        match metadata.fields().field("message") {
            Some(message) if metadata.target() == USER_TARGET => {
                let mut fields = ShownFields::default();
                event.record(&mut fields);
                // This visitor escapes a message's control characters, which a symbol could hold.
                let mut visitor = DefaultVisitor::new(line.by_ref(), true);
                visitor.record_debug(&message, &format_args!("{fields}"));
                visitor.finish()?;
            }
            _ => ctx.format_fields(line.by_ref(), event)?,
        }
        writeln!(line)
    }
}

/// The fields that a plain line shows: `{at} {pair}, {source}: {message}`, or the message alone.
#[derive(Default)]
struct ShownFields {
    at: Option<String>,
    pair: Option<String>,
    source: Option<String>,
    message: String,
}

impl Visit for ShownFields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.record_debug(field, &format_args!("{value}"));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        match field.name() {
            "at" => self.at = Some(format!("{value:?}")),
            "pair" => self.pair = Some(format!("{value:?}")),
            "source" => self.source = Some(format!("{value:?}")),
            "message" => self.message = format!("{value:?}"),
            _ => {}
        }
    }
}

impl fmt::Display for ShownFields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(at), Some(source)) = (&self.at, &self.source) {
            match &self.pair {
                Some(pair) => write!(f, "{at} {pair}, {source}: ")?,
                None => write!(f, "{at} {source}: ")?,
            }
        }
        f.write_str(&self.message)
    }
}

#[cfg(test)]
mod tests {
    use tracing::field::display;

    use super::*;

    /// What the program `my-bot` prints with so many `-v` while it does `work`.
    fn printed(verbose: u8, work: impl FnOnce()) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        let subscriber = plain_subscriber(verbose, "my-bot", file.reopen().unwrap());
        tracing::subscriber::with_default(subscriber, work);
        std::fs::read_to_string(file.path()).unwrap()
    }

    #[test]
    fn a_record_is_drawn_from_its_fields() {
        let text = printed(1, || {
            for pair in [None, Some("PEP/KO"), Some("A\x1b[2J/B")] {
                let (at, pair) = ("2020-03-12", pair.map(display));
                tracing::debug!(target: "spreadline", at = %at, pair, source = "z-score", "exit");
            }
            tracing::trace!(target: "spreadline", at = %"2020-03-12", source = "feed", "bar");
        });
        let lines = [
            "2020-03-12 z-score: exit",
            "2020-03-12 PEP/KO, z-score: exit",
            r"2020-03-12 A\x1b[2J/B, z-score: exit",
        ];
        assert_eq!(text.lines().collect::<Vec<_>>(), lines);
    }

    #[test]
    fn a_warning_is_drawn_without_its_kind() {
        let text = printed(0, || WarningChannel::default().warn(WarningKind::Feed, "it is late"));
        assert_eq!(text, "warning: it is late\n");
    }

    #[test]
    fn the_users_events_show_and_diagnostics_do_not() {
        let text = printed(2, || {
            assert!(tracing::enabled!(target: "spreadline_engine::account", Level::DEBUG));
            tracing::warn!(target: "spreadline_feeds::live", "a diagnostic");
            tracing::info!(target: "spreadline::jobs::run", "another");
            tracing::info!(target: "hyper_util::client", "a request");
            tracing::debug!(target: "my_bot::signal", z = 2.5, "wide");
        });
        assert_eq!(text, "wide z=2.5\n");
    }
}
