//! Ternary entries, TCAM search and match-line models for matchline.

pub mod line;
