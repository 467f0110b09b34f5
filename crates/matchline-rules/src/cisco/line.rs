//! What one line of a configuration looks like, judged by its words alone.

use super::names::{self, ADDRESS_GROUPS, PORT_OPERATORS};
use super::script::GroupKind;
use super::words::{self, Words};
use crate::fault::nearest;
use crate::field::Family;

/// The first words of commands that are known to be no part of a list or group.
#[rustfmt::skip]
const COMMANDS: &[&str] = &[
    "ip", "ipv4", "ipv6", "access-list", "object-group", "interface", "int", "line", "router",
    "route-map", "route-policy", "logging", "snmp-server", "ntp", "class-map", "policy-map",
    "control-plane", "hostname", "vlan", "vrf", "aaa", "crypto", "username", "time-range", "key",
    "track", "spanning-tree", "tacacs-server", "radius-server", "dialer-list", "banner", "alias",
    "event", "action", "cli", "monitor", "management", "mac", "arp", "resequence", "configure",
    "conf", "config", "exit", "exi", "ex", "end", "quit", "root", "^z", "abort", "role",
    // What NX-OS and EOS print after a list in `show` output
    "total", "configured", "active",
];

pub(super) fn is_command(mut words: Words<'_>) -> bool {
    words.eat("no");
    words.starts_with(COMMANDS)
}

/// Whether a command leaves the list or group that is being edited open.
pub(super) fn keeps_mode(words: Words<'_>) -> bool {
    words.starts_with(&["do", "show", "sh", "commit"])
}

/// Whether `word` is `any` or `host`, or has the look of an address.
pub(super) fn is_like_address(word: &str) -> bool {
    words::expand(word, ["any", "host"]).is_some() || is_like_literal_address(word)
}

pub(super) fn is_like_literal_address(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_hexdigit() || c == ':')
        && word.contains(['.', ':'])
        && word.chars().all(|c| c.is_ascii_hexdigit() || ".:/,".contains(c))
}

fn is_like_operand(word: &str) -> bool {
    is_like_address(word) || words::expand(word, ADDRESS_GROUPS.iter().copied()).is_some()
}

pub(super) fn is_action(word: &str) -> bool {
    Words::new(word).starts_with(&["permit", "deny"])
}

pub(super) fn is_protocol(word: &str) -> bool {
    Family::ALL.iter().any(|&family| names::protocol(word, family).is_some())
}

/// Whether the words begin with a protocol and an address.
pub(super) fn has_operands(words: Words<'_>) -> bool {
    is_protocol(words.peek()) && is_like_operand(words.after_word().peek())
}

/// Whether a line is a `permit` or a `deny`, of whatever kind of list.
pub(super) fn is_entry(mut words: Words<'_>) -> bool {
    words.sequence();
    let word = words.peek();
    let Some(action) = words.one_of_short(&["permit", "deny"]) else { return false };
    // In `show ip route`, a `D` before a prefix is a route of EIGRP.
    if word == "D" || word == "P" {
        return false;
    }
    word.len() == action.len() || has_operands(words) || is_like_operand(words.peek())
}

/// Whether a line is an entry that no MAC list or prefix list could have.
pub(super) fn is_ip_entry(mut words: Words<'_>) -> bool {
    if !is_entry(words) {
        return false;
    }
    words.sequence();
    words.take();
    let has_ipv4_address = words.iter().any(|word| word.parse::<std::net::Ipv4Addr>().is_ok());
    has_operands(words) || has_ipv4_address || words.rest().eq_ignore_ascii_case("any")
}

pub(super) fn is_remark(mut words: Words<'_>) -> bool {
    words.sequence();
    words.eat_short("remark", 1)
}

/// Whether a line is a setting of a list that has no bearing on what the list matches.
pub(super) fn is_aside(mut words: Words<'_>) -> bool {
    if words.eat("capture") {
        return words.starts_with(&["session"]);
    }
    let keywords = ["description", "statistics", "hardware", "ignore"];
    words.eat("counters") || keywords.iter().any(|keyword| words.eat_short(keyword, 4))
}

