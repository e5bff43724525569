//! The best run of a comparison, and by how much it leads.

use serde::Serialize;

use super::replayed::Replayed;
use crate::report::format::{counted, money, number};

/// The run with the highest Sharpe ratio, as in a sweep. Of several that tie, it is the first.
#[derive(Serialize)]
pub struct Best<'a> {
    label: &'a str,
    sharpe: f64,
    /// Its lead over the next run, which is 0 in a tie. There is none if no other has a ratio.
    margin: Option<f64>,
    next: Option<&'a str>,
    /// The places of all the runs that have its ratio.
    #[serde(skip)]
    pub places: Vec<usize>,
}

impl<'a> Best<'a> {
    /// There is none if no run has a Sharpe ratio.
    pub fn of(runs: &'a [Replayed]) -> Option<Self> {
        let with_sharpe = |(place, run): (usize, &Replayed)| Some((place, run.figure("sharpe")?));
        let mut ranked = Vec::from_iter(runs.iter().enumerate().filter_map(with_sharpe));
        ranked.sort_by(|one, other| other.1.total_cmp(&one.1));
        let (first, sharpe) = *ranked.first()?;
        let next = ranked.get(1);
        Some(Self {
            label: &runs[first].label,
            sharpe,
            margin: next.map(|(_, lower)| sharpe - lower),
            next: next.map(|(place, _)| runs[*place].label.as_str()),
            places: ranked.iter().take_while(|it| it.1 == sharpe).map(|it| it.0).collect(),
        })
    }

    /// Which run it is, and its margin.
    pub fn headline(&self) -> String {
        let Self { label, sharpe, .. } = self;
        let sharpe = number(*sharpe, 2);
        match self.margin.zip(self.next) {
            _ if self.places.len() > 1 => {
                format!(
                    "{} tie for the best Sharpe ratio, {sharpe}.",
                    counted(self.places.len(), "run")
                )
            }
            Some((margin, next)) => {
                let margin =
                    if margin < 0.005 { "less than 0.01".to_owned() } else { number(margin, 2) };
                format!(
                    "The best Sharpe ratio is {sharpe}, from {label}. It leads {next} by {margin}."
                )
            }
            None => format!("Only {label} has a Sharpe ratio, which is {sharpe}."),
        }
    }

    /// What its being the best might hide: that it lost money, and that another run did better by its return.
    pub fn reservations(&self, runs: &[Replayed]) -> Vec<String> {
        let best = &runs[self.places[0]];
        let loss = best.figure("net_pnl").filter(|profit| *profit < 0.0);
        let gain = |run: &Replayed| run.figure("total_return").unwrap_or(f64::MIN);
        let highest = runs.iter().max_by(|one, other| gain(one).total_cmp(&gain(other)));
        let sentences = [
            loss.map(|loss| format!("It still lost {}.", money(-loss, best.currency()))),
            highest
                .filter(|run| gain(run) > gain(best))
                .map(|run| format!("The highest return is that of {}.", run.label)),
        ];
        sentences.into_iter().flatten().collect()
    }
}
