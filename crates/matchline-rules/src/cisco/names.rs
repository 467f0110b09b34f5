//! The words of entries: keywords, and the names of protocols, ports and ICMP messages.

use super::words;
use crate::field::{self, Family};
use crate::names::{Names, PROTOCOLS};

pub(super) const PORT_OPERATORS: &[&str] = &["eq", "neq", "lt", "gt", "range"];
pub(super) const ADDRESS_GROUPS: &[&str] = &["object-group", "addrgroup", "net-group"];
pub(super) const PORT_GROUPS: &[&str] = &["portgroup", "port-group"];

/// The keywords after the destination that narrow a match, beside flags and ICMP messages.
pub(super) const TESTS: &[&str] =
    &["established", "match-any", "match-all", "dscp", "precedence", "fragments"];

/// The keywords that say what else to do with a packet, and narrow nothing.
#[rustfmt::skip]
pub(super) const ACTIONS: &[&str] = &[
    // IOS
    "log", "log-input", "reflect",
    // IOS XR
    "count", "counter", "capture", "icmp-off", "icmp-on", "default", "nexthop", "nexthop1",
    "nexthop2", "nexthop3", "set",
    // NX-OS
    "redirect", "load-share", "set-erspan-dscp", "set-erspan-gre-proto", "telemetry_path",
    "telemetry_queue",
];

/// Keywords that make a match depend on what a header does not hold.
#[rustfmt::skip]
pub(super) const NOT_MODELLED: &[&str] = &[
    "time-range", "tos", "ttl", "option", "packet-length", "flow-label", "routing", "routing-type",
    "mobility", "mobility-type", "dest-option", "dest-option-type", "auth", "hbh", "hop-limit",
    "undetermined-transport", "evaluate", "dynamic", "vlan", "cos", "tracked", "udf", "http-method",
    "tcp-option-length", "security-group", "fqdn-group", "destopts", "authen", "hop-by-hop", "ecn",
    "nve", "tcp-flags-mask", "fragment-offset", "fragment-type", "extension-header",
    "fragment-rules",
];

const OWN_PROTOCOLS: Names =
    Names(&[("ipinip", 4), ("igrp", 9), ("ahp", 51), ("nos", 94), ("pcp", 108)]);

/// The protocols that IOS names. Only these may be shortened, so that `u` is not also `udplite`.
#[rustfmt::skip]
const IOS_PROTOCOLS: [&str; 14] = [
    "ahp", "eigrp", "esp", "gre", "icmp", "igmp", "ipinip", "ipv6", "nos", "ospf", "pcp", "pim",
    "tcp", "udp",
];

/// What an entry says of a packet's protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    Any,
    Only(u8),
}

/// The protocol that `word` stands for in a list of `family`.
pub(super) fn protocol(word: &str, family: Family) -> Option<Protocol> {
    let in_full = |word: &str| {
        let is = |name: &str| word.eq_ignore_ascii_case(name);
        match family {
            Family::V4 if is("ip") || is("ipv4") => Some(Protocol::Any),
            Family::V6 if is("ip") || is("ipv6") => Some(Protocol::Any),
            Family::V6 if is("icmp") => Some(Protocol::Only(field::ICMPV6)),
            _ => {
                let number = PROTOCOLS.value(word, 255).or_else(|| OWN_PROTOCOLS.value(word, 255));
                number.map(|number| Protocol::Only(number as u8))
            }
        }
    };
    in_full(word)
        .or_else(|| in_full(words::expand(word, IOS_PROTOCOLS.into_iter().chain(["sctp"]))?))
}

pub(super) fn protocols() -> impl Iterator<Item = &'static str> {
    PROTOCOLS.all().chain(OWN_PROTOCOLS.all()).chain(["ip"])
}

/// The TCP ports that IOS names.
#[rustfmt::skip]
const TCP_PORTS: Names = Names(&[
    ("echo", 7), ("discard", 9), ("daytime", 13), ("chargen", 19), ("ftp-data", 20), ("ftp", 21),
    ("telnet", 23), ("smtp", 25), ("time", 37), ("whois", 43), ("tacacs", 49), ("domain", 53),
    ("gopher", 70), ("finger", 79), ("www", 80), ("hostname", 101), ("pop2", 109), ("pop3", 110),
    ("sunrpc", 111), ("ident", 113), ("nntp", 119), ("msrpc", 135), ("bgp", 179), ("irc", 194),
    ("pim-auto-rp", 496), ("exec", 512), ("login", 513), ("cmd", 514), ("syslog", 514),
    ("lpd", 515), ("talk", 517), ("uucp", 540), ("klogin", 543), ("kshell", 544), ("drip", 3949),
    ("onep-plain", 15001), ("onep-tls", 15002),
]);

