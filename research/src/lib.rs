//! Questions asked of many replays.
