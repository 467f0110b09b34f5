//! Sees a run through to its end, with a progress bar, and stops it gently on Ctrl-C.

mod bar;
pub(crate) mod replay;
pub(crate) mod sweep;
