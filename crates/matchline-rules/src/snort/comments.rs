//! The lines from `#begin` to `#end`, which are a comment in Snort 3 and rules in Suricata.

use super::engine::Engine;
use super::statements;
use crate::fault::Fault;
use crate::source;

/// What the blocks of one file are.
pub(super) struct Blocks<'a> {
    pub(super) are_comments: bool,
    /// A warning, if a block holds a statement and the engine does not settle what becomes of it.
    pub(super) doubt: Option<Fault<'a>>,
}

impl<'a> Blocks<'a> {
    pub(super) fn of(text: &'a str, engine: Engine) -> Self {
        if matches!(engine, Engine::Suricata | Engine::Snort3) {
            return Self { are_comments: engine == Engine::Snort3, doubt: None };
        }
        let Some(begin) = first_block_with_a_statement(text) else {
            return Self { are_comments: true, doubt: None };
        };
        // With any more words, as in `#BEGIN local rules`, it is more likely a heading.
        let are_comments = begin == "#begin";
        let message = if are_comments {
            "the lines from here to `#end` are left out as in Snort 3, but Suricata reads them"
        } else {
            "the lines from here to `#end` are read as in Suricata, but Snort 3 leaves them out"
        };
        Self { are_comments, doubt: Some(Fault::new(begin, message)) }
    }
}

/// The line that begins the first block that has an end, and a statement within it.
fn first_block_with_a_statement(text: &str) -> Option<&str> {
    let mut begin = None;
    let mut has_statement = false;
    for line in source::lines(text).map(str::trim_ascii) {
        if begin.is_none() {
            begin = statements::begins_block(line).then_some(line);
        } else if !statements::ends_block(line) {
            has_statement = has_statement || statements::kind_of(line).is_some();
        } else if has_statement {
            return begin;
        } else {
            begin = None;
        }
    }
    None
}
