//! What each protocol and service of a rule's header means for a packet.

use std::sync::LazyLock;

use super::actions::without_hook;
use crate::fault::{Fault, Parsed};
use crate::field::{Family, Field, ICMP, ICMPV6, TCP, UDP};
use crate::term::Term;
use crate::value_set::ValueSet;

const SCTP: u8 = 132;

/// Names, the one family that they are for, and their IP protocols; `None` is every one.
type Meaning = (&'static [&'static str], Option<Family>, Option<&'static [u8]>);

#[rustfmt::skip]
const MEANINGS: &[Meaning] = &[
    (&[
        "tcp", "http", "tls", "tcp-pkt", "tcp-stream", "http1", "http2", "http_any", "doh2",
        "websocket", "ssl", "ssh", "ftp", "ftp-data", "smtp", "imap", "pop3", "smb", "netbios-ssn",
        "telnet", "rdp", "rfb", "vnc", "irc", "ircd", "msn", "jabber", "mqtt", "mysql", "pgsql",
        "postgresql", "modbus", "dnp3", "iec104", "s7commplus", "mms", "opcua", "rtsp", "rtmp",
        "socks", "file", "https", "imaps", "pop3s", "smtps", "ftps", "nntp", "bgp", "tds",
        "dce_http_proxy", "dce_http_server",
    ], None, Some(&[TCP])),
    (&[
        "udp", "dhcp", "ntp", "tftp", "snmp", "ike", "ikev2", "quic", "http3", "mdns", "ssdp",
        "bittorrent-dht", "netbios-ns", "netbios-dgm", "radius", "syslog", "gtp", "netflow",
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
    (&["sctp"], None, Some(&[SCTP])),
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

/// Whether the packets of a protocol have ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ports {
    Always,
    /// As those of `ip`.
    Sometimes,
    /// As those of `icmp`.
    Never,
}

#[derive(Clone, Debug)]
pub(super) struct Protocol {
    /// The test for it.
    pub(super) term: Term,
    pub(super) ports: Ports,
}

/// The protocol or service `word`.
pub(super) fn named(word: &str) -> Parsed<'_, Protocol> {
    static PROTOCOLS: LazyLock<Vec<Protocol>> = LazyLock::new(|| {
        MEANINGS.iter().map(|&(_, family, numbers)| protocol(family, numbers)).collect()
    });
    position(word).map(|index| PROTOCOLS[index].clone()).ok_or_else(|| {
        let names = MEANINGS.iter().flat_map(|(names, ..)| names.iter().copied());
        Fault::expected("a protocol or service such as `tcp`, `ip` or `http`", word).suggest(names)
    })
}

pub(super) fn could_be_service(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic())
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
}

/// A service whose transport is not known.
pub(super) fn unknown_service() -> Protocol {
    protocol(None, Some(&[TCP, UDP]))
}

fn protocol(family: Option<Family>, numbers: Option<&[u8]>) -> Protocol {
    let all = ValueSet::range(0, 255);
    let (values, ports) = match numbers {
        None => (all, Ports::Sometimes),
        Some(some @ [TCP | UDP | SCTP, ..]) => (all.among(some), Ports::Always),
        Some(some) => (all.among(some), Ports::Never),
    };
    Protocol { term: Term::new(family).with(Field::Proto, values), ports }
}
