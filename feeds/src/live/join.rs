//! Keeps new bars on the scale of the old ones while the source rewrites its past.
//!
//! At each split or dividend a provider multiplies all earlier adjusted prices by one factor.
//! Days that it sends again reveal that factor, and new bars are divided by it.

use std::collections::VecDeque;

use spreadline_engine::{Bar, Date, Legs};

use super::{LiveBar, LiveError, OVERLAP};

/// Yahoo's single-precision prices differ by about 1e-7 between two identical requests.
const NOISE: f64 = 4e-7;
/// How far two sources' prices for one day may differ and still be the same instrument's.
const AGREEMENT: f64 = 0.02;
/// A 5-for-4 split. A day that comes again further off than this is no corrected close.
const LARGEST_CORRECTION: f64 = 1.25;

/// A 2-for-1 split, on a day when the price also moves by 8%.
const JUMP: f64 = 1.85;
/// Calendar days. No exchange's regular holidays last longer.
const LONG_GAP: i64 = 12;

#[derive(Debug)]
pub(super) struct Joiner {
    /// The latest bars handed out, oldest first.
    recent: VecDeque<Bar>,
    scale: Legs,
    /// Our price over the source's, for each recent day in the source's latest pass over them.
    ratios: Vec<Legs>,
    last_sent: Option<Bar>,
    steps_back: usize,
    /// What there is to say with the next new day.
    notes: Vec<String>,
}

impl Joiner {
    pub fn new(taken: &[LiveBar]) -> Self {
        let recent = &taken[taken.len().saturating_sub(OVERLAP)..];
        Self {
            recent: recent.iter().map(|day| day.bar).collect(),
            scale: recent.last().map_or(Legs::new(1.0, 1.0), |day| day.scale),
            ratios: Vec::new(),
            last_sent: None,
            steps_back: 0,
            notes: Vec::new(),
        }
    }

    /// The first and last day that a source should send again.
    pub fn overlap(&self) -> Option<(Date, Date)> {
        Some((self.recent.front()?.date, self.recent.back()?.date))
    }

    /// Takes a bar on the source's scale. Returns it on ours, unless its day is an old one.
    pub fn take(
        &mut self,
        mut day: LiveBar,
        pair: &[String; 2],
        today: Date,
    ) -> Result<Option<LiveBar>, LiveError> {
        let sent = day.bar;
        if !sent.is_valid() {
            return Err(LiveError::BadPrice(sent.date));
        }
        self.check_leap(sent.date, today)?;
        // One day alone cannot tell a restated past from a corrected close.
        if let Some(first) =
            self.last_sent.filter(|it| it.date == sent.date && self.recent.len() > 1)
        {
            return self.check_repeat(first, sent, pair).map(|()| None);
        }
        self.check_direction(sent)?;
        if self.recent.back().is_some_and(|last| sent.date <= last.date) {
            if let Some(ours) = self.recent.iter().find(|ours| ours.date == sent.date) {
                self.ratios.push(ours.close.zip(sent.close, |ours, theirs| ours / theirs));
            } else if self.steps_back > 0
                && self.recent.front().is_some_and(|it| it.date < sent.date)
            {
                self.note(format!("{} was skipped: it came after a later day", sent.date));
            }
            return Ok(None);
        }
        day.notes.append(&mut self.notes);
        let ratios = std::mem::take(&mut self.ratios);
        let y = rescale(self.scale.y, ratios.iter().map(|it| it.y), &pair[0], &mut day.notes)?;
        let x = rescale(self.scale.x, ratios.iter().map(|it| it.x), &pair[1], &mut day.notes)?;
        self.scale = Legs::new(y, x);
        let scaled = |prices: Legs| prices.zip(self.scale, |price, scale| price * scale);
        (day.bar.close, day.bar.open) = (scaled(sent.close), sent.open.map(scaled));
        day.scale = self.scale;
        if let Some(previous) = self.recent.back() {
            day.notes.extend(oddities(previous, &day.bar, pair));
        }
        if self.recent.len() == OVERLAP {
            self.recent.pop_front();
        }
        self.recent.push_back(day.bar);
        Ok(Some(day))
    }