/// The UDP ports that IOS names.
#[rustfmt::skip]
const UDP_PORTS: Names = Names(&[
    ("echo", 7), ("discard", 9), ("time", 37), ("nameserver", 42), ("tacacs", 49), ("domain", 53),
    ("bootps", 67), ("bootpc", 68), ("tftp", 69), ("sunrpc", 111), ("ntp", 123),
    ("netbios-ns", 137), ("netbios-dgm", 138), ("netbios-ss", 139), ("snmp", 161),
    ("snmptrap", 162), ("xdmcp", 177), ("dnsix", 195), ("mobile-ip", 434), ("pim-auto-rp", 496),
    ("isakmp", 500), ("biff", 512), ("who", 513), ("syslog", 514), ("talk", 517), ("rip", 520),
    ("ripv6", 521), ("non500-isakmp", 4500),
]);

/// The names of other systems, which mean the same on all that have them.
#[rustfmt::skip]
const OTHER_PORTS: Names = Names(&[
    ("ssh", 22), ("tacacs-ds", 65), ("http", 80), ("netbios-ssn", 139), ("imap", 143),
    ("imap4", 143), ("ptp-event", 319), ("ptp-general", 320), ("ldap", 389), ("https", 443),
    ("microsoft-ds", 445), ("rsh", 514), ("dhcpv6-client", 546), ("dhcpv6-server", 547),
    ("rtsp", 554), ("submission", 587), ("ldaps", 636), ("msdp", 639), ("ldp", 646),
    ("lotusnotes", 1352), ("citrix-ica", 1494), ("sqlnet", 1521), ("h323", 1720), ("pptp", 1723),
    ("nfs", 2049), ("ctiqbe", 2748), ("cifs", 3020), ("bfd", 3784), ("bfd-echo", 3785),
    ("vxlan", 4789), ("sip", 5060), ("aol", 5190), ("secureid-udp", 5510),
    ("pcanywhere-data", 5631), ("pcanywhere-status", 5632),
]);

/// The names that are one port on EOS and another on an ASA, as in Aerleon's `PortMap`.
pub(super) const EOS_PORTS: Names =
    Names(&[("kerberos", 88), ("radius", 1812), ("radius-acct", 1813)]);
pub(super) const ASA_PORTS: Names =
    Names(&[("kerberos", 750), ("radius", 1645), ("radius-acct", 1646)]);

/// The port that `word` is on every system: a number, or a name in full.
pub(super) fn port(word: &str) -> Option<u128> {
    let tables = [TCP_PORTS, UDP_PORTS, OTHER_PORTS];
    tables.iter().find_map(|names| names.value(word, u16::MAX.into()))
}

pub(super) fn ports() -> impl Iterator<Item = &'static str> {
    TCP_PORTS.all().chain(UDP_PORTS.all()).chain(OTHER_PORTS.all())
}

/// The port of `protocol` whose name `word` is short for. With no protocol it may be either's.
pub(super) fn shortened_port(word: &str, protocol: Option<u8>) -> Option<u128> {
    let tcp = TCP_PORTS.all().filter(|_| protocol != Some(field::UDP));
    let udp = UDP_PORTS.all().filter(|_| protocol != Some(field::TCP));
    port(words::expand(word, tcp.chain(udp))?)
}

#[rustfmt::skip]
pub(super) const PRECEDENCES: Names = Names(&[
    ("routine", 0), ("priority", 1), ("immediate", 2), ("flash", 3), ("flash-override", 4),
    ("critical", 5), ("internet", 6), ("network", 7),
]);

/// An ICMP message: its name, its type, and its code unless it covers them all.
pub(super) type Message = (&'static str, u8, Option<u8>);

/// The messages that an entry for `protocol` may name.
pub(super) fn messages(protocol: Option<u8>) -> &'static [Message] {
    match protocol {
        Some(field::ICMP) => ICMP,
        Some(field::ICMPV6) => ICMP6,
        _ => &[],
    }
}

#[rustfmt::skip]
const ICMP: &[Message] = &[
    ("echo-reply", 0, None), ("unreachable", 3, None), ("net-unreachable", 3, Some(0)),
    ("host-unreachable", 3, Some(1)), ("protocol-unreachable", 3, Some(2)),
    ("port-unreachable", 3, Some(3)), ("packet-too-big", 3, Some(4)),
    ("source-route-failed", 3, Some(5)), ("network-unknown", 3, Some(6)),
    ("host-unknown", 3, Some(7)), ("host-isolated", 3, Some(8)), ("dod-net-prohibited", 3, Some(9)),
    ("dod-host-prohibited", 3, Some(10)), ("net-tos-unreachable", 3, Some(11)),
    ("host-tos-unreachable", 3, Some(12)), ("administratively-prohibited", 3, Some(13)),
    ("host-precedence-unreachable", 3, Some(14)), ("precedence-unreachable", 3, Some(15)),
    ("source-quench", 4, None), ("redirect", 5, None), ("net-redirect", 5, Some(0)),
    ("host-redirect", 5, Some(1)), ("net-tos-redirect", 5, Some(2)),
    ("host-tos-redirect", 5, Some(3)), ("alternate-address", 6, None), ("echo", 8, None),
    ("router-advertisement", 9, None), ("router-solicitation", 10, None),
    ("time-exceeded", 11, None), ("ttl-exceeded", 11, Some(0)), ("reassembly-timeout", 11, Some(1)),
    ("parameter-problem", 12, None), ("general-parameter-problem", 12, Some(0)),
    ("option-missing", 12, Some(1)), ("no-room-for-option", 12, Some(2)),
    ("timestamp-request", 13, None), ("timestamp-reply", 14, None),
    ("information-request", 15, None), ("information-reply", 16, None), ("mask-request", 17, None),
    ("mask-reply", 18, None), ("traceroute", 30, None), ("conversion-error", 31, None),
    ("mobile-redirect", 32, None), ("photuris", 40, None), ("extended-echo", 42, None),
    ("extended-echo-reply", 43, None), ("mobile-host-redirect", 32, None),
];

