//! Spreadline.
