//! The progress bar.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// How often it is drawn.
pub(super) const REDRAW: Duration = Duration::from_millis(100);

/// A bar for an input of `size` bytes, or a status line if its size is not known.
pub(super) fn for_input(size: Option<u64>) -> ProgressBar {
    let (bar, template) = match size {
        Some(size) => (ProgressBar::new(size), "{bar:32} {percent:>3}%  {msg}, {eta} left"),
        None => (ProgressBar::no_length(), "{elapsed_precise}  {wide_msg}"),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("both templates are valid"))
}
