//! Keeps the values of two actors apart when they publish under one name.

use crate::Text;
use crate::events::same_text;

/// The daily table has a column for the sizer's volatility, so no other actor may take it.
const VOLATILITY: &str = "volatility";

/// The names published so far. An actor is known here by its place in the pipeline.
pub(super) struct ValueNames {
    /// Each name with an actor that used it, in the order of first use.
    used: Vec<(Text, usize)>,
    /// The last literal name that was left as it is, and its actor. It often comes again next.
    last: Option<(&'static str, usize)>,
}

impl ValueNames {
    pub fn new(sizer: usize) -> Self {
        Self { used: vec![(VOLATILITY.into(), sizer)], last: None }
    }

    /// Whether `name` is the very literal that `actor` published last, and so stays as it is.
    #[inline(always)]
    pub fn is_repeat(&self, name: &'static str, actor: usize) -> bool {
        self.last.is_some_and(|(last, user)| user == actor && std::ptr::eq(last, name))
    }

    /// Leaves `name` as it is for its first user. For the next ones it is `name_2`, `name_3`, ….
    pub fn unique(&mut self, name: Text, actor: usize) -> Text {
        let (mut earlier_users, mut is_known) = (0, false);
        for (_, user) in self.used.iter().filter(|(known, _)| same_text(known, &name)) {
            if *user == actor {
                is_known = true;
                break;
            }
            earlier_users += 1;
        }
        if !is_known {
            self.used.push((name.clone(), actor));
        }
        if earlier_users > 0 {
            return format!("{name}_{}", earlier_users + 1).into();
        }
        if let Text::Borrowed(literal) = name {
            self.last = Some((literal, actor));
        }
        name
    }
}
