//! How a page is drawn: as text for a terminal, or as HTML for a browser.

#[cfg(feature = "html")]
pub mod html;
pub mod text;
