//! Telling a piece of an entry, which a wrap has put on a line of its own, from a whole line.

use super::line::{
    has_operands, holds_entry, is_action, is_aside, is_command, is_entry, is_like_address,
    is_like_entry, is_like_literal_address, is_protocol,
};
use super::names::{
    self, ACTIONS, ADDRESS_GROUPS, NOT_MODELLED, PORT_GROUPS, PORT_OPERATORS, TESTS,
};
use super::script::Joint;
use super::words::{self, Words};
use crate::fault::Fault;
use crate::field::{ICMP, ICMPV6};
use crate::names::{DSCP, TCP_FLAGS};
use crate::terminal::{Kind, Line, Transcript};

/// The usual widths of a terminal. A line that fills one may be wrapped in the middle of a word.
const SCREEN_WIDTHS: [usize; 2] = [80, 132];

/// What lay between the entry in the line `before` and `line`, if that is the rest of the entry.
pub(super) fn joint(before: Line<'_>, line: Line<'_>, mut after: Transcript<'_>) -> Option<Joint> {
    let words = Words::new(line.text);
    // The ` 20 ` that a log message has cut from the next entry is no port of this one.
    if !matches!(line.kind, Kind::Text) || line.is_cut || !continues(before.text, words) {
        return None;
    }
    if words.starts_with(&["time-range"]) {
        // The same words begin the definition of a time range.
        let next = after.find(|next| !matches!(next.kind, Kind::Noise));
        let mut next = Words::new(next.map_or("", |next| next.text));
        next.sequence();
        if next.one_of_short(&["periodic", "absolute"]).is_some() {
            return None;
        }
    }
    Some(if before.text.ends_with(' ') || line.indent() > 0 {
        Joint::Space
    } else if before.is_cut || SCREEN_WIDTHS.contains(&before.columns) {
        Joint::Nothing
    } else {
        Joint::Unknown
    })
}

/// Whether `word` is one that an entry may have after its action.
fn is_of_entry(word: &str) -> bool {
    const OTHERS: &[&str] = &["any", "host", "wildcard", "bits", "sequence", "timeout"];
    let is = |known: &str| known.eq_ignore_ascii_case(word);
    let is_long_enough = word.len() >= 3;
    let mut options = TESTS.iter().chain(ACTIONS).chain(NOT_MODELLED);
    let mut keywords = [OTHERS, PORT_OPERATORS, ADDRESS_GROUPS, PORT_GROUPS].into_iter().flatten();
    let mut messages = names::messages(Some(ICMP)).iter().chain(names::messages(Some(ICMPV6)));
    let mut values = names::ports()
        .chain(names::EOS_PORTS.all())
        .chain(names::protocols())
        .chain(names::PRECEDENCES.all())
        .chain(DSCP.all());
    words::is_number(word)
        || is_like_literal_address(word)
        || TCP_FLAGS.number(word.trim_start_matches(['+', '-'])).is_some()
        || keywords.any(|keyword| is(keyword))
        || options.any(|option| is_long_enough && words::is_short_for(word, option))
        || values.any(is)
        || messages.any(|message| is(message.0))
}

/// Whether the word after `word` is a name of the user's.
fn takes_name(word: &str) -> bool {
    let lists = [ADDRESS_GROUPS, PORT_GROUPS, &["reflect", "counter", "time-range"]];
    lists.iter().any(|keywords| Words::new(word).starts_with(keywords))
}

/// Whether all the words, up to any counters, could be from within an entry.
fn are_of_entry(mut words: Words<'_>) -> bool {
    while !words.is_empty() && !words.rest().starts_with(['(', '[', '!']) {
        let word = words.take();
        if !is_of_entry(word) {
            return false;
        }
        if takes_name(word) || word.eq_ignore_ascii_case("log") {
            words.take();
        }
    }
    true
}

