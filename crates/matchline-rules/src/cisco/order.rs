//! Putting a list's entries in the order of their sequence numbers.

use std::collections::BTreeMap;

use super::config::Command;
use super::line::{self, Change, Syntax};
use super::words::Words;
use crate::Family;
use crate::fault::Parsed;
use crate::limits::Budget;

/// An entry of the chosen list.
pub(super) struct Entry<'a> {
    pub(super) line: u32,
    pub(super) syntax: Syntax,
    /// The text from `permit` or `deny` on, without its sequence number and counters.
    pub(super) text: &'a str,
    /// The line of an earlier entry that has the same sequence number.
    pub(super) clashes_with: Option<u32>,
}

/// The entries that `commands` leave in a list, in order.
///
/// Where an IPv4 and an IPv6 list have one name, the first is followed by the second.
pub(super) fn entries<'a>(
    commands: impl Iterator<Item = Command<'a>>,
    budget: &mut Budget,
) -> Parsed<'a, Vec<Entry<'a>>> {
    let mut lists: [BTreeMap<(u64, u32), Entry<'a>>; Family::ALL.len()] = Default::default();
    for Command { line, syntax, change, .. } in commands {
        let list = &mut lists[syntax.family() as usize];
        let holder = |list: &BTreeMap<_, _>, sequence: u64| {
            list.range((sequence, 0)..=(sequence, u32::MAX)).next().map(|(&key, _)| key)
        };
        match change {
            Change::Add(text) => {
                let (given, text) = bare(text);
                // IOS numbers an entry that has no number 10 past the last.
                let next = list.last_key_value().map_or(0, |(&(last, _), _)| last) + 10;
                let sequence = given.map_or(next, u64::from);
                let clashes_with = given.and_then(|_| holder(list, sequence)).map(|(_, line)| line);
                list.insert((sequence, line), Entry { line, syntax, text, clashes_with });
            }
            Change::Remove { sequence } => {
                holder(list, sequence.into()).map(|key| list.remove(&key));
            }
            Change::Resequence { name, first, step } => {
                budget.spend(list.len(), name)?;
                let sequences = (u64::from(first)..).step_by(step.max(1) as usize);
                let old = std::mem::take(list).into_values().zip(sequences);
                *list = old.map(|(entry, sequence)| ((sequence, entry.line), entry)).collect();
            }
            Change::Clear => list.clear(),
        }
    }
    Ok(lists.into_iter().flat_map(BTreeMap::into_values).collect())
}

/// An entry's sequence number, and its text without that, its counters and any comment.
fn bare(text: &str) -> (Option<u32>, &str) {
    let mut words = Words::new(text.split('!').next().unwrap_or(text));
    let leading = line::sequence(&mut words);
    let text = without_counters(words.rest());
    // `show ipv6 access-list` puts the number last.
    let trailing = last_word(text).and_then(|(before, number)| {
        let (before, keyword) = last_word(before)?;
        Some((number.parse().ok().filter(|_| keyword.eq_ignore_ascii_case("sequence"))?, before))
    });
    match trailing {
        Some((number, before)) => (leading.or(Some(number)), without_counters(before)),
        None => (leading, text),
    }
}

fn last_word(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once([' ', '\t']).map(|(before, word)| (before.trim_ascii_end(), word))
}

/// `text` without the `(5 matches)`, `[match=5]`, `(tag = x)` or `check=5` at its end.
fn without_counters(mut text: &str) -> &str {
    loop {
        let start = match text.as_bytes().last() {
            Some(b')') => text.rfind('('),
            Some(b']') => text.rfind('['),
            _ => last_word(text)
                .filter(|(_, word)| word.starts_with("check="))
                .map(|(before, _)| before.len()),
        };
        match start {
            Some(start) => text = text[..start].trim_ascii_end(),
            None => return text,
        }
    }
}
