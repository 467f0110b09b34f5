//! Finding the access lists and object groups among everything else in a configuration.
//!
//! Nothing is parsed here beyond what says where a line belongs, so a list that the user did not
//! pick causes no errors.

use foldhash::HashMap;

use super::groups::{self, Group};
use super::line::{self, Change, Heading, Syntax};
use super::words::Words;
use crate::source::{self, Source};
use crate::{Diagnostic, limits};

/// A line that changes a list.
#[derive(Clone, Copy, Debug)]
pub(super) struct Command<'a> {
    pub(super) list: usize,
    pub(super) line: u32,
    pub(super) syntax: Syntax,
    pub(super) change: Change<'a>,
}

#[derive(Default)]
pub(super) struct Config<'a> {
    /// The lists' names, in the order met.
    pub(super) lists: Vec<&'a str>,
    pub(super) commands: Vec<Command<'a>>,
    pub(super) groups: HashMap<&'a str, Group<'a>>,
    /// The first `permit` or `deny` under no heading, if there are headings.
    pub(super) stray: Option<&'a str>,
}

/// What the lines being read belong to.
#[derive(Clone, Copy, Default)]
enum Block<'a> {
    #[default]
    None,
    List(usize, Syntax),
    Group(&'a str),
    /// Entries under no heading.
    Unheaded,
    /// Something else that has `permit` lines, such as a MAC list.
    Foreign,
}

/// The name of the list that entries under no heading make, in a file that has no other.
const UNNAMED: &str = "unnamed";

/// Commands that end a block however they are indented.
#[rustfmt::skip]
const GLOBAL: &[&str] = &[
    "ip", "ipv4", "ipv6", "access-list", "interface", "line", "router", "route-map", "logging",
    "snmp-server", "ntp", "class-map", "policy-map", "control-plane", "hostname", "no", "exit",
    "end",
];

#[derive(Default)]
struct Scanner<'a> {
    config: Config<'a>,
    indices: HashMap<&'a str, usize>,
    unheaded: Vec<(u32, &'a str)>,
    block: Block<'a>,
    /// How far the block's heading is indented, until a `!` leaves indentation meaning nothing.
    heading_indent: Option<usize>,
    members: usize,
}

impl<'a> Config<'a> {
    pub(super) fn scan(source: &'a Source) -> Result<Self, Diagnostic> {
        let mut scanner = Scanner::default();
        let mut lines = (1..).zip(source::lines(&source.text));
        let mut banners_end = true;
        while let Some((number, text)) = lines.next() {
            let text = line::without_prompt(text);
            scanner.line(number, text);
            if banners_end && let Some(end) = line::banner_end(text) {
                // Pasting can lose the control characters that end banners.
                let mut after = lines.clone();
                banners_end = after.any(|(_, text)| text.contains(end));
                lines = if banners_end { after } else { lines };
            }
            let Self { lists, commands, groups, .. } = &scanner.config;
            let counts = [
                lists.len(),
                commands.len(),
                scanner.unheaded.len(),
                scanner.members + groups.len(),
            ];
            if counts.iter().any(|&count| count > limits::RULES) {
                return Err(limits::too_many_rules(&source.name));
            }
        }
        Ok(scanner.finish())
    }
}

impl<'a> Scanner<'a> {
    fn line(&mut self, number: u32, line: &'a str) {
        let words = Words::new(line);
        if words.is_empty() || words.rest().starts_with('#') {
            return;
        }
        if words.rest().starts_with('!') {
            self.heading_indent = None;
            return;
        }
        let indent = line.len() - line.trim_ascii_start().len();
        let is_entry = line::is_entry(words);
        if !is_entry && let Some(heading) = line::heading(words) {
            self.heading_indent = Some(indent);
            return self.begin(number, heading);
        }
        // An indented line that is not understood must become an error, and not end the block.
        let is_deeper = self.heading_indent.is_some_and(|heading| indent > heading);
        let is_indented = || is_deeper && !words.starts_with(GLOBAL);
        match self.block {
            Block::List(list, syntax)
                if is_entry || is_indented() || line::is_like_entry(words) =>
            {
                if let Some(change) = line::change(words) {
                    self.config.commands.push(Command { list, line: number, syntax, change });
                }
            }
            Block::Group(name) if is_indented() || groups::is_like_member(words) => {
                self.members += 1;
                self.config.groups.entry(name).and_modify(|group| group.members.push(words.rest()));
            }
            Block::Foreign if is_entry || line::is_like_entry(words) => {}
            Block::Unheaded if is_entry || line::is_like_entry(words) => {
                self.unheaded.push((number, words.rest()))
            }
            _ if is_entry || line::is_misspelt_entry(words) => {
                self.block = Block::Unheaded;
                self.unheaded.push((number, words.rest()));
            }
            _ => {
                let lower = line.to_ascii_lowercase();
                let has_entries =
                    ["-list", " list", " acl ", "role "].iter().any(|m| lower.contains(m));
                self.block = if has_entries { Block::Foreign } else { Block::None };
            }
        }
    }

    fn begin(&mut self, line: u32, heading: Heading<'a>) {
        self.block = match heading {
            Heading::List(name, syntax) => Block::List(self.index(name), syntax),
            Heading::Group(name, kind) => {
                self.config.groups.entry(name).or_insert(Group { kind, members: Vec::new() });
                Block::Group(name)
            }
            Heading::OneLine(name, syntax, change) => {
                // Scripts begin by deleting the list that they go on to define.
                if !matches!(change, Some(Change::Clear)) || self.indices.contains_key(name) {
                    let list = self.index(name);
                    self.config.commands.extend(change.map(|change| Command {
                        list,
                        line,
                        syntax,
                        change,
                    }));
                }
                Block::None
            }
        };
    }

    fn index(&mut self, name: &'a str) -> usize {
        *self.indices.entry(name).or_insert_with(|| {
            self.config.lists.push(name);
            self.config.lists.len() - 1
        })
    }

    fn finish(mut self) -> Config<'a> {
        if !self.config.lists.is_empty() {
            self.config.stray = self.unheaded.first().map(|&(_, line)| line);
        } else if !self.unheaded.is_empty() {
            self.config.lists.push(UNNAMED);
            self.config.commands.extend(self.unheaded.iter().filter_map(|&(line, text)| {
                let change = line::change(Words::new(text))?;
                Some(Command { list: 0, line, syntax: Syntax::Either, change })
            }));
        }
        self.config
    }
}
