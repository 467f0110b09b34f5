//! Finding the access lists and object groups among everything else in a configuration.
//!
//! Nothing is parsed here beyond what says where a line belongs, so a list that the user did not
//! pick causes no errors.

use foldhash::HashMap;

use super::groups::{self, Group, GroupKind};
use super::words::Words;
use super::{names, operands};
use crate::fault::{Fault, nearest};
use crate::source::{self, Source};
use crate::{Diagnostic, Family, limits};

/// Which grammar the entries of a list follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Standard,
    Extended,
    /// IPv4, with no heading that says which: NX-OS, IOS XR, or entries pasted alone.
    Either,
    V6,
    Asa,
}

impl Syntax {
    pub(super) fn family(self) -> Family {
        if self == Self::V6 { Family::V6 } else { Family::V4 }
    }
}

/// A line that changes a list.
#[derive(Clone, Copy, Debug)]
pub(super) struct Command<'a> {
    pub(super) list: usize,
    pub(super) line: u32,
    pub(super) syntax: Syntax,
    pub(super) change: Change<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Change<'a> {
    /// An entry, or a line that stands where one should.
    Add(&'a str),
    Remove {
        sequence: u32,
    },
    Resequence {
        name: &'a str,
        first: u32,
        step: u32,
    },
    Clear,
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

/// What a line that is not within a block begins or does.
enum Heading<'a> {
    List(&'a str, Syntax),
    OneLine(&'a str, Syntax, Option<Change<'a>>),
    Group(&'a str, GroupKind),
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

/// Lines within a list that are no entries.
const ASIDES: &[&str] = &["remark", "description", "statistics", "counters", "hardware", "ignore"];

/// Whether `line` could only be from a Cisco device.
pub(crate) fn claims(line: &str) -> bool {
    let words = Words::new(without_prompt(line));
    let mut after = words;
    let is_command = after.one_of(&["hostname", "interface"]).is_some() && !after.is_empty();
    is_command || is_entry(words) || heading(words).is_some()
}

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
        while let Some((number, line)) = lines.next() {
            let line = without_prompt(line);
            if let Some(end) = banner_end(line) {
                scanner.block = Block::None;
                if !lines.any(|(_, line)| line.contains(end)) {
                    return Err(source.diagnose(Fault::new(line, "this banner never ends")));
                }
            } else {
                scanner.line(number, line);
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
        let is_entry = is_entry(words);
        if !is_entry && let Some(heading) = heading(words) {
            self.heading_indent = Some(indent);
            return self.begin(number, heading);
        }
        // An indented line that is not understood must become an error, and not end the block.
        let is_indented = || {
            self.heading_indent.is_some_and(|heading| indent > heading) && { words }
                .one_of(GLOBAL)
                .is_none()
        };
        match self.block {
            Block::List(list, syntax) if is_entry || is_indented() || is_like_entry(words) => {
                if let Some(change) = change(words) {
                    self.config.commands.push(Command { list, line: number, syntax, change });
                }
            }
            Block::Group(name) if is_indented() || groups::is_like_member(words) => {
                self.members += 1;
                self.config.groups.entry(name).and_modify(|group| group.members.push(words.rest()));
            }
            Block::Foreign if is_entry || is_like_entry(words) => {}
            Block::Unheaded if is_entry || is_like_entry(words) => {
                self.unheaded.push((number, words.rest()))
            }
            _ if is_entry => {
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
                let change = change(Words::new(text))?;
                Some(Command { list: 0, line, syntax: Syntax::Either, change })
            }));
        }
        self.config
    }
}

/// `line` without the `R1(config)#` or `--More--` that a terminal put before it.
fn without_prompt(line: &str) -> &str {
    if let Some(rest) = line.trim_ascii_start().strip_prefix("--More--") {
        return rest.rsplit('\x08').next().unwrap_or(rest);
    }
    match line.split_once(")#") {
        Some((prompt, rest)) if prompt.contains("(config") && !prompt.trim().contains(' ') => rest,
        _ => line,
    }
}

/// What ends the banner that `line` begins, if it goes on past the line. Its text can be anything.
fn banner_end(line: &str) -> Option<&str> {
    let mut words = Words::new(line);
    words.one_of(&["banner"])?;
    words.one_of(&["motd", "login", "exec", "incoming", "slip-ppp", "prompt-timeout"]);
    let text = words.rest();
    let first = text.chars().next().filter(|first| !first.is_alphanumeric())?;
    let (end, text) = text.split_at(if text.starts_with("^C") { 2 } else { first.len_utf8() });
    (!text.contains(end)).then_some(end)
}

/// Takes the `10` or `sequence 10` that an entry may begin with.
pub(super) fn sequence(words: &mut Words<'_>) -> Option<u32> {
    let mut after = *words;
    after.one_of(&["sequence", "seq"]);
    let number = after.number()?;
    *words = after;
    Some(number)
}

fn is_entry(mut words: Words<'_>) -> bool {
    sequence(&mut words);
    words.one_of(&["permit", "deny"]).is_some()
}

/// Whether a line that follows a list's entries is meant as part of that list.
fn is_like_entry(mut words: Words<'_>) -> bool {
    let negated = words.eat("no");
    if sequence(&mut words).is_some() || words.one_of(ASIDES).is_some() || is_entry(words) {
        return true;
    }
    let is_unmodelled = { words }.one_of(&["evaluate", "dynamic", "fragments"]).is_some();
    let (first, second, third) = (words.take(), words.take(), words.take());
    let has_operands = match names::protocol(second, Family::V4) {
        Some(_) => operands::is_like_address(third),
        None => operands::is_like_address(second) && nearest(first, ["permit", "deny"]).is_some(),
    };
    !negated && (is_unmodelled || has_operands)
}

/// What a line within a list does to it.
fn change(line: Words<'_>) -> Option<Change<'_>> {
    let mut words = line;
    let negated = words.eat("no");
    match sequence(&mut words) {
        Some(sequence) if negated => Some(Change::Remove { sequence }),
        _ if words.one_of(ASIDES).is_some() => None,
        _ => Some(Change::Add(line.rest())),
    }
}

fn heading(mut words: Words<'_>) -> Option<Heading<'_>> {
    let negated = words.eat("no");
    let heading = if words.eat("access-list") {
        numbered(words)?
    } else if let Some((name, kind)) = groups::heading(words) {
        Heading::Group(name, kind)
    } else {
        named(words)?
    };
    match heading {
        _ if !negated => Some(heading),
        // Whatever follows the number, `no access-list 101` deletes the whole list.
        Heading::List(name, syntax) | Heading::OneLine(name, syntax, _) => {
            Some(Heading::OneLine(name, syntax, Some(Change::Clear)))
        }
        Heading::Group(..) => None,
    }
}

/// What follows `access-list`.
fn numbered(mut words: Words<'_>) -> Option<Heading<'_>> {
    let name = words.take();
    let is_asa = { words }.one_of(&["extended", "standard", "line", "advanced"]).is_some();
    let syntax = match name.parse::<u32>() {
        _ if is_asa => Syntax::Asa,
        Ok(1..=99 | 1300..=1999) => Syntax::Standard,
        // Protocol types, MAC addresses, IPX and the like.
        Ok(200..=1299) => return None,
        Ok(_) => Syntax::Extended,
        Err(_) if is_entry(words) => Syntax::Asa,
        Err(_) => return None,
    };
    Some(Heading::OneLine(name, syntax, change(words).filter(|_| !words.is_empty())))
}

/// `ip access-list extended NAME`, `Extended IP access list NAME`, and their kin.
fn named(mut words: Words<'_>) -> Option<Heading<'_>> {
    const KINDS: &[&str] = &["standard", "extended"];
    let shown_kind = words.one_of(KINDS);
    let protocol = words.one_of(&["ip", "ipv4", "ipv6"])?;
    let is_shown = words.eat("acl") || words.eat("access") && words.eat("list");
    if !is_shown && !words.eat("access-list") {
        return None;
    }
    let kind = shown_kind.or_else(|| words.one_of(KINDS));
    let syntax = match (protocol, kind) {
        ("ipv6", _) => Syntax::V6,
        (_, Some("standard")) => Syntax::Standard,
        (_, Some(_)) => Syntax::Extended,
        (_, None) => Syntax::Either,
    };
    if kind.is_none() && !is_shown && words.eat("resequence") {
        let (name, first, step) = (words.take(), words.number()?, words.number()?);
        return Some(Heading::OneLine(
            name,
            syntax,
            Some(Change::Resequence { name, first, step }),
        ));
    }
    let is_setting = { words }.one_of(&["persistent", "match-local-traffic"]).is_some();
    match words.take() {
        "" => None,
        name if is_shown || kind.is_some() => Some(Heading::List(name, syntax)),
        // Early IPv6 lists had an entry on each line, as numbered lists do.
        name if is_entry(words) => Some(Heading::OneLine(name, syntax, change(words))),
        // With more words it is a setting, such as `ip access-list logging interval 10`.
        name => (words.is_empty() && !is_setting).then_some(Heading::List(name, syntax)),
    }
}