/// Whether a line can only be meant for an access list: an entry, or the removal of one.
pub(super) fn is_like_entry(mut words: Words<'_>) -> bool {
    let is_removal = words.eat("no");
    if is_entry(words) {
        return true;
    }
    let is_numbered = words.sequence().is_some();
    if words.is_empty() {
        return is_removal && is_numbered;
    }
    let first = words.take();
    let is_misspelt = |action| strsim::osa_distance(&first.to_ascii_lowercase(), action) == 1;
    (has_operands(words) || is_like_operand(words.peek()))
        && first.len() <= "permit".len() + 1
        && (is_misspelt("permit") || is_misspelt("deny"))
}

/// Whether a line that is straight after a list's own is meant as part of the list too.
///
/// Elsewhere it may be a command: `allow ip any any` has the shape of `standby ip 10.0.0.1`.
pub(super) fn is_like_list_line(mut words: Words<'_>) -> bool {
    const KEYWORDS: &[&str] =
        &["evaluate", "dynamic", "fragments", "fragment-rules", "extension-header"];
    words.eat("no");
    let rest = words.after_word();
    let is_misspelt = || nearest(words.peek(), ["permit", "deny"]).is_some();
    words.starts_with(KEYWORDS)
        || is_remark(words)
        || is_aside(words)
        || has_operands(rest) && !words::is_number(rest.peek())
        || is_like_operand(rest.peek()) && is_misspelt()
        || { words }.sequence().is_some()
}

/// Whether there is an entry after other words, as in `acces-list 1 deny any` or `> deny any`.
pub(super) fn holds_entry(mut words: Words<'_>) -> bool {
    if is_remark(words) || is_aside(words) || is_command(words) {
        return false;
    }
    while !words.is_empty() {
        let word = words.take().trim_start_matches(|c: char| !c.is_alphabetic());
        if is_action(word) && (has_operands(words) || is_like_operand(words.peek())) {
            return true;
        }
    }
    false
}

/// Whether a line is an entry of a numbered list but for a slip in `access-list`.
pub(super) fn is_misspelt_numbered_entry(mut words: Words<'_>) -> bool {
    let first = words.take();
    words.number().is_some() && is_entry(words) && nearest(first, ["access-list"]).is_some()
}

/// Whether a line is meant as a member of a group of `kind`, or as the removal of one.
pub(super) fn is_like_member(mut words: Words<'_>, kind: GroupKind) -> bool {
    let is_removal = words.eat("no");
    if words::is_number(words.peek()) {
        let is_alone = words.after_word().is_empty();
        if is_alone && (is_removal || kind != GroupKind::Addresses) {
            return true;
        }
        words.take();
    }
    let next = words.after_word();
    if words.eat_short("group-object", 2) && !next.is_empty() {
        return true;
    }
    if words.starts_with(&["object-group"]) {
        return next.iter().count() == 1;
    }
    let is_short_for = |keywords: &[&'static str]| { words }.one_of_short(keywords).is_some();
    match kind {
        GroupKind::Addresses if is_short_for(&["host", "host-info", "range"]) => !next.is_empty(),
        GroupKind::Addresses => is_like_address(words.peek()),
        GroupKind::Ports => is_short_for(PORT_OPERATORS) && !next.is_empty(),
        GroupKind::Services if words.starts_with(&["ip", "ipv4", "ipv6"]) => next.is_empty(),
        GroupKind::Services => is_protocol(words.peek()) || is_short_for(&["tcp-udp"]),
    }
}

/// Whether a line stands for lines that were left out, as `...` and `<output omitted>` do.
pub(super) fn is_omission(words: Words<'_>) -> bool {
    let inside = words.rest().trim_matches(|c| "!<>[]()- ".contains(c));
    let phrases = ["snip", "output omitted", "output truncated", "truncated"];
    Words::new(inside).starts_with(&["...", "\u{2026}"])
        || phrases.iter().any(|phrase| inside.eq_ignore_ascii_case(phrase))
}