/// Whether a line reads like a piece of an entry, wherever it stands: `eq 443`, `any any log`.
pub(super) fn is_piece(words: Words<'_>) -> bool {
    let second = words.after_word().peek();
    let is_port = words::is_number(second) || names::port(second).is_some();
    if words.starts_with(PORT_OPERATORS) && is_port {
        return true;
    }
    let begins_well = words.starts_with(&["any", "host", "log", "log-input"])
        || words.starts_with(TESTS)
        || words.peek().contains(|c: char| c.is_ascii_digit()) && is_like_address(words.peek())
        || has_operands(words);
    begins_well && are_of_entry(words)
}

/// Whether `line` reads like the rest of the entry `before` it.
fn continues(before: &str, line: Words<'_>) -> bool {
    let has_open_counter = before.rfind(['(', '[']) > before.rfind([')', ']']);
    if has_open_counter {
        return line.rest().contains([')', ']']) && !is_entry(line);
    }
    let last = Words::new(before).iter().next_back().unwrap_or("");
    if is_like_entry(line) && !is_piece(line) {
        // After `permit tc`, the `p` of `p any any` is not short for `permit`.
        let is_last_protocol = Words::new(before).iter().rev().nth(1).is_some_and(is_action);
        return is_last_protocol && is_protocol(&format!("{last}{}", line.peek()));
    }
    if takes_name(last) || Words::new(last).starts_with(PORT_OPERATORS) {
        return are_of_entry(line.after_word());
    }
    // A terminal wraps in the middle of a word.
    let mended = format!("{last}{}", line.peek());
    if is_piece(line) || is_of_entry(&mended) && are_of_entry(line.after_word()) {
        return true;
    }
    if line.rest().starts_with(['(', '[']) {
        return line.rest().contains("match");
    }
    // These two begin commands as well as parts of entries.
    let may_be_piece = !is_command(line) || line.starts_with(&["time-range", "object-group"]);
    let is_setting = is_aside(line) || line.starts_with(&["fragment-rules"]);
    may_be_piece && !is_setting && are_of_entry(line)
}

/// Whether a line is the end of an entry as IOS echoes a long one: `$cp any host 10.0.0.1 eq 22`.
fn is_scrolled_entry(line: Words<'_>) -> bool {
    let Some(mut shown) = line.rest().strip_prefix('$') else { return false };
    // Each `$` may cut a word.
    if shown.ends_with('$') {
        shown = shown.trim_end_matches(|c| c != ' ');
    }
    let mut tail = Words::new(shown.trim_start_matches(|c| c != ' '));
    // The word that is cut may be a keyword, with the name of a group after it.
    if !is_of_entry(tail.peek()) {
        tail.take();
    }
    // Addresses and numbers alone are as likely to be the end of a route or of a NAT rule.
    let is_telling = |word: &str| {
        let keywords = [&["any", "host"], PORT_OPERATORS, ADDRESS_GROUPS, PORT_GROUPS];
        let is_wildcard = word.starts_with("0.") && word != "0.0.0.0";
        is_wildcard || keywords.iter().any(|keywords| Words::new(word).starts_with(keywords))
    };
    let prefixes = tail.iter().filter(|word| word.contains('/')).count();
    are_of_entry(tail) && (tail.iter().any(is_telling) || prefixes >= 2)
}

/// The warning for a line that is in no list, if it reads like an entry or a piece of one.
pub(super) fn stray(line: Line<'_>) -> Option<Fault<'_>> {
    let words = Words::new(line.text);
    if is_scrolled_entry(words) {
        let message = "this reads like an entry whose start has scrolled away, and is left out";
        let help = "write the entry in full; `terminal width 0` keeps long lines whole";
        return Some(Fault::new(words.rest(), message).help(help));
    }
    // An address or a `log` that is indented belongs to the command above it.
    let is_piece = line.indent() == 0 && is_piece(words);
    if !is_piece && !holds_entry(words) {
        return None;
    }
    let message = "this line reads like part of an entry, but is in no access list and is left out";
    Some(Fault::new(words.rest(), message).help("mend it, join it to its entry, or delete it"))
}
