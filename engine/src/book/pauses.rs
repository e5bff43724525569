use crate::Pair;

/// Which spreads' entries the account's owner has paused. It lasts from one round to the next.
#[derive(Debug, Default)]
pub(super) struct Pauses {
    all: bool,
    /// The pairs of which the opposite is true.
    exceptions: Vec<Pair>,
}

impl Pauses {
    /// Pauses or resumes one `pair`, either way round, or else all.
    pub fn set(&mut self, pair: Option<&Pair>, is_paused: bool) {
        let Some(pair) = pair else {
            self.all = is_paused;
            self.exceptions.clear();
            return;
        };
        self.exceptions.retain(|other| !other.has_legs_of(pair));
        if is_paused != self.all {
            self.exceptions.push(pair.clone());
        }
    }

    /// Whether every pair is paused that was not resumed by name.
    pub fn all(&self) -> bool {
        self.all
    }

    pub fn includes(&self, pair: &Pair) -> bool {
        let is_exception = self.exceptions.iter().any(|other| other.has_legs_of(pair));
        if is_exception { !self.all } else { self.all }
    }
}
