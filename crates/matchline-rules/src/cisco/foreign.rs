//! What is neither an IP access list nor an object group, but has lines like theirs under it.

use super::line;
use super::words::Words;

/// The words that tell other lists from IP access lists, in commands and in `show` output.
#[rustfmt::skip]
const OTHER_LISTS: &[&str] = &[
    "mac", "arp", "reflexive", "role-based", "session", "ethernet-services", "es", "ipx",
    "appletalk", "bridge", "type", "community", "as", "as-path", "prefix-list", "community-list",
    "extcommunity-list",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Foreign {
    /// A list with `permit` and `deny` lines, such as a MAC list.
    List,
    /// A `prefix-set` or an IGMP profile, which have addresses on lines of their own.
    Addresses,
}

impl Foreign {
    /// What `line` begins, if it is such a thing.
    pub(super) fn of(line: Words<'_>) -> Option<Self> {
        let has = |keywords| line.iter().take(3).any(|word| Words::new(word).starts_with(keywords));
        let is_list = line.iter().take(4).any(|word| word.to_ascii_lowercase().ends_with("list"));
        let is_whole = line.iter().any(line::is_action);
        if is_whole || line.starts_with(&["no"]) || line::is_remark(line) || line::is_aside(line) {
            None
        } else if is_list && has(OTHER_LISTS) {
            Some(Self::List)
        } else if has(&["prefix-set", "profile"]) {
            Some(Self::Addresses)
        } else {
            None
        }
    }
}

/// Whether `line` permits or denies something other than packets, as the rules of a user's role do.
pub(super) fn is_other_permission(mut line: Words<'_>) -> bool {
    line.eat("no");
    line.eat("rule");
    line.sequence();
    if !line::is_action(line.take()) {
        return false;
    }
    // On EOS an entry may name a VLAN before its addresses.
    if line.eat("vlan") {
        return !line.iter().any(line::is_like_address);
    }
    // A voice gateway has `permit hostname dns:example.com` among its settings.
    line.starts_with(&["interface", "vrf", "vsan", "command", "mode", "hostname"])
}

/// Whether `line` may be the own line of something [`Foreign`].
pub(super) fn may_be_own(line: Words<'_>) -> bool {
    // The entries of ARP lists and reflexive lists begin as those of IP lists do.
    let is_marked = line.iter().any(|word| word == "mac") || line.rest().contains("(time left");
    let is_of_ip_list = line::is_ip_entry(line) && !is_marked;
    !is_of_ip_list && !line::is_command(line) && Foreign::of(line).is_none()
}