    /// Once taken, a mistyped date far ahead would make every true day an old one. A simulation
    /// may still walk past today, a day at a time.
    fn check_leap(&self, date: Date, today: Date) -> Result<(), LiveError> {
        match self.recent.back().map(|last| last.date) {
            Some(previous)
                if (date - today).num_days() > 1 && (date - previous).num_days() > LONG_GAP =>
            {
                Err(LiveError::Future { date, previous })
            }
            _ => Ok(()),
        }
    }

    /// Lets the first of two bars of one day stand, unless the second looks like a split.
    fn check_repeat(
        &mut self,
        first: Bar,
        again: Bar,
        pair: &[String; 2],
    ) -> Result<(), LiveError> {
        let date = again.date;
        if self.recent.back().is_some_and(|last| last.date != date) {
            return Ok(());
        }
        let closes = [(first.close.y, again.close.y), (first.close.x, again.close.x)];
        for (symbol, (was, is)) in pair.iter().zip(closes) {
            let change = (is / was).max(was / is);
            let what = format!("{date} came twice in a row, with {symbol} at {was} and then {is}");
            if change >= LARGEST_CORRECTION {
                return Err(LiveError::Repeated(what));
            } else if change - 1.0 > NOISE {
                self.note(format!("{what}; the first stands"));
            }
        }
        Ok(())
    }

    /// Keeps the first few notes, since a source may send one day again without end.
    fn note(&mut self, note: String) {
        if self.notes.len() < OVERLAP && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// One step back starts a new pass over old days. Two in a row are a newest-first source.
    fn check_direction(&mut self, sent: Bar) -> Result<(), LiveError> {
        let Some(previous) = self.last_sent.replace(sent) else { return Ok(()) };
        let (date, previous) = (sent.date, previous.date);
        if date <= previous {
            self.ratios.clear();
        }
        self.steps_back = if date < previous { self.steps_back + 1 } else { 0 };
        if self.steps_back > 1 { Err(LiveError::Backwards { date, previous }) } else { Ok(()) }
    }
}

/// What is suspicious about the step from one bar to the next. It may be real, so it is traded.
fn oddities(previous: &Bar, bar: &Bar, pair: &[String; 2]) -> impl Iterator<Item = String> {
    let moves = bar.close.zip(previous.close, |now, before| now / before);
    let jumps = pair.iter().zip([moves.y, moves.x]).filter(|(_, by)| by.max(by.recip()) > JUMP);
    let jumps = jumps.map(|(symbol, by)| {
        format!("{symbol}'s price moved ×{by:.2} in a day, and counts as real; at a split, the feed must send its restated past first")
    });
    let days = (bar.date - previous.date).num_days();
    jumps.chain(
        (days > LONG_GAP)
            .then(|| format!("no bar came in the {days} days since {}", previous.date)),
    )
}

/// One leg's scale after the source sent old days again. The median ignores a single corrected
/// close, and credits a dividend that the provider applied a few days late.
fn rescale(
    scale: f64,
    ratios: impl Iterator<Item = f64>,
    symbol: &str,
    notes: &mut Vec<String>,
) -> Result<f64, LiveError> {
    let mut ratios: Vec<f64> = ratios.collect();
    // An even count has no middle. The newest day goes, being the likeliest to be provisional.
    if ratios.len().is_multiple_of(2) {
        ratios.pop();
    }
    ratios.sort_by(f64::total_cmp);
    let Some(&median) = ratios.get(ratios.len() / 2) else { return Ok(scale) };
    let agreeing = ratios.iter().filter(|ratio| (*ratio / median - 1.0).abs() < AGREEMENT);
    if agreeing.count() * 2 < ratios.len() {
        return Err(LiveError::Unrelated(symbol.to_owned()));
    }
    if (median / scale - 1.0).abs() < NOISE {
        return Ok(scale);
    }
    notes.push(format!(
        "{symbol}'s past prices were restated by ×{:.6}, as at a split or a dividend; only the true return counts",
        scale / median
    ));
    Ok(median)
}
