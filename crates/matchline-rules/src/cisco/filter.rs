//! What a `show` command leaves out of the lists that it prints.

use super::dialect::Form;
use super::heading::Heading;
use super::script::{Change, Subject};
use super::words::{self, Words};

/// The filters after `|`, other than those of [`Filter`], that drop lines from within a list.
#[rustfmt::skip]
const OTHER_FILTERS: &[&str] = &[
    "exclude", "head", "last", "tail", "until", "utility", "sed", "awk", "cut", "diff",
];

/// How a command chooses the lines that it prints. A pattern is a regular expression.
#[derive(Clone, Copy)]
pub(super) enum Filter<'a> {
    /// The lines that match the pattern.
    Include(&'a str),
    /// The lines that match the pattern, and those under them.
    Section(&'a str),
    /// The first line that matches the pattern, and all that follow.
    Begin(&'a str),
    /// In a way that may leave out any entry.
    Other,
}

impl<'a> Filter<'a> {
    /// The filter of a `show` command with these `arguments`, if it has one.
    pub(super) fn of(arguments: &'a str) -> Option<Self> {
        let (request, pipeline) = arguments.split_once('|').unwrap_or((arguments, ""));
        if asks_for_one_entry(Words::new(request)) {
            return Some(Self::Other);
        }
        // A `|` with no spaces around it is part of a pattern.
        let mut filters =
            pipeline.split(" | ").filter_map(|stage| Self::of_stage(Words::new(stage)));
        let first = filters.next()?;
        Some(if filters.next().is_some() { Self::Other } else { first })
    }

    fn of_stage(mut stage: Words<'a>) -> Option<Self> {
        let name = stage.take();
        let is = |filter: &str| words::is_short_for(name, filter);
        if is("section") {
            if stage.eat_short("exclude", 3) {
                return Some(Self::Other);
            }
            if !stage.after_word().is_empty() {
                stage.eat_short("include", 3);
            }
            Some(Self::Section(stage.rest()))
        } else if is("begin") {
            Some(Self::Begin(stage.rest()))
        } else if is("include") || is("grep") || name == "egrep" {
            Some(Self::Include(stage.rest()))
        } else {
            OTHER_FILTERS.iter().any(|filter| is(filter)).then_some(Self::Other)
        }
    }

    /// Whether every line of the subject of `heading` is printed. `first` is the subject of the
    /// first line of the output, if it has one.
    pub(super) fn keeps_all_of(self, heading: &Heading<'_>, first: Option<Subject<'_>>) -> bool {
        // What every line of a numbered list begins with.
        let stem = match heading.subject {
            Subject::List(list) if list.form == Form::Numbered => {
                Some(format!("access-list {} ", list.name))
            }
            _ => None,
        };
        let matches_every_line = |pattern| stem.as_ref().is_some_and(|it| is_found(pattern, it));
        let is_above_entries = heading.change == Change::Open;
        match self {
            Self::Include(pattern) => matches_every_line(pattern),
            Self::Section(pattern) if is_above_entries => is_found(pattern, heading.text),
            Self::Section(pattern) => matches_every_line(pattern),
            Self::Begin(pattern) => {
                is_above_entries || first != Some(heading.subject) || matches_every_line(pattern)
            }
            Self::Other => false,
        }
    }
}

/// Whether a request is like `access-lists A sequence 20` or `run ipv4 access-list A 20` on IOS XR.
fn asks_for_one_entry(request: Words<'_>) -> bool {
    let from_keyword = request.iter().skip_while(|word| !words::is_short_for(word, "access-lists"));
    let mut after_keyword = from_keyword.skip(1).skip_while(|word| ["ipv4", "ipv6"].contains(word));
    after_keyword.next();
    match after_keyword.next() {
        Some(word) => {
            words::is_number(word) || word.len() >= 2 && words::is_short_for(word, "sequence")
        }
        None => false,
    }
}

/// Whether `line` has all the plain text of one of the alternatives of `pattern`.
fn is_found(pattern: &str, line: &str) -> bool {
    // Every heading in the output is held against the pattern, so its length is bounded.
    const LONGEST_PATTERN: usize = 256;
    let is_special = |c| "^$_.*\\\"'".contains(c);
    pattern.len() <= LONGEST_PATTERN
        && pattern.split('|').any(|choice| choice.split(is_special).all(|text| line.contains(text)))
}
