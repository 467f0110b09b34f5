//! The commands that name a list or a group, and the lines that begin one in `show` output.

use super::dialect::Form;
use super::line;
use super::script::{Change, Grammar, Group, GroupKind, List, Subject};
use super::words::Words;
use crate::field::Family;

/// A line that names a list or a group.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heading<'a> {
    pub(super) subject: Subject<'a>,
    pub(super) change: Change,
    /// The text of the statement that the line makes.
    pub(super) text: &'a str,
    /// The line is from `show access-lists` or `show object-group`, and no command.
    pub(super) is_shown: bool,
}

impl<'a> Heading<'a> {
    /// The heading that `line` is, if any. Keywords may be as short as a device allows.
    pub(super) fn of(line: Words<'a>) -> Option<Self> {
        let mut words = line;
        let is_negated = words.eat("no");
        let named = numbered_list(words, is_negated)
            .or_else(|| list_command(words))
            .or_else(|| named_list(words, is_negated))
            .or_else(|| group(words))?;
        let Named { subject, rest, role } = named;
        let is_bare = rest.is_empty() || rest.rest().starts_with('!');
        let is_numbered = matches!(subject, Subject::List(list) if list.form == Form::Numbered);
        let (change, text) = match role {
            Role::Shown => (Change::Open, line.rest()),
            Role::Resequence => (Change::Resequence, rest.rest()),
            Role::Copy => (Change::Copy, line.rest()),
            // But for a remark, whatever follows the number, `no access-list 1` deletes the list.
            _ if is_negated && (is_bare || is_numbered && !line::is_remark(rest)) => {
                (Change::Delete, line.rest())
            }
            _ if is_negated => (Change::Remove, rest.rest()),
            _ if is_bare => (Change::Open, line.rest()),
            _ => (Change::Add, rest.rest()),
        };
        Some(Self { subject, change, text, is_shown: role == Role::Shown })
    }

    /// Whether the lines after the heading belong to its subject.
    pub(super) fn opens_block(&self) -> bool {
        let is_one_line =
            matches!(self.subject, Subject::List(List { form: Form::Numbered | Form::Asa, .. }));
        matches!(self.change, Change::Open | Change::Add) && !is_one_line
    }
}

/// A heading up to the end of its name.
struct Named<'a> {
    subject: Subject<'a>,
    rest: Words<'a>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Command,
    Shown,
    Resequence,
    Copy,
}

fn access_list(words: &mut Words<'_>) -> bool {
    words.eat_short("access-list", 2)
}

