//! What each protocol and service of a rule's header means for a packet.

use std::sync::LazyLock;

use super::without_hook;
use crate::fault::{Fault, Parsed};
use crate::header::{ICMP, ICMPV6, TCP, UDP};
use crate::{Family, Field, Term, ValueSet};

/// Names, the one family that they are for, and their IP protocols; `None` is every one.
type Meaning = (&'static [&'static str], Option<Family>, Option<&'static [u8]>);

#[rustfmt::skip]
const MEANINGS: &[Meaning] = &[
    (&[
        "tcp", "http", "tls", "tcp-pkt", "tcp-stream", "http1", "http2", "http_any", "doh2",
        "websocket", "ssl", "ssh", "ftp", "ftp-data", "smtp", "imap", "pop3", "smb", "netbios-ssn",
        "telnet", "rdp", "rfb", "vnc", "irc", "ircd", "msn", "jabber", "mqtt", "mysql", "pgsql",
        "postgresql", "modbus", "dnp3", "iec104", "s7commplus", "mms", "opcua", "rtsp", "rtmp",
        "socks", "file",
    ], None, Some(&[TCP])),
    (&[
        "udp", "dhcp", "ntp", "tftp", "snmp", "ike", "ikev2", "quic", "http3", "mdns", "ssdp",
        "bittorrent-dht", "netbios-ns", "netbios-dgm", "radius", "syslog", "gtp",
    ], None, Some(&[UDP])),
    (&["dns", "dcerpc", "sip", "nfs", "krb5", "kerberos", "ldap", "enip", "cip", "sunrpc", "llmnr"],
        None, Some(&[TCP, UDP])),
    (&["ip", "pkthdr", "ether"], None, None),
    (&["ipv4", "ip4"], Some(Family::V4), None),
    (&["ipv6", "ip6"], Some(Family::V6), None),
    (&["icmp"], None, Some(&[ICMP, ICMPV6])),
    (&["icmpv4"], None, Some(&[ICMP])),
    (&["icmpv6"], None, Some(&[ICMPV6])),
    (&["igmp"], None, Some(&[2])),
    (&["sctp"], None, Some(&[132])),
    (&["arp"], None, Some(&[])),
];

pub(super) fn is_known(word: &str) -> bool {
    position(word).is_some()
}

fn position(word: &str) -> Option<usize> {
    let name = without_hook(word);
    MEANINGS
        .iter()
        .position(|(names, ..)| names.iter().any(|known| known.eq_ignore_ascii_case(name)))
}

/// The term that tests for the protocol or service `word`.
pub(super) fn named(word: &str) -> Parsed<'_, Term> {
    static TERMS: LazyLock<Vec<Term>> = LazyLock::new(|| MEANINGS.iter().map(term).collect());
    position(word).map(|index| TERMS[index].clone()).ok_or_else(|| {
        let names = MEANINGS.iter().flat_map(|(names, ..)| names.iter().copied());
        Fault::expected("a protocol or service such as `tcp`, `ip` or `http`", word).suggest(names)
    })
}

fn term(&(_, family, protocols): &Meaning) -> Term {
    let all = ValueSet::range(0, 255);
    Term::new(family).with(Field::Proto, protocols.map_or(all.clone(), |some| all.among(some)))
}
