//! The names of protocols, TCP flags and other field values, which all languages share.

use crate::field::Field;

/// Names with their numbers. Where several have one number, the first is the one written.
pub(crate) struct Names(pub(crate) &'static [(&'static str, u16)]);

impl Names {
    /// The number of `name`, in any letter case.
    pub(crate) fn number(&self, name: &str) -> Option<u16> {
        self.0.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|entry| entry.1)
    }

    pub(crate) fn name(&self, number: u128) -> Option<&'static str> {
        self.0.iter().find(|(_, known)| u128::from(*known) == number).map(|entry| entry.0)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.0.iter().map(|entry| entry.0)
    }

    /// The value of `word`, which is one of the names or a number up to `max`.
    pub(crate) fn value(&self, word: &str, max: u128) -> Option<u128> {
        number(word).or_else(|| self.number(word).map(u128::from)).filter(|&value| value <= max)
    }
}

/// A decimal number, or a hexadecimal one after `0x`, with no sign.
pub(crate) fn number(word: &str) -> Option<u128> {
    let hexadecimal = word.strip_prefix("0x").or_else(|| word.strip_prefix("0X"));
    let (digits, radix) = hexadecimal.map_or((word, 10), |digits| (digits, 16));
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+')).map(u128::from)
}

/// The names of whole values of `field`.
pub(crate) fn of(field: Field) -> &'static Names {
    match field {
        Field::Proto => &PROTOCOLS,
        Field::Dscp => &DSCP,
        Field::Fragment => &FRAGMENTS,
        _ => &Names(&[]),
    }
}

/// IANA's protocol numbers.
#[rustfmt::skip]
pub(crate) const PROTOCOLS: Names = Names(&[
    ("icmp", 1), ("igmp", 2), ("ipip", 4), ("tcp", 6), ("egp", 8), ("udp", 17), ("dccp", 33),
    ("rsvp", 46), ("gre", 47), ("esp", 50), ("ah", 51), ("icmpv6", 58), ("icmp6", 58),
    ("ipv6-icmp", 58), ("eigrp", 88), ("ospf", 89), ("pim", 103), ("ipcomp", 108), ("vrrp", 112),
    ("l2tp", 115), ("sctp", 132), ("udplite", 136), ("udp-lite", 136),
]);

/// The bit of each TCP flag.
#[rustfmt::skip]
pub(crate) const TCP_FLAGS: Names = Names(&[
    ("fin", 0x01), ("syn", 0x02), ("rst", 0x04), ("psh", 0x08),
    ("ack", 0x10), ("urg", 0x20), ("ece", 0x40), ("cwr", 0x80),
]);

/// The code points of RFC 2474, RFC 2597 and RFC 3246.
#[rustfmt::skip]
pub(crate) const DSCP: Names = Names(&[
    ("default", 0), ("cs0", 0), ("cs1", 8), ("cs2", 16), ("cs3", 24), ("cs4", 32), ("cs5", 40),
    ("cs6", 48), ("cs7", 56), ("af11", 10), ("af12", 12), ("af13", 14), ("af21", 18), ("af22", 20),
    ("af23", 22), ("af31", 26), ("af32", 28), ("af33", 30), ("af41", 34), ("af42", 36),
    ("af43", 38), ("ef", 46),
]);

/// The values of [`Fragment`](crate::Fragment).
const FRAGMENTS: Names = Names(&[("none", 0), ("first", 1), ("later", 2)]);