/// `access-list 101 ...`
fn numbered_list(mut words: Words<'_>, is_negated: bool) -> Option<Named<'_>> {
    let is_in_full = words.starts_with(&["access-list"]);
    if !access_list(&mut words) {
        return None;
    }
    let name = words.take();
    let is_plain = line::is_entry(words) || line::is_remark(words) || is_negated;
    if !is_in_full && !is_plain {
        return None;
    }
    let is_asa = words.starts_with(&["extended", "standard", "line", "advanced"]);
    let (form, grammar) = match name.parse::<u32>() {
        _ if is_asa => (Form::Asa, Grammar::Extended),
        Ok(1..=99 | 1300..=1999) => (Form::Numbered, Grammar::Standard),
        // Protocol types, MAC addresses, IPX and the like.
        Ok(200..=1299) if !line::is_ip_entry(words) => return None,
        Ok(_) => (Form::Numbered, Grammar::Extended),
        Err(_) if line::is_entry(words) => (Form::Asa, Grammar::Extended),
        Err(_) => return None,
    };
    let list = List { name, family: Family::V4, form, grammar };
    Some(Named { subject: Subject::List(list), rest: words, role: Role::Command })
}

/// Takes `ip`, `ipv4` or `ipv6`, and gives the list that a heading with no more keywords names.
fn list_of_protocol(words: &mut Words<'_>) -> Option<List<'static>> {
    let (family, form) = match words.one_of(&["ip", "ipv4", "ipv6", "ipv"])? {
        "ip" => (Family::V4, Form::Plain),
        "ipv4" => (Family::V4, Form::Ipv4),
        _ => (Family::V6, Form::Ipv6),
    };
    Some(List { name: "", family, form, grammar: Grammar::Either })
}

/// `resequence ip access-list NAME ...` on NX-OS; `resequence access-list ipv4 NAME ...` and
/// `copy access-list ipv4 FROM TO` on IOS XR.
fn list_command(mut words: Words<'_>) -> Option<Named<'_>> {
    words.eat("do");
    let role = if words.eat_short("resequence", 3) {
        Role::Resequence
    } else if words.eat("copy") {
        Role::Copy
    } else {
        return None;
    };
    let is_keyword_first = access_list(&mut words);
    let list = list_of_protocol(&mut words)?;
    if !is_keyword_first && !access_list(&mut words) {
        return None;
    }
    if role == Role::Copy {
        words.take();
    }
    let list = List { name: words.take(), ..list };
    Some(Named { subject: Subject::List(list), rest: words, role })
}

/// `ip access-list extended NAME`, `Extended IP access list NAME`, and their kin.
fn named_list(mut words: Words<'_>, is_negated: bool) -> Option<Named<'_>> {
    const KINDS: &[&str] = &["standard", "extended"];
    /// The words after `ip access-list` that make it a setting of the device.
    const SETTINGS: &[&str] = &["persistent", "match-local-traffic", "icmp-off"];

    let mut kind = words.one_of(KINDS);
    let mut list = list_of_protocol(&mut words)?;
    let mut role = Role::Command;
    if words.starts_with(&["access"]) && words.after_word().starts_with(&["list"]) {
        words = words.after_word().after_word();
        role = Role::Shown;
    } else if words.eat("acl") {
        // A summary on NX-OS or EOS begins so. It has no entries, and replaces no listing.
        list.form = if list.family == Family::V4 { Form::Plain } else { Form::Ipv6 };
    } else if !access_list(&mut words) {
        return None;
    }
    // A keyword may be cut to a letter, so it is told from a name by the name that follows it.
    let is_name_next = words.after_word().is_empty() || is_one_line_edit(words.after_word());
    if kind.is_none() && (!is_name_next || words.starts_with(KINDS)) {
        kind = words.one_of_short(KINDS);
        if kind.is_some() {
            role = Role::Command;
        }
    }
    let has_numbers = words.after_word().after_word().number().is_some();
    let may_resequence = has_numbers || words.starts_with(&["resequence"]);
    if kind.is_none() && may_resequence && words.eat_short("resequence", 1) {
        role = Role::Resequence;
    }
    if let Some(kind) = kind {
        let is_standard = kind == "standard";
        list.grammar = if is_standard { Grammar::Standard } else { Grammar::Extended };
        if list.family == Family::V4 {
            list.form = if is_standard { Form::Standard } else { Form::Extended };
        }
    }
    let is_setting = kind.is_none() && words.starts_with(SETTINGS);
    let list = List { name: words.take(), ..list };
    if list.name.is_empty() || is_setting {
        return None;
    }
    // With other words after it, it is a setting such as `ip access-list logging interval 10`.
    let removes_number = is_negated && words.iter().count() == 1 && { words }.number().is_some();
    let is_list = kind.is_some()
        || role != Role::Command
        || words.is_empty()
        || words.rest().starts_with('!')
        || is_one_line_edit(words)
        || removes_number;
    is_list.then_some(Named { subject: Subject::List(list), rest: words, role })
}

/// Whether what follows a list's name is a line of the list, as IOS XR and early IOS can have it.
fn is_one_line_edit(mut words: Words<'_>) -> bool {
    let is_entry = line::is_entry(words);
    words.sequence();
    is_entry || words.starts_with(&["remark"]) && !words.after_word().is_empty()
}

/// `object-group network NAME`, `Network object group NAME`, and their kin.
fn group(mut words: Words<'_>) -> Option<Named<'_>> {
    const KINDS: &[&str] = &["network", "v6-network", "address", "port", "service", "v6-service"];
    let is_command = words.eat_short("object-group", 2);
    let protocol = words.one_of(&["ip", "ipv4", "ipv6", "protocol"]);
    let keyword = if is_command { words.one_of_short(KINDS) } else { words.one_of(KINDS) }?;
    let is_shown =
        !is_command && (words.eat("object-group") || words.eat("object") && words.eat("group"));
    let mut is_v6 = protocol == Some("ipv6") || keyword.starts_with("v6");
    if !words.after_word().is_empty() {
        is_v6 |= words.one_of(&["ipv4", "ipv6"]) == Some("ipv6");
    }
    let kind = match keyword {
        "port" => GroupKind::Ports,
        "service" | "v6-service" => GroupKind::Services,
        _ => GroupKind::Addresses,
    };
    let family = if is_v6 && kind != GroupKind::Ports { Family::V6 } else { Family::V4 };
    let name = words.take();
    // `object-group NET any` is the end of a wrapped entry.
    if name.is_empty() || name == "host" && !words.is_empty() || name == "any" {
        return None;
    }
    let role = if is_shown { Role::Shown } else { Role::Command };
    let subject = Subject::Group(Group { name, kind, family });
    (is_command || is_shown).then_some(Named { subject, rest: words, role })
}
