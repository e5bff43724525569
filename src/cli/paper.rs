use std::path::PathBuf;
use std::time::Duration;

use spreadline_engine::{BoxError, Date};
use spreadline_feeds::files::PriceSource;
use spreadline_feeds::live::{LiveFeed, PATIENCE};
use spreadline_strategies::Registry;

use super::inputs::{FileArgs, ScenarioArgs};
use super::{WrongCall, output};
use crate::paper::{Account, AccountSettings, PaperDay, PaperError, Status, view};
use crate::report::format::{counted, money};
use crate::report::text::printable;
use crate::{PairPrices, Scenario};

const PROVIDERS: [&str; 3] = ["yahoo", "alpaca", "binance"];

/// Paper-trade a live feed; no real order is ever placed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline paper pep-ko --account demo.db --feed demo --listen
  spreadline paper pep-ko --account pep-ko.db --feed yahoo --once")]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,

    /// The account's file, which is made if it does not exist
    #[arg(long, value_name = "FILE")]
    account: PathBuf,

    /// Where the bars come from
    #[arg(long, value_name = "NAME", value_parser = PROVIDERS.into_iter().chain(["stdin", "file", "demo"]).collect::<Vec<_>>())]
    feed: String,

    /// Another base URL for a provider
    #[arg(long, value_name = "URL")]
    feed_url: Option<String>,

    /// For the file and demo feeds: a price file or folder, or SYMBOL=FILE; repeatable [default:
    /// the scenario's]
    #[arg(long, value_name = "PATH")]
    prices: Vec<PriceSource>,

    /// A new account's first trading day, as YYYY-MM-DD [default: the next finished day]
    #[arg(long, value_name = "DATE")]
    start: Option<Date>,

    /// Take the finished days and exit, instead of waiting for the next close
    #[arg(long)]
    once: bool,

    /// Print a JSON object a day, each on one line
    #[arg(long)]
    json: bool,

    /// Serve a live page on a port of this machine, or on HOST:PORT
    #[cfg(feature = "report")]
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = "8787")]
    listen: Option<String>,

    /// The seconds between the demo's days [default: 0.5]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| span(text, 1.0))]
    pace: Option<Duration>,

    /// Check a provider or files this often [default: after each close; files, each second]
    #[arg(long, value_name = "SECONDS", value_parser = interval)]
    poll: Option<Duration>,

    /// How long later days wait for a day that one leg lacks [default: 72]
    #[arg(long, value_name = "HOURS", value_parser = |text: &str| span(text, 3600.0))]
    patience: Option<Duration>,

    #[command(flatten)]
    files: FileArgs,
}

fn span(text: &str, unit: f64) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().map(|number| Duration::try_from_secs_f64(number * unit));
    seconds.ok().and_then(Result::ok).ok_or("it must be a number, 0 or more")
}

fn interval(text: &str) -> Result<Duration, &'static str> {
    span(text, 1.0).ok().filter(|span| !span.is_zero()).ok_or("it must be a number above 0")
}

