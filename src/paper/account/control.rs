//! What an owner may ask of an account, whether or not it is running.

use std::path::Path;

use spreadline_engine::book::Scope;
use spreadline_engine::market::Symbol;
use spreadline_engine::{Control, InvalidSetting, Pair};
use spreadline_feeds::live::Held;
use spreadline_strategies::Registry;

use crate::paper::error::{PaperError, PaperResult};
use crate::paper::journal::keys::{ACCEPTED, HELD};
use crate::paper::journal::{Journal, Lock, real_path};
use crate::paper::order_list::OrderList;
use crate::paper::rounds::AccountPlan;
use crate::paper::settings::{AccountSettings, SettingChange};
use crate::paper::status::{Status, StatusQuery, known_symbols};
use crate::report::format::counted;
use crate::scenario::Override;

/// Asks the account at `path` to close, pause or resume one `pair` or all, before the next bar that
/// it takes. It may be running or not. Returns a sentence that says what will happen.
///
/// # Errors
/// If the file is not an account that can be written, or the account does not trade that pair.
pub fn control(
    path: impl AsRef<Path>,
    control: Control,
    pair: Option<&Pair>,
) -> PaperResult<String> {
    let request = Request::open(path.as_ref())?;
    let Some(asked) = pair else { return request.control(control, &Scope::All) };
    let mut known: Vec<Pair> = request.status.pair_states().into_iter().map(|it| it.pair).collect();
    if control == Control::Resume {
        // A pause outlasts its pair's round.
        for earlier in request.journal.controls()? {
            if let Scope::Pair(pair) = earlier.scope {
                known.push(pair);
            }
        }
    }
    request.control(control, &Scope::Pair(find_pair(asked, &known)?))
}

/// The same for every spread that holds `symbol`. A pause also holds for those of later rounds.
///
/// # Errors
/// If the file is not an account that can be written, or the account has no such symbol.
pub fn control_symbol(
    path: impl AsRef<Path>,
    control: Control,
    symbol: &str,
) -> PaperResult<String> {
    let request = Request::open(path.as_ref())?;
    let symbol = request.find_symbol(symbol)?;
    request.control(control, &Scope::Symbol(symbol))
}

/// Changes some settings of the account at `path`, from the next bar that it takes. `registry` checks
/// those of the actors that it has. Returns a sentence that says what will happen.
///
/// # Errors
/// If the file is not an account that can be written, a key can't change, or a value is impossible.
/// Nothing is changed then.
pub fn change_settings(
    path: impl AsRef<Path>,
    changes: &[Override],
    registry: &Registry,
) -> PaperResult<String> {
    let request = Request::open(path.as_ref())?;
    let changes = Vec::from_iter(changes.iter().map(SettingChange::from));
    let before = request.journal.next_settings(registry)?;
    let after = before.changed(&changes, registry)?;
    for (symbol, _) in changes.iter().filter_map(SettingChange::instrument_term) {
        request.find_symbol(symbol)?;
    }
    let (list, when) = (SettingChange::list(&changes), request.when());
    if after == before {
        return Ok(format!("the account already has {list}; nothing is changed"));
    }
    request.check_history(&after, registry)?;
    request.write(|journal| journal.add_change(&changes))?;

    let mut text = format!("the account takes {list} {when}");
    if before.chooses_unlike(&after) {
        text += "; this round keeps its spreads, and the next is chosen by the new settings";
    }
    if after.orders_in_shares() && !before.orders_in_shares() {
        text += "; earlier order lists were estimates, so use `status --orders --holdings FILE` once after that bar";
    }
    Ok(text)
}

/// Has the account at `path` trade the bar that it holds as doubtful, as that stands. Returns a sentence
/// that says what will happen.
///
/// # Errors
/// If the file is not an account that can be written, or no bar is held.
pub fn accept_held(path: impl AsRef<Path>) -> PaperResult<String> {
    let request = Request::open(path.as_ref())?;
    let Some(held) = request.journal.get::<Held>(HELD)? else {
        return Err(PaperError::Control("no bar is held, so there is none to accept".into()));
    };
    let when = if request.status.running { "now" } else { "once it runs again" };
    request.write(|journal| journal.set(ACCEPTED, &held))?;
    Ok(format!(
        "the account trades the bar of {} {when}, at the prices that it doubted",
        held.slice.stamp
    ))
}

/// An account that its owner is about to ask something of.
struct Request {
    path: std::path::PathBuf,
    status: Status,
    journal: Journal,
}

