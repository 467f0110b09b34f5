//! The names that Cisco gives to protocols, ports, ICMP messages and precedences.

use crate::Family;
use crate::header::ICMPV6;
use crate::names::{Names, PROTOCOLS};

const OWN_PROTOCOLS: Names =
    Names(&[("ipinip", 4), ("igrp", 9), ("ahp", 51), ("nos", 94), ("pcp", 108)]);

/// The first and last protocol that `word` stands for in a list of `family`.
pub(super) fn protocol(word: &str, family: Family) -> Option<(u128, u128)> {
    let is = |name: &str| word.eq_ignore_ascii_case(name);
    let number = match family {
        Family::V4 if is("ip") || is("ipv4") => return Some((0, 255)),
        Family::V6 if is("ipv6") || is("ip") => return Some((0, 255)),
        Family::V6 if is("icmp") => ICMPV6.into(),
        _ => PROTOCOLS.value(word, 255).or_else(|| OWN_PROTOCOLS.value(word, 255))?,
    };
    Some((number, number))
}

pub(super) fn protocols() -> impl Iterator<Item = &'static str> {
    PROTOCOLS.all().chain(OWN_PROTOCOLS.all()).chain(["ip"])
}

/// TCP and UDP ports, which never give one name two numbers.
#[rustfmt::skip]
pub(super) const PORTS: Names = Names(&[
    // IOS, IOS XE and NX-OS
    ("echo", 7), ("discard", 9), ("daytime", 13), ("chargen", 19), ("ftp-data", 20), ("ftp", 21),
    ("telnet", 23), ("smtp", 25), ("time", 37), ("nameserver", 42), ("whois", 43), ("tacacs", 49),
    ("domain", 53), ("bootps", 67), ("bootpc", 68), ("tftp", 69), ("gopher", 70), ("finger", 79),
    ("www", 80), ("hostname", 101), ("pop2", 109), ("pop3", 110), ("sunrpc", 111), ("ident", 113),
    ("nntp", 119), ("ntp", 123), ("msrpc", 135), ("netbios-ns", 137), ("netbios-dgm", 138),
    ("netbios-ss", 139), ("snmp", 161), ("snmptrap", 162), ("xdmcp", 177), ("bgp", 179),
    ("irc", 194), ("dnsix", 195), ("mobile-ip", 434), ("pim-auto-rp", 496), ("isakmp", 500),
    ("exec", 512), ("biff", 512), ("login", 513), ("who", 513), ("cmd", 514), ("syslog", 514),
    ("lpd", 515), ("talk", 517), ("rip", 520), ("ripv6", 521), ("uucp", 540), ("klogin", 543),
    ("kshell", 544), ("drip", 3949), ("non500-isakmp", 4500), ("onep-plain", 15001),
    ("onep-tls", 15002),
    // ASA, whose Kerberos and RADIUS are on their older ports
    ("ssh", 22), ("http", 80), ("netbios-ssn", 139), ("imap4", 143), ("ldap", 389), ("https", 443),
    ("rsh", 514), ("rtsp", 554), ("ldaps", 636), ("kerberos", 750), ("lotusnotes", 1352),
    ("citrix-ica", 1494), ("sqlnet", 1521), ("radius", 1645), ("radius-acct", 1646), ("h323", 1720),
    ("pptp", 1723), ("nfs", 2049), ("ctiqbe", 2748), ("cifs", 3020), ("vxlan", 4789), ("sip", 5060),
    ("aol", 5190), ("secureid-udp", 5510), ("pcanywhere-data", 5631), ("pcanywhere-status", 5632),
    // Other Cisco systems, on the ports that IANA assigns
    ("tacacs-ds", 65), ("microsoft-ds", 445), ("ldp", 646), ("bfd", 3784), ("bfd-echo", 3785),
]);

#[rustfmt::skip]
pub(super) const PRECEDENCES: Names = Names(&[
    ("routine", 0), ("priority", 1), ("immediate", 2), ("flash", 3), ("flash-override", 4),
    ("critical", 5), ("internet", 6), ("network", 7),
]);

/// ICMP messages: each name, its type, and its code unless it covers them all.
pub(super) type Messages = &'static [(&'static str, u8, Option<u8>)];

#[rustfmt::skip]
pub(super) const ICMP: Messages = &[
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
    ("extended-echo-reply", 43, None),
];

#[rustfmt::skip]
pub(super) const ICMP6: Messages = &[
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
];