#[rustfmt::skip]
const ICMP6: &[Message] = &[
    ("unreachable", 1, None), ("no-route", 1, Some(0)), ("no-admin", 1, Some(1)),
    ("beyond-scope", 1, Some(2)), ("destination-unreachable", 1, Some(3)),
    ("port-unreachable", 1, Some(4)), ("source-policy", 1, Some(5)), ("reject-route", 1, Some(6)),
    ("packet-too-big", 2, None), ("time-exceeded", 3, None), ("hop-limit", 3, Some(0)),
    ("reassembly-timeout", 3, Some(1)), ("parameter-problem", 4, None), ("header", 4, Some(0)),
    ("next-header", 4, Some(1)), ("parameter-option", 4, Some(2)), ("echo-request", 128, None),
    ("echo", 128, None), ("echo-reply", 129, None), ("mld-query", 130, None),
    ("mld-report", 131, None), ("mld-reduction", 132, None), ("router-solicitation", 133, None),
    ("router-advertisement", 134, None), ("nd-ns", 135, None), ("nd-na", 136, None),
    ("redirect", 137, None), ("router-renumbering", 138, None), ("renum-command", 138, Some(0)),
    ("renum-result", 138, Some(1)), ("renum-seq-number", 138, Some(255)), ("mldv2", 143, None),
    ("dhaad-request", 144, None), ("dhaad-reply", 145, None), ("mpd-solicitation", 146, None),
    ("mpd-advertisement", 147, None), ("source-route-header", 1, Some(7)),
    ("next-header-type", 4, Some(1)), ("ni-query", 139, None), ("ni-response", 140, None),
    ("ind-solicitation", 141, None), ("ind-advertisement", 142, None), ("mldv2-report", 143, None),
    ("cp-solicitation", 148, None), ("cp-advertisement", 149, None),
    ("mr-advertisement", 151, None), ("mr-solicitation", 152, None), ("mr-termination", 153, None),
    ("rpl-control", 155, None),
    // IOS XR. Types and codes are from Cisco's YANG module `Cisco-IOS-XR-ipv6-acl-datatypes`, or
    // from RFC 4443 for the messages that it names otherwise.
    ("no-route-to-destination", 1, Some(0)), ("administratively-prohibited", 1, Some(1)),
    ("beyond-scope-of-source-address", 1, Some(2)), ("address-unreachable", 1, Some(3)),
    ("host-unreachable", 1, Some(3)), ("ttl-exceeded", 3, Some(0)),
    ("erroneous-header-field", 4, Some(0)), ("unrecognized-next-header", 4, Some(1)),
    ("option-missing", 4, Some(1)), ("unrecognized-option", 4, Some(2)),
    ("no-room-for-option", 4, Some(2)), ("group-membership-query", 130, None),
    ("group-membership-report", 131, None), ("group-membership-reduction", 132, None),
    ("group-membership-termination", 132, None), ("neighbor-solicitation", 135, None),
    ("neighbor-advertisement", 136, None), ("neighbor-redirect", 137, None),
    ("rr-command", 138, Some(0)), ("rr-result", 138, Some(1)), ("rr-seqnum-reset", 138, Some(255)),
    ("whoareyou-request", 139, None), ("query-subject-is-ipv6address", 139, Some(0)),
    ("query-subject-is-domainname", 139, Some(1)), ("query-subject-is-ipv4address", 139, Some(2)),
    ("whoareyou-reply", 140, None), ("node-information-successful-reply", 140, Some(0)),
    ("node-information-request-is-refused", 140, Some(1)), ("unknown-query-type", 140, Some(2)),
    // EOS
    ("source-address-failed", 1, Some(5)), ("source-routing-error", 1, Some(7)),
    ("hop-limit-exceeded", 3, Some(0)), ("fragment-reassembly-exceeded", 3, Some(1)),
    ("erroneous-header", 4, Some(0)), ("unrecognized-ipv6-option", 4, Some(2)),
    ("redirect-message", 137, None),
];