pub fn execute(args: Args, registry: Registry) -> anyhow::Result<()> {
    // An account has no trading window, so the scenario's may be absent, or overlap formation.
    let no_window = "trading={ from = 9999-12-31 }".parse().ok();
    let mut scenario = args.scenario.load_with(no_window, &registry)?;
    scenario.files = args.files.over(scenario.files)?;
    if !args.prices.is_empty() {
        scenario.prices = args.prices.clone();
    }
    let feed = args.feed(&scenario)?;
    let mut settings = AccountSettings::of(&scenario);
    settings.start = args.start;
    let account = Account::open(&args.account, settings, registry).map_err(|it| args.blame(it))?;
    #[cfg(feature = "report")]
    if let Some(address) = &args.listen {
        listen(address, &args.account)?;
    }

    let mut days = 0;
    let show = |day: &PaperDay| -> Result<(), BoxError> {
        days += 1;
        day.notes.iter().for_each(|note| output::warn(&format!("{}: {note}", day.date)));
        let line = match args.json {
            true => serde_json::to_string(day)?,
            false => printable(&view::day_line(day, &scenario.pair)).replace('\n', " "),
        };
        output::print(&(line + "\n")).map_err(|error| {
            match error.downcast::<output::ClosedPipe>() {
                Ok(closed) => BoxError::from(closed),
                Err(error) => format!("{error:#}").into(),
            }
        })
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let ended = runtime.block_on(async {
        let stop = stop_signal()?;
        tokio::select! {
            () = stop => Ok(()),
            ended = account.follow(feed, show) => ended.map_err(|error| args.blame(error)),
        }
    });
    // A name lookup that is still running must not delay the exit.
    runtime.shutdown_background();
    ended?;
    output::tell(&farewell(Status::read(&args.account).ok(), days));
    Ok(())
}

impl Args {
    fn feed(&self, scenario: &Scenario) -> anyhow::Result<LiveFeed> {
        let name = self.feed.as_str();
        for (option, given, feeds) in [
            ("--feed-url", self.feed_url.is_some(), &PROVIDERS[..]),
            ("--prices", !self.prices.is_empty(), &["file", "demo"]),
            ("--pace", self.pace.is_some(), &["demo"]),
        ] {
            if given && !feeds.contains(&name) {
                let feeds = feeds.join(" or ");
                return Err(WrongCall(format!("{option} is for --feed {feeds}, not {name}")).into());
            }
        }
        let pair = scenario.pair.each_ref().map(String::as_str);
        let (prices, options) = (scenario.prices.clone(), scenario.files.clone());
        let mut feed = match name {
            "stdin" => LiveFeed::lines(pair, std::io::stdin(), options),
            "file" if prices.is_empty() || prices.iter().any(PriceSource::is_stdin) => {
                let problem = "--feed file needs files to follow; name them with --prices PATH";
                return Err(WrongCall(problem.into()).into());
            }
            "file" => LiveFeed::files(pair, prices, options),
            "demo" => {
                let bars = PairPrices::for_scenario(scenario)?.into_bars();
                let from = self.start.or(scenario.formation.to.succ_opt()).unwrap_or(Date::MAX);
                LiveFeed::demo(pair, bars, from, self.pace.unwrap_or(Duration::from_millis(500)))
            }
            #[cfg(feature = "providers")]
            _ => {
                super::provider::calendar_warning(name, scenario).inspect(|it| output::warn(it));
                super::provider::connect(name, self.feed_url.as_deref())?.follow(pair)
            }
            #[cfg(not(feature = "providers"))]
            _ => anyhow::bail!("this build has no providers; build with `--features providers`"),
        };
        if let Some(interval) = self.poll {
            feed = feed.with_poll(interval);
        }
        let feed = feed.with_patience(self.patience.unwrap_or(PATIENCE));
        Ok(if self.once { feed.once() } else { feed })
    }

    /// Gives an error its exit status, and the account's path if the fault lies there.
    fn blame(&self, error: PaperError) -> anyhow::Error {
        match error {
            PaperError::Setting(invalid) => WrongCall(invalid.to_string()).into(),
            PaperError::Observer(error) if error.is::<output::ClosedPipe>() => {
                output::ClosedPipe.into()
            }
            PaperError::Pipeline(_) | PaperError::History(_) | PaperError::Observer(_) => {
                error.into()
            }
            _ => anyhow::Error::new(error).context(self.account.display().to_string()),
        }
    }
}

#[cfg(feature = "report")]
fn listen(address: &str, account: &std::path::Path) -> anyhow::Result<()> {
    let (host, port) = address.rsplit_once(':').unwrap_or(("", address));
    let host = if host.is_empty() { "127.0.0.1" } else { host.trim_matches(['[', ']']) };
    let port: u16 = port.parse().map_err(|_| {
        WrongCall(format!("--listen takes a port or HOST:PORT, as in 8787, not `{address}`"))
    })?;
    let listener = std::net::TcpListener::bind((host, port)).map_err(|error| {
        anyhow::anyhow!("can't listen on {address} ({error}); choose another, or 0 for a free port")
    })?;
    let bound = listener.local_addr()?;
    crate::paper::server::serve(listener, host, account)?;
    output::tell(&format!("the live page is at http://{bound}/"));
    if !bound.ip().is_loopback() {
        output::warn("the page has no password: anyone who can reach that address can read it");
    }
    Ok(())
}

/// Starts listening for Ctrl-C and SIGTERM, and returns the wait for either.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

fn farewell(status: Option<Status>, days: usize) -> String {
    let Some((last, status)) = status.and_then(|status| Some((status.last_date?, status))) else {
        return "no bar was taken".to_owned();
    };
    let held = status.position.map(|held| format!(", and its {} position stays open", held.side));
    let (days, equity) = (counted(days, "new day"), money(status.equity));
    format!("{days} traded; the account stands at {last} with {equity}{}", held.unwrap_or_default())
}
