//! PPP (RFC 1661, RFC 1662), and its sessions over Ethernet (RFC 2516).

use crate::layer::{Layer, Peeled, take};
use crate::skip::Skip;

const ADDRESS_AND_CONTROL: [u8; 2] = [0xff, 0x03];

pub(super) fn peel(bytes: &[u8]) -> Peeled<'_> {
    let bytes = bytes.strip_prefix(&ADDRESS_AND_CONTROL).unwrap_or(bytes);
    // A protocol number's last byte is odd and its first is even, so a leading 0 can be left out.
    let (protocol, rest) = match take(bytes)? {
        ([only], rest) if only & 1 == 1 => (u16::from(only), rest),
        _ => take(bytes).map(|(both, rest)| (u16::from_be_bytes(both), rest))?,
    };
    match protocol {
        // Some systems put an EtherType here.
        0x0021 | 0x0800 => Ok(Layer::Ip(rest)),
        0x0057 | 0x86dd => Ok(Layer::Ipv6(rest)),
        0x0281 | 0x0283 => Ok(Layer::Mpls(rest)),
        0x004b => Ok(Layer::Llc(rest)),
        0x0031 => peel_bridged(rest),
        0x003d => peel_multilink(rest),
        0x0053 | 0x0055 => Err(Skip::Encrypted),
        // Compressed headers: ROHC, Van Jacobson's, and those of RFC 3544.
        0x0003 | 0x0005 | 0x002d | 0x002f | 0x0061..=0x0069 | 0x2063..=0x2069 => {
            Err(Skip::UnsupportedEncapsulation)
        }
        // Multiplexed frames, and compressed datagrams.
        0x0059 | 0x00fb | 0x00fd => Err(Skip::UnsupportedEncapsulation),
        // Control protocols.
        0x8000.. => Err(Skip::NotIp),
        _ => Ok(Layer::Unknown),
    }
}

pub(super) fn peel_session(bytes: &[u8]) -> Peeled<'_> {
    match take::<6>(bytes)? {
        ([_version, 0, ..], rest) => Ok(Layer::Ppp(rest)),
        // Any other code belongs to discovery.
        _ => Err(Skip::NotIp),
    }
}

/// A bridged frame (RFC 3518): flags, and the kind of network that it is from.
fn peel_bridged(bytes: &[u8]) -> Peeled<'_> {
    match take(bytes)? {
        ([_flags, 1], rest) => Ok(Layer::Ethernet(rest)),
        _ => Ok(Layer::Unknown),
    }
}

/// A multilink fragment (RFC 1990). The first of a packet holds its headers.
fn peel_multilink(bytes: &[u8]) -> Peeled<'_> {
    const BEGINNING: u8 = 0x80;

    let ([flags, ..], rest) = take::<4>(bytes)?;
    // The two ends may have agreed on a shorter header, which no frame shows. So the packet is read
    // only if a protocol number for IP stands after the usual one.
    let starts_ip = matches!(
        rest,
        [0, 0x21, 0x40..=0x4f, ..]
            | [0x21, 0x40..=0x4f, ..]
            | [0, 0x57, 0x60..=0x6f, ..]
            | [0x57, 0x60..=0x6f, ..]
    );
    if flags & BEGINNING != 0 && starts_ip {
        Ok(Layer::Ppp(rest))
    } else {
        Err(Skip::UnsupportedEncapsulation)
    }
}
