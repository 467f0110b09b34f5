//! What one run of a script leaves behind.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::list::Namespace;
use crate::snort::includes::Refusal;
use crate::source::Source;

/// A line of a script.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) source: Rc<Source>,
    pub(super) number: u32,
}

impl Line {
    pub(super) fn text(&self) -> &str {
        self.source.line(self.number).trim_ascii()
    }
}

/// An include that the script went on without.
pub(super) struct Missing {
    pub(super) line: Line,
    pub(super) name: String,
    pub(super) refusal: Refusal,
}

#[derive(Default)]
pub(super) struct Results {
    /// Each global that is a string or a number, and each item of `ips.variables`.
    pub(super) values: BTreeMap<(Namespace, String), (String, Line)>,
    /// The globals that were assigned more than once.
    pub(super) reassigned: BTreeSet<String>,
    /// What it asked for that is not known here, as a message calls it, and where it first did.
    pub(super) asked: BTreeMap<String, Line>,
    /// The first includes that could not be read.
    pub(super) missing: Vec<Missing>,
    /// The files that have been run. Lua knows the Nth as `file N`.
    pub(super) files: Vec<Rc<Source>>,
}