impl Request {
    fn open(path: &Path) -> PaperResult<Self> {
        let path = real_path(path)?;
        let (status, _) = Status::query(&path, StatusQuery::PRESENT)?;
        let journal = Journal::open(&path)?.ok_or(PaperError::Missing)?;
        Ok(Self { path, status, journal })
    }

    fn write(mut self, write: impl FnOnce(&Journal) -> PaperResult<()>) -> PaperResult<()> {
        // An earlier release that is running the account would not hear of it, and can't be migrated.
        let _lock = if self.journal.is_old() { Some(Lock::take(&self.path)?) } else { None };
        self.journal.start_writing()?;
        let written = write(&self.journal);
        drop(self.journal);
        written
    }

    fn when(&self) -> &'static str {
        if self.status.running {
            "on the next bar"
        } else {
            "on the next bar that it takes, once it runs again"
        }
    }

    fn control(self, control: Control, scope: &Scope) -> PaperResult<String> {
        let (settings, day) = (&self.status.settings, self.journal.last_day()?.unwrap_or_default());
        let list = OrderList::after(&day, settings);
        let places = list.places_in(scope);
        let open = places.iter().filter(|place| list.states[**place].position.is_some()).count();
        let of = match scope {
            Scope::All => String::new(),
            Scope::Pair(pair) => format!(" of {pair}"),
            Scope::Symbol(symbol) => format!(" in {symbol}"),
        };
        let when = self.when();
        let mut text = match (control, open) {
            (Control::Close, 0) => {
                format!("no position{of} is open; any entry that is waiting is cancelled")
            }
            (Control::Close, 1) => format!("the account closes the position{of} {when}"),
            (Control::Close, _) => format!("the account closes its {open} positions{of} {when}"),
            (Control::Pause, _) => format!("entries{of} are paused; exits go on"),
            _ => format!("entries{of} are resumed"),
        };
        if settings.orders_in_shares() && control != Control::Resume {
            text += if list.leaves_hedges_out(&places) {
                ". The order list may have changed, and the hedge legs will be in the one after it"
            } else {
                ". The order list may have changed, so read it again"
            };
        }
        // The rows of a lone spread's account never name it.
        let stored = if settings.portfolio.is_some() { scope } else { &Scope::All };
        self.write(|journal| journal.add_control(control, stored))?;
        Ok(text)
    }

    /// The account's spelling of the symbol that is `asked` for.
    fn find_symbol(&self, asked: &str) -> PaperResult<String> {
        const NAMED: usize = 30;
        let known = Vec::from_iter(known_symbols(&self.status.settings, &self.journal)?);
        if let Some(place) = Symbol::new(asked.trim()).place_among(known.iter().map(String::as_str))
        {
            return Ok(known[place].clone());
        }
        let advice = match known.len() {
            0 => "it has had no prices yet".to_owned(),
            1..=NAMED => format!("its symbols are: {}", known.join(", ")),
            count => format!("check the spelling against its {}", counted(count, "symbol")),
        };
        Err(PaperError::Control(format!("the account has no symbol {asked}; {advice}")))
    }

    /// Checks that the journal has the bars and the opens that `settings` need, if `registry` has their actors.
    fn check_history(&self, settings: &AccountSettings, registry: &Registry) -> PaperResult<()> {
        let last = self.journal.slices_before(i64::MAX, 1)?.pop();
        if settings.strategy.broker.fill == spreadline_engine::FillTiming::NextOpen
            && last.is_some_and(|bar| bar.quotes().iter().all(|(_, quote)| quote.open.is_none()))
        {
            let problem =
                "can't be \"next-open\", since the account's feed gives no opening prices";
            return Err(InvalidSetting::new("broker.fill", problem).into());
        }
        let Ok(plan) = AccountPlan::new(settings.clone(), registry.clone()) else { return Ok(()) };
        let found = self.journal.bar_count()?;
        if found < plan.warm_up {
            return Err(PaperError::Control(format!(
                "the actors would need {} to warm up, and the account has {found}; choose shorter windows",
                counted(plan.warm_up, "bar")
            )));
        }
        Ok(())
    }
}

/// The `known` pair that `asked` means, in any case and either way round.
fn find_pair(asked: &Pair, known: &[Pair]) -> PaperResult<Pair> {
    let exact = known.iter().find(|pair| pair.has_legs_of(asked));
    if let Some(found) = exact.or_else(|| known.iter().find(|pair| asked.names_legs_of(pair))) {
        return Ok(found.clone());
    }
    let names: Vec<String> = known.iter().map(Pair::to_string).collect();
    let names = if names.is_empty() { "none yet".to_owned() } else { names.join(", ") };
    Err(PaperError::Control(format!("the account does not trade {asked}; its pairs are: {names}")))
}
