//! An account's settings with the actors that they name, and the history that those need.

use chrono::Days;
use spreadline_engine::{Date, Stamp, WarningChannel, Window};
use spreadline_strategies::Registry;

use crate::paper::error::{PaperError, PaperResult};
use crate::paper::settings::{AccountSettings, Instruments};
use crate::report::Unit;

/// The most calendar days that a warm-up may reach back: a century.
const LONGEST_WARM_UP: usize = 36_525;
/// The minutes that a day is taken to trade for, if no session is set. Few exchanges have fewer.
const SHORT_SESSION: u32 = 240;

pub struct AccountPlan {
    pub settings: AccountSettings,
    pub instruments: Instruments,
    pub registry: Registry,
    /// The bars that a spread's actors need before they trade.
    pub warm_up: usize,
    pub warnings: WarningChannel,
}

impl AccountPlan {
    pub fn new(settings: AccountSettings, registry: Registry) -> PaperResult<Self> {
        let warm_up = registry.builder(&settings.strategy)?.build_trader()?.warm_up();
        let instruments = Instruments::of(&settings);
        Ok(Self { settings, instruments, registry, warm_up, warnings: WarningChannel::default() })
    }

    /// The same account, with `settings` that the journal has or that a change gave.
    pub fn with_settings(&self, settings: AccountSettings) -> PaperResult<Self> {
        let settings = self.settings.with_files_for(settings).resolve(&self.registry)?;
        Ok(Self { warnings: self.warnings.clone(), ..Self::new(settings, self.registry.clone())? })
    }

    /// `formation`, begun earlier if the warm-up may need more days than it has.
    pub(super) fn with_warm_up(&self, formation: Window) -> Window {
        let AccountSettings { session, interval, .. } = &self.settings;
        let minutes = session.map_or(SHORT_SESSION, |it| it.to.minutes() - it.from.minutes());
        let bars_per_day = (minutes / interval.minutes()).max(1) as usize;
        // Two calendar days for each trading day leave room for weekends and holidays.
        let spare = if interval.is_daily() { 30 } else { 7 };
        let days = self.warm_up.div_ceil(bars_per_day).saturating_mul(2).saturating_add(spare);
        match formation.to.checked_sub_days(Days::new(days.min(LONGEST_WARM_UP) as u64)) {
            Some(warm_up_from) => Window::new(warm_up_from.min(formation.from), formation.to),
            None => formation,
        }
    }

    /// Checks that `found` bars of history are enough for the warm-up.
    pub fn check_warm_up(&self, found: usize) -> PaperResult<()> {
        if found >= self.warm_up {
            return Ok(());
        }
        let needed = Unit::from(&self.settings.timetable()).counted(self.warm_up);
        Err(PaperError::History(format!(
            "the warm-up needs {needed} before trading starts, and the feed gave only {found}; supply earlier prices, or start later"
        )))
    }

    /// The first day that can be traded, if the history ends with the bar of `last`.
    pub fn start_after(&self, last: Stamp) -> PaperResult<Date> {
        let formed = self.settings.formation.to;
        if (formed - last.date).num_days() > Window::HOLIDAYS {
            return Err(PaperError::History(format!(
                "the feed's history ends on {last}, and formation runs to {formed}; supply later prices, or end formation earlier"
            )));
        }
        let day_after = |date: Date| date.succ_opt().unwrap_or(Date::MAX);
        let next_bar = if last.time.is_some() { last.date } else { day_after(last.date) };
        Ok(next_bar.max(day_after(formed)))
    }
}
