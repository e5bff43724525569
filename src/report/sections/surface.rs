//! Charts of a sweep's Sharpe ratios over its grid.

use serde_json::{Value, json};
use spreadline_research::sweep::{Policy, Sweep, value_text};

use crate::report::data::chart::{BLUE, Chart, RED, brief, literal};

/// More cells along an axis than this would be under a few pixels each.
const MOST_CELLS: usize = 120;

/// The values that one setting takes, in cells of neighbours.
struct GridAxis {
    name: String,
    column: usize,
    values: Vec<f64>,
    /// The name of each of `values`, unless all of them are numbers.
    labels: Option<Vec<String>>,
    per_cell: usize,
}

impl GridAxis {
    fn of(sweep: &Sweep, column: usize) -> Self {
        let mut values: Vec<f64> = sweep.rows().map(|(row, _)| row[column]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup_by(|one, other| one.total_cmp(other).is_eq());
        let settings = values.iter().map(|value| sweep.value(column, *value));
        let is_numeric = settings.clone().all(|it| it.is_some_and(|value| value.is_number()));
        let labels = (!is_numeric).then(|| settings.map(|it| label(it.as_ref())).collect());
        let name = literal(Policy::short_name(&sweep.keys()[column]));
        let per_cell = if is_numeric { values.len().div_ceil(MOST_CELLS) } else { 1 };
        Self { name, column, values, labels, per_cell }
    }

    /// Each cell's label, or its lowest value.
    fn cells(&self) -> Vec<Value> {
        match &self.labels {
            Some(labels) => labels.iter().map(|label| json!(label)).collect(),
            None => self.values.iter().step_by(self.per_cell).map(|value| json!(value)).collect(),
        }
    }

    fn cell_of(&self, row: &[f64]) -> usize {
        let is_lower = |value: &f64| value.total_cmp(&row[self.column]).is_lt();
        self.values.partition_point(is_lower) / self.per_cell
    }

    /// Where a policy with this `value` lies on it.
    fn place_of(&self, value: Option<&Value>) -> Value {
        if self.labels.is_some() { json!(label(value)) } else { json!(value) }
    }

    fn layout(&self) -> Value {
        let kind = if self.labels.is_some() { "category" } else { "linear" };
        json!({ "title": { "text": self.name }, "type": kind })
    }
}

/// A policy has no value for a setting that its kind lacks.
fn label(value: Option<&Value>) -> String {
    literal(&value.map_or("n/a".to_owned(), value_text))
}

/// The largest Sharpe ratio of either sign, for sweeps that must share a colour scale.
pub fn reach<'a>(sweeps: impl IntoIterator<Item = &'a Sweep>) -> f64 {
    let sharpes = sweeps.into_iter().flat_map(Sweep::rows).filter_map(|(_, score)| score.sharpe);
    sharpes.map(f64::abs).fold(0.0, f64::max)
}

/// The Sharpe ratio over the grid's last two settings, or along its only one, coloured up to
/// `reach`. A cell that holds several policies shows their best.
pub fn surface(title: &str, sweep: &Sweep, reach: f64) -> Chart {
    let Some(across) = sweep.keys().len().checked_sub(2) else { return profile(title, sweep, 0) };
    let (x, y) = (GridAxis::of(sweep, across), GridAxis::of(sweep, across + 1));
    let mut cells = vec![vec![None; x.cells().len()]; y.cells().len()];
    for (row, score) in sweep.rows() {
        keep_best(&mut cells[y.cell_of(row)][x.cell_of(row)], score.sharpe);
    }
    let pooled = across > 0 || x.per_cell * y.per_cell > 1;
    let title = if pooled { format!("{title} (the best of each cell)") } else { title.to_owned() };
    let best = sweep.best().unwrap_or_default().policy;
    let star = |scale: &GridAxis| scale.place_of(best.value(&sweep.keys()[scale.column]));
    Chart::new(title)
        .trace(json!({
            "type": "heatmap", "x": x.cells(), "y": y.cells(), "z": cells,
            "zmin": -reach, "zmax": reach, "hoverongaps": false,
            "colorscale": [[0, RED], [0.5, "#f4f5f7"], [1, BLUE]],
            "colorbar": { "thickness": 10, "outlinewidth": 0, "tickformat": "~f" },
            "hovertemplate": "(%{x}, %{y}): Sharpe %{z:.2f}<extra></extra>",
        }))
        .trace(json!({
            "mode": "markers", "x": [star(&x)], "y": [star(&y)], "hoverinfo": "skip",
            "marker": { "symbol": "star", "size": 13, "color": "#fff", "line": { "color": "#1b2129", "width": 1.2 } },
        }))
        .layout(json!({
            "height": 360, "hovermode": "closest", "showlegend": false,
            "xaxis": x.layout(), "yaxis": y.layout(),
        }))
        .layout(json!({ "yaxis": { "showgrid": false } }))
}

/// A chart for each setting that [`surface`] has no axis for.
pub fn other_settings(sweep: &Sweep) -> impl Iterator<Item = Chart> + '_ {
    let title = |column: usize| format!("The best Sharpe ratio at each {}", sweep.keys()[column]);
    (0..sweep.keys().len().saturating_sub(2)).map(move |n| profile(&title(n), sweep, n))
}

fn profile(title: &str, sweep: &Sweep, column: usize) -> Chart {
    let scale = GridAxis::of(sweep, column);
    let mut cells = vec![None; scale.cells().len()];
    for (row, score) in sweep.rows() {
        keep_best(&mut cells[scale.cell_of(row)], score.sharpe);
    }
    // Kinds have no order, so no line joins them.
    let mode = if scale.labels.is_some() { "markers" } else { "lines+markers" };
    Chart::new(title)
        .trace(json!({ "name": "Sharpe", "x": scale.cells(), "y": cells, "mode": mode }))
        .y_format(".2f")
        .layout(json!({ "xaxis": scale.layout() }))
}

fn keep_best(cell: &mut Option<f64>, sharpe: Option<f64>) {
    if sharpe > *cell {
        *cell = sharpe.map(brief);
    }
}
