use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spreadline_engine::{Date, InvalidSetting, Window};
use spreadline_strategies::settings::within;

use super::named_window::{NamedWindow, WindowNames};
use crate::sweep::axis::read_axes;

/// How a study is done: a scenario's `[study]` table. Every part has a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "WrittenPlan", into = "WrittenPlan")]
#[non_exhaustive]
pub struct StudyPlan {
    /// The windows to leave out, to see what the edge owes to them.
    pub exclude: Vec<Window>,
    /// What to call those of them that have a name.
    pub exclude_names: WindowNames,
    /// The seed of the bootstrap and of the luck test.
    pub seed: u64,
    /// The number of surrogates in the luck test; 0 turns it off. The default is 999, or as few as
    /// 99 with slow actors or a large grid. If it is given, the grid is never thinned.
    pub surrogates: Option<usize>,
    /// The number of bootstrap resamples behind each confidence interval.
    pub resamples: usize,
    /// The bars in each trailing cointegration test.
    pub trailing_window: usize,
    /// The values to try, in place of the paper's, for `cost`, `risk`, `volatility_window` or
    /// `max_exposure`; or for any other numeric setting by its dotted key. An empty list skips one.
    pub sensitivity: Map<String, Value>,
    /// The walk-forward folds.
    pub walk_forward: FoldPlan,
    /// The out-of-sample window.
    pub out_of_sample: OutOfSamplePlan,
}

/// A [`StudyPlan`] as a scenario writes it, with each name inside its window.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "StudyPlan")]
struct WrittenPlan {
    exclude: Vec<NamedWindow>,
    seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    surrogates: Option<usize>,
    resamples: usize,
    trailing_window: usize,
    #[serde(skip_serializing_if = "Map::is_empty")]
    sensitivity: Map<String, Value>,
    walk_forward: FoldPlan,
    out_of_sample: OutOfSamplePlan,
}

impl Default for WrittenPlan {
    fn default() -> Self {
        StudyPlan::default().into()
    }
}

impl From<StudyPlan> for WrittenPlan {
    fn from(plan: StudyPlan) -> Self {
        Self {
            exclude: NamedWindow::join(&plan.exclude, &plan.exclude_names),
            seed: plan.seed,
            surrogates: plan.surrogates,
            resamples: plan.resamples,
            trailing_window: plan.trailing_window,
            sensitivity: plan.sensitivity,
            walk_forward: plan.walk_forward,
            out_of_sample: plan.out_of_sample,
        }
    }
}

impl From<WrittenPlan> for StudyPlan {
    fn from(written: WrittenPlan) -> Self {
        let (exclude, exclude_names) = NamedWindow::split(written.exclude);
        Self {
            exclude,
            exclude_names,
            seed: written.seed,
            surrogates: written.surrogates,
            resamples: written.resamples,
            trailing_window: written.trailing_window,
            sensitivity: written.sensitivity,
            walk_forward: written.walk_forward,
            out_of_sample: written.out_of_sample,
        }
    }
}

/// How the trading window is cut into folds.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FoldPlan {
    /// The months that choose a policy. By default, twice the test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub train_months: Option<u32>,
    /// The months that then trade it, and the step. By default a quarter of the window, up to 12.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_months: Option<u32>,
    /// Whether each fold fits the hedge anew on its training months.
    pub refit: bool,
}

/// The days after the trading window on which its best policy is tried.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct OutOfSamplePlan {
    /// The first day. By default, the day after the trading window.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Date>,
    /// The last day. By default, the last price.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Date>,
}

impl OutOfSamplePlan {
    /// The days that it asks for, after a trading window that ends on `last_traded`.
    pub(crate) fn window(self, last_traded: Date) -> Window {
        let from = self.from.or(last_traded.succ_opt()).unwrap_or(Date::MAX);
        Window::new(from, self.to.unwrap_or(Date::MAX))
    }
}

impl Default for StudyPlan {
    fn default() -> Self {
        Self {
            exclude: Vec::new(),
            exclude_names: Vec::new(),
            seed: 1,
            surrogates: None,
            resamples: 2_000,
            trailing_window: 504,
            sensitivity: Map::new(),
            walk_forward: FoldPlan::default(),
            out_of_sample: OutOfSamplePlan::default(),
        }
    }
}

impl StudyPlan {
    /// Checks the plan against the last day of the trading window, if that is fixed.
    ///
    /// # Errors
    /// The first impossible setting, under its key in the plan.
    pub fn check(&self, trading_to: Option<Date>) -> Result<(), InvalidSetting> {
        let between = |key: &str, value: usize, least: usize, most: usize| {
            let expected = format!("from {least} to {most}");
            InvalidSetting::unless((least..=most).contains(&value), key, value as f64, &expected)
        };
        between("resamples", self.resamples, 100, 100_000)?;
        if let Some(count) = self.surrogates.filter(|count| *count > 0) {
            // With fewer, no p-value could be as low as 5%.
            let holds = (19..=100_000).contains(&count);
            let expected = "from 19 to 100000, or 0 for no luck test";
            InvalidSetting::unless(holds, "surrogates", count as f64, expected)?;
        }
        between(
            "trailing_window",
            self.trailing_window,
            spreadline_stats::MIN_OBSERVATIONS,
            100_000,
        )?;
        let FoldPlan { train_months, test_months, .. } = self.walk_forward;
        between("walk_forward.train_months", train_months.unwrap_or(1) as usize, 1, 1_200)?;
        between("walk_forward.test_months", test_months.unwrap_or(1) as usize, 1, 1_200)?;
        self.check_optional_parts(trading_to)
    }

    /// Checks the keys that a portfolio's study also takes.
    pub(crate) fn check_optional_parts(
        &self,
        trading_to: Option<Date>,
    ) -> Result<(), InvalidSetting> {
        let axes = read_axes(&self.sensitivity).map_err(within("sensitivity"))?;
        if let Some(axis) = axes.iter().find(|axis| !axis.is_numeric()) {
            let problem =
                "must be a list of numbers; to try kinds or switches, list them in [grid.vary]";
            return Err(InvalidSetting::new(format!("sensitivity.{}", axis.key), problem));
        }
        for (n, window) in self.exclude.iter().enumerate() {
            window.check().map_err(within(&format!("exclude.{n}")))?;
        }
        let OutOfSamplePlan { from, to } = self.out_of_sample;
        if let Some((from, to)) = from.zip(to) {
            Window::new(from, to).check().map_err(within("out_of_sample"))?;
        }
        for (key, day) in [("out_of_sample.from", from), ("out_of_sample.to", to)] {
            if let Some((_, end)) = day.zip(trading_to).filter(|(day, end)| day <= end) {
                let problem = format!("must be after the trading window, which ends on {end}");
                return Err(InvalidSetting::new(key, problem));
            }
        }
        Ok(())
    }
}
