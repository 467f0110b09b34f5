//! Entries that a terminal or a mail program has wrapped onto several lines.
//!
//! Nothing shows for sure whether a break was at a space or within a word, so both are tried:
//!
//! ```text
//! ... any eq        ... any e         ... any eq 44
//! 443               q 443             3
//!
//! with a space      with none         either is an entry, so only the line's width can decide
//! ```

use foldhash::HashMap;

use super::entry::Meaning;
use super::script::{Change, Joint, Statement};
use crate::fault::{Fault, Parsed};

/// The most breaks in one entry. Each doubles the ways to read it.
const MOST_BREAKS: usize = 4;

/// One way to join the pieces of an entry.
struct Candidate {
    text: String,
    /// Each of its joints is the likely one, or none is known.
    is_likely: bool,
}

/// An entry in several pieces.
pub(super) struct Wrapped<'a> {
    first_line: u32,
    /// The pieces after the first.
    pieces: Vec<&'a str>,
    candidates: Vec<Candidate>,
}

/// The wrapped entries among the `statements` of one list, by their first lines.
pub(super) fn find<'a>(statements: &[Statement<'a>]) -> HashMap<u32, Wrapped<'a>> {
    let mut found: HashMap<u32, Wrapped<'a>> = HashMap::default();
    let mut first: Option<&Statement<'a>> = None;
    for statement in statements {
        match statement.change {
            Change::Suspect(_) => {}
            Change::Continue(joint) => {
                if let Some(first) = first {
                    let wrapped = found.entry(first.line).or_insert_with(|| Wrapped::new(first));
                    wrapped.add(statement.text, joint);
                }
            }
            _ => first = Some(statement),
        }
    }
    found
}

impl<'a> Wrapped<'a> {
    fn new(first: &Statement<'a>) -> Self {
        let candidates = vec![Candidate { text: first.text.into(), is_likely: true }];
        Self { first_line: first.line, pieces: Vec::new(), candidates }
    }

    fn add(&mut self, piece: &'a str, joint: Joint) {
        self.pieces.push(piece);
        let shorter = std::mem::take(&mut self.candidates);
        if self.pieces.len() > MOST_BREAKS {
            return;
        }
        for Candidate { text, is_likely } in shorter {
            for (between, unlikely) in [(" ", Joint::Nothing), ("", Joint::Space)] {
                self.candidates.push(Candidate {
                    text: format!("{text}{between}{piece}"),
                    is_likely: is_likely && joint != unlikely,
                });
            }
        }
    }

    /// The whole entry, if `read` makes only one thing of the ways to join it.
    pub(super) fn join(
        &'a self,
        mut read: impl FnMut(&'a str) -> Parsed<'a, Meaning>,
    ) -> Parsed<'a, &'a str> {
        let mut valid = Vec::new();
        let mut first_fault = None;
        for candidate in &self.candidates {
            match read(&candidate.text) {
                Ok(meaning) => valid.push((candidate, meaning)),
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        if valid.iter().any(|(candidate, _)| candidate.is_likely) {
            valid.retain(|(candidate, _)| candidate.is_likely);
        }
        let problem = match (&valid[..], first_fault) {
            ([(first, meaning), others @ ..], _) => {
                if others.iter().all(|(_, other)| other.condition == meaning.condition) {
                    return Ok(&first.text);
                }
                "it may go on with or without a space".into()
            }
            ([], Some(fault)) => fault.complaint.message,
            ([], None) => format!("an entry is read across {MOST_BREAKS} breaks at most"),
        };
        let message =
            format!("this reads like the rest of line {}, but {problem}", self.first_line);
        let last = self.pieces[self.pieces.len() - 1];
        Err(Fault::new(last, message).help("put the entry on one line"))
    }

    /// A warning for each piece, since a stray line would look the same.
    pub(super) fn warnings(&self) -> impl Iterator<Item = Fault<'a>> {
        let message = format!("this line is read as the rest of line {}", self.first_line);
        self.pieces.iter().map(move |piece| {
            Fault::new(piece, message.clone()).help("join the two, or delete this one")
        })
    }
}
