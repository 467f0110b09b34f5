//! Results as web pages. This needs the `html` feature.
//!
//! A page is one file of under 2 MB, whatever the input. It has no script and loads nothing, and
//! it follows the reader's light or dark scheme.
//!
//! ```
//! use matchline::RuleSet;
//! use matchline::inspect::Inspector;
//!
//! let rules: RuleSet = "[[rule]]\nname = '<ssh>'\ndst_port = 22".parse()?;
//! let inspection = Inspector::new().inspect(&rules)?;
//! let mut page = Vec::new();
//! matchline::html::write_inspection(&mut page, "edge.toml", &inspection, &rules)?;
//! assert!(page.starts_with(b"<!doctype html>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod chart;
mod device;
mod gloss;
mod grid;
mod inspect;
mod page;
mod replay;
mod rules;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::io::{self, Write};

use matchline_analysis::inspect::Inspection;
use matchline_rules::RuleSet;
use matchline_sim::Summary;

use crate::sweep::Report;

/// Writes the page of a replay. `rules` are those in force at its end.
///
/// # Errors
///
/// If `out` fails.
pub fn write_replay(
    out: impl Write,
    title: &str,
    summary: &Summary,
    rules: &RuleSet,
) -> io::Result<()> {
    replay::page(title, summary, Some(rules))?.write(out)
}

/// Writes the page of a summary whose rules are not at hand, such as a saved or a merged one.
/// Rules that matched nothing are shown by number alone.
///
/// # Errors
///
/// If `out` fails.
pub fn write_summary(out: impl Write, title: &str, summary: &Summary) -> io::Result<()> {
    replay::page(title, summary, None)?.write(out)
}

/// Writes the page of an inspection of `rules`.
///
/// # Errors
///
/// If `out` fails.
pub fn write_inspection(
    out: impl Write,
    title: &str,
    inspection: &Inspection,
    rules: &RuleSet,
) -> io::Result<()> {
    inspect::page(title, inspection, rules).write(out)
}

/// Writes the page of a sweep.
///
/// # Errors
///
/// If `out` fails.
pub fn write_sweep(out: impl Write, title: &str, report: &Report) -> io::Result<()> {
    sweep::page(title, report)?.write(out)
}
