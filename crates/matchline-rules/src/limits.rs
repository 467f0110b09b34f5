//! The sizes beyond which input is refused, before the memory for it is taken.

use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Parsed};

/// Rules in one set.
pub(crate) const RULES: usize = 2_000_000;

/// Bytes in one line.
pub(crate) const LINE: usize = 1 << 20;

/// Bytes in one file, after decompression and decoding: room for [`RULES`] long ClassBench lines.
pub(crate) const FILE: usize = 256 << 20;

/// Bytes in one file of variables, and in all definitions.
pub(crate) const VARIABLES: usize = 8 << 20;

/// Files that other files include, and their bytes, in one load.
pub(crate) const INCLUDES: usize = 4096;
pub(crate) const INCLUDED_BYTES: usize = 1 << 30;

/// Lists, variables and groups within one another, and files that include one another.
pub(crate) const DEPTH: usize = 32;

/// What is left of the work that lists, variables and groups may cause in one load.
///
/// A few lines can use a long list many times over, each time with a small change. Every such use
/// is paid for before it is built, in ranges of 32 bytes.
#[derive(Debug)]
pub(crate) struct Budget(usize);

impl Default for Budget {
    fn default() -> Self {
        Self(8_000_000)
    }
}

impl Budget {
    pub(crate) fn spend<'a>(&mut self, ranges: usize, at: &'a str) -> Parsed<'a, ()> {
        let left = self.0.checked_sub(ranges);
        self.0 = left.unwrap_or(0);
        let message = "lists, variables and groups expand past the limit of 8 million ranges";
        left.map(drop).ok_or_else(|| Fault::new(at, message).shared())
    }
}

pub(crate) fn too_deep(at: &str) -> Fault<'_> {
    Fault::new(at, "lists, variables and groups are nested past the limit of 32 deep")
}

pub(crate) fn too_many_rules(file: &str) -> Diagnostic {
    Diagnostic::new(format!("{file} takes the rules past the limit of 2 million rules"))
}

pub(crate) fn too_many_variables(file: &str) -> Diagnostic {
    Diagnostic::new(format!("{file} takes the variables past the limit of 8 MiB"))
}
