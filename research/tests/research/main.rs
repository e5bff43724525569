//! The sweep and the study, through the library.

mod kernel;
mod walk_forward;

use spreadline_engine::{Bar, Window};

/// The window from day `from` of `bars` up to, and without, day `to`.
fn days(bars: &[Bar], from: usize, to: usize) -> Window {
    Window::new(bars[from].date, bars[to - 1].date)
}
