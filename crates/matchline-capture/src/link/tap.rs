//! What capture cards and routers put before the frames that they record.

use crate::layer::{Layer, Peeled, after, take};
use crate::link_type::LinkType;
use crate::skip::Skip;

/// Endace's extensible record format: 16 bytes, and a chain of extensions of 8.
pub(super) fn peel_erf(frame: &[u8]) -> Peeled<'_> {
    const MORE: u8 = 0x80;

    let (header, mut rest) = take::<16>(frame)?;
    let mut has_extension = header[8] & MORE != 0;
    while has_extension {
        let (extension, after_extension) = take::<8>(rest)?;
        has_extension = extension[0] & MORE != 0;
        rest = after_extension;
    }
    // Ethernet and packet over SONET each have a plain record type and several coloured ones.
    match header[8] & !MORE {
        2 | 11 | 16 | 20 => after(2, rest).map(Layer::Ethernet),
        1 | 10 | 15 | 19 => Ok(Layer::Link(LinkType::PPP_HDLC, rest)),
        22 => Ok(Layer::Ip(rest)),
        23 => Ok(Layer::Ipv6(rest)),
        _ => Ok(Layer::Unknown),
    }
}

/// What `monitor traffic` writes on Junos: a magic number, flags, and perhaps extensions.
pub(super) fn peel_juniper(frame: &[u8]) -> Peeled<'_> {
    const HAS_EXTENSIONS: u8 = 0x80;
    const NO_LINK_HEADER: u8 = 0x02;

    let ([b'M', b'G', b'C', flags], mut rest) = take(frame)? else { return Ok(Layer::Unknown) };
    if flags & HAS_EXTENSIONS != 0 {
        let (length, extensions) = take(rest)?;
        rest = after(u16::from_be_bytes(length).into(), extensions)?;
    }
    if flags & NO_LINK_HEADER == 0 {
        return Ok(Layer::Ethernet(rest));
    }
    // Junos's own number for the protocol stands in for the link header, in either byte order.
    let (protocol, packet) = take(rest)?;
    Ok(match u32::from_le_bytes(protocol).min(u32::from_be_bytes(protocol)) {
        2 => Layer::Ip(packet),
        6 => Layer::Ipv6(packet),
        5 => Layer::Mpls(packet),
        _ => Layer::Unknown,
    })
}

/// Ethernet with its preamble, whose last byte may mark a piece of a preempted frame (IEEE 802.3br).
pub(super) fn peel_mpacket(frame: &[u8]) -> Peeled<'_> {
    let preamble = frame.iter().take_while(|&&byte| byte == 0x55).count();
    match take(&frame[preamble..])? {
        // An express frame, or the first piece of one that can be preempted.
        ([0xd5 | 0xe6 | 0x4c | 0x7f | 0xb3], rest) => Ok(Layer::Ethernet(rest)),
        // The two ends check that both can preempt.
        ([0x07 | 0x19], _) => Err(Skip::NotIp),
        _ => Err(Skip::UnsupportedEncapsulation),
    }
}
