//! What one line of a configuration is, judged by its first words.

use super::groups::{self, GroupKind};
use super::words::Words;
use super::{names, operands};
use crate::Family;
use crate::fault::nearest;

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

/// What a line does to a list.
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

/// What a line that is not within a block begins or does.
pub(super) enum Heading<'a> {
    List(&'a str, Syntax),
    OneLine(&'a str, Syntax, Option<Change<'a>>),
    Group(&'a str, GroupKind),
}

/// Lines within a list that are no entries.
const ASIDES: &[&str] = &["remark", "description", "statistics", "counters", "hardware", "ignore"];

/// Whether `line` could only be from a Cisco device.
pub(crate) fn claims(line: &str) -> bool {
    let words = Words::new(without_prompt(line));
    let mut after = words;
    let is_command = after.one_of(&["hostname", "interface"]).is_some() && !after.is_empty();
    is_command || is_entry(words) || heading(words).is_some()
}

/// `line` without the `R1(config)#` or `--More--` that a terminal put before it.
pub(super) fn without_prompt(line: &str) -> &str {
    if let Some(rest) = line.trim_ascii_start().strip_prefix("--More--") {
        return rest.rsplit('\x08').next().unwrap_or(rest);
    }
    match line.split_once(")#") {
        Some((prompt, rest)) if prompt.contains("(config") && !prompt.trim().contains(' ') => rest,
        _ => line,
    }
}

/// What ends the banner that `line` begins, if it goes on past the line. Its text can be anything.
pub(super) fn banner_end(line: &str) -> Option<&str> {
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

pub(super) fn is_entry(mut words: Words<'_>) -> bool {
    sequence(&mut words);
    words.one_of(&["permit", "deny"]).is_some()
}

/// Whether a line that follows a list's entries is meant as part of that list.
pub(super) fn is_like_entry(mut words: Words<'_>) -> bool {
    let negated = words.eat("no");
    if sequence(&mut words).is_some() || words.one_of(ASIDES).is_some() || is_entry(words) {
        return true;
    }
    let is_unmodelled = words.starts_with(&["evaluate", "dynamic", "fragments"]);
    let (first, second, third) = (words.take(), words.take(), words.take());
    let has_operands = match names::protocol(second, Family::V4) {
        Some(_) => operands::is_like_address(third),
        None => operands::is_like_address(second) && nearest(first, ["permit", "deny"]).is_some(),
    };
    !negated && (is_unmodelled || has_operands)
}

/// Whether a line is an entry of a numbered list but for a slip in `access-list`.
pub(super) fn is_misspelt_entry(mut words: Words<'_>) -> bool {
    let (first, is_numbered) = (words.take(), words.number().is_some());
    is_numbered
        && is_entry(words)
        && !first.eq_ignore_ascii_case("access-list")
        && nearest(first, ["access-list"]).is_some()
}

/// What a line within a list does to it.
pub(super) fn change(line: Words<'_>) -> Option<Change<'_>> {
    let mut words = line;
    let negated = words.eat("no");
    match sequence(&mut words) {
        Some(sequence) if negated => Some(Change::Remove { sequence }),
        _ if words.one_of(ASIDES).is_some() => None,
        _ => Some(Change::Add(line.rest())),
    }
}

pub(super) fn heading(mut words: Words<'_>) -> Option<Heading<'_>> {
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
    let is_asa = words.starts_with(&["extended", "standard", "line", "advanced"]);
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
    let is_setting = words.starts_with(&["persistent", "match-local-traffic"]);
    match words.take() {
        "" => None,
        name if is_shown || kind.is_some() => Some(Heading::List(name, syntax)),
        // Early IPv6 lists had an entry on each line, as numbered lists do.
        name if is_entry(words) => Some(Heading::OneLine(name, syntax, change(words))),
        // With more words it is a setting, such as `ip access-list logging interval 10`.
        name => (words.is_empty() && !is_setting).then_some(Heading::List(name, syntax)),
    }
}
