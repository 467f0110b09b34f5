//! Gives a received frame the link header that a capture shows it with.
//!
//! The kernel takes a frame's outermost VLAN tag out, and it is put back here. Where a frame's own
//! header will not do, it gets one of Linux's *cooked* headers, as it would from libpcap. tcpdump's
//! list of link types gives their layouts, as `LINKTYPE_LINUX_SLL` and `LINKTYPE_LINUX_SLL2`.

use libc::{
    ARPHRD_ETHER, ARPHRD_IEEE80211, ARPHRD_IEEE80211_RADIOTAP, ARPHRD_LOOPBACK, ARPHRD_NONE,
};

use super::received::{HEADROOM, Origin, Received};
use crate::decode::ethernet::is_isl;
use crate::frame::Frame;
use crate::link_type::LinkType;

const ARPHRD_RAWIP: u16 = 519;

/// The two addresses that an Ethernet header starts with.
const ADDRESS_BYTES: usize = 12;
/// Up to here, the field after them is the length of an LLC payload.
const MAX_LLC_LENGTH: u16 = 1500;
/// From here on, it is an EtherType.
const LEAST_ETHERTYPE: u16 = 0x0600;
/// A cooked header's protocol when LLC follows.
const LLC: [u8; 2] = [0, 4];
/// A cooked header's protocol when a whole Ethernet frame follows.
const WHOLE_ETHERNET: [u8; 2] = [0, 3];

/// The frame as a capture of its own interface shows it.
#[inline]
pub(super) fn of_one_interface(received: Received<'_>) -> Frame<'_> {
    let origin = received.origin;
    let mut draft = Draft::new(received);
    match origin.device {
        ARPHRD_ETHER | ARPHRD_LOOPBACK => {
            draft.restore_vlan_tag();
            draft.finish(LinkType::ETHERNET)
        }
        ARPHRD_NONE | ARPHRD_RAWIP => draft.finish(LinkType::RAW),
        ARPHRD_IEEE80211 => draft.finish(LinkType::IEEE802_11),
        ARPHRD_IEEE80211_RADIOTAP => draft.finish(LinkType::RADIOTAP),
        _ => {
            draft.remove_link_header();
            draft.prepend(&cooked_v1(origin));
            draft.finish(LinkType::LINUX_SLL)
        }
    }
}

/// The frame as a capture of all interfaces shows it. That has one link type whatever the
/// interfaces are, since neither pcap nor tcpdump can mix them.
#[inline]
pub(super) fn of_any_interface(received: Received<'_>) -> Frame<'_> {
    let mut origin = received.origin;
    let mut draft = Draft::new(received);
    match origin.device {
        ARPHRD_ETHER | ARPHRD_LOOPBACK => {
            // The frame itself is read, because the kernel's protocol and network offset may
            // disagree about whether a VLAN tag has been passed.
            draft.restore_vlan_tag();
            origin.protocol = draft.remove_ethernet_header();
        }
        // Raw IP has no link header, and radiotap's stays behind the cooked one.
        ARPHRD_NONE | ARPHRD_RAWIP | ARPHRD_IEEE80211_RADIOTAP => {}
        _ => draft.remove_link_header(),
    }
    draft.prepend(&cooked_v2(origin));
    draft.finish(LinkType::LINUX_SLL2)
}

/// A frame whose header is being changed where it lies.
struct Draft<'a> {
    received: Received<'a>,
    /// Where in the buffer the frame now starts.
    start: usize,
}

impl<'a> Draft<'a> {
    fn new(received: Received<'a>) -> Self {
        Self { received, start: HEADROOM }
    }

    fn bytes(&self) -> &[u8] {
        &self.received.buffer[self.start..]
    }

    fn prepend(&mut self, header: &[u8]) {
        self.start -= header.len();
        self.received.buffer[self.start..][..header.len()].copy_from_slice(header);
    }

    /// Puts an Ethernet frame's tag back between its addresses and its type.
    fn restore_vlan_tag(&mut self) {
        if let Some(tag) = self.received.vlan_tag
            && let Some(&addresses) = self.bytes().first_chunk::<ADDRESS_BYTES>()
        {
            self.start += ADDRESS_BYTES;
            self.prepend(&tag);
            self.prepend(&addresses);
        }
    }

    /// Takes the Ethernet header off, unless the rest cannot be decoded without it. Returns the
    /// protocol that a cooked header must name for what is left.
    fn remove_ethernet_header(&mut self) -> [u8; 2] {
        let Some(&[high, low, ..]) = self.bytes().get(ADDRESS_BYTES..) else {
            return WHOLE_ETHERNET;
        };
        let protocol = match u16::from_be_bytes([high, low]) {
            LEAST_ETHERTYPE.. => [high, low],
            ..=MAX_LLC_LENGTH if !is_isl(self.bytes()) => LLC,
            _ => return WHOLE_ETHERNET,
        };
        self.start += ADDRESS_BYTES + protocol.len();
        protocol
    }

    /// Takes off whatever the kernel says is the link header.
    fn remove_link_header(&mut self) {
        self.start += self.received.network_offset.min(self.bytes().len());
    }

    fn finish(self, link: LinkType) -> Frame<'a> {
        let Received { buffer, length, time, .. } = self.received;
        // The length gains or loses as much as the header did.
        let length = length + HEADROOM as u32 - self.start as u32;
        Frame::new(link, time, length, &buffer[self.start..])
    }
}

/// ```text
/// | packet type: 2 | device: 2 | address length: 2 | address: 8 | protocol: 2 |
/// ```
fn cooked_v1(origin: Origin) -> [u8; 16] {
    let mut header = [0; 16];
    header[1] = origin.packet_type;
    header[2..4].copy_from_slice(&origin.device.to_be_bytes());
    header[5] = origin.address_length;
    header[6..14].copy_from_slice(&padded_address(origin));
    header[14..].copy_from_slice(&origin.protocol);
    header
}

/// ```text
/// | protocol: 2 | 0: 2 | interface: 4 | device: 2 | packet type: 1 | address length: 1 | address: 8 |
/// ```
fn cooked_v2(origin: Origin) -> [u8; 20] {
    let mut header = [0; 20];
    header[..2].copy_from_slice(&origin.protocol);
    header[4..8].copy_from_slice(&origin.interface_index.to_be_bytes());
    header[8..10].copy_from_slice(&origin.device.to_be_bytes());
    header[10] = origin.packet_type;
    header[11] = origin.address_length;
    header[12..].copy_from_slice(&padded_address(origin));
    header
}

/// The sender's address with zeros after it, so that no byte of an earlier frame is saved with it.
fn padded_address(origin: Origin) -> [u8; 8] {
    let mut address = origin.address;
    if let Some(padding) = address.get_mut(usize::from(origin.address_length)..) {
        padding.fill(0);
    }
    address
}

#[cfg(test)]
mod tests {
    use matchline_rules::Header;

    use super::*;
    use crate::decode::decode;
    use crate::skip::Skip;
    use crate::synthesize::synthesize;

    fn header() -> Header {
        Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 17).with_ports(1, 2)
    }

    /// An Ethernet frame of 100 bytes.
    fn plain_frame() -> Vec<u8> {
        let mut frame = Vec::new();
        synthesize(&header(), 100, &mut frame);
        frame
    }

    fn with_headroom(frame: &[u8]) -> Vec<u8> {
        [&[0xee; HEADROOM], frame].concat()
    }

    /// A frame of IPv4 behind a link header of 14 bytes, which was captured whole.
    fn received(device: u16, buffer: &mut [u8]) -> Received<'_> {
        let origin = Origin {
            protocol: [8, 0],
            interface_index: 0x0102,
            device,
            packet_type: libc::PACKET_OUTGOING,
            address_length: 6,
            address: [1, 2, 3, 4, 5, 6, 0xee, 0xee],
        };
        let length = (buffer.len() - HEADROOM) as u32;
        Received { buffer, length, network_offset: 14, time: None, vlan_tag: None, origin }
    }

    #[test]
    fn an_unknown_link_header_becomes_a_cooked_one() {
        let mut buffer = with_headroom(&plain_frame()[..60]);
        let cut = Received { length: 100, ..received(libc::ARPHRD_INFINIBAND, &mut buffer) };
        let frame = of_one_interface(cut);
        assert_eq!((frame.link(), frame.length()), (LinkType::LINUX_SLL, 102));
        assert_eq!(frame.bytes().len(), 62);
        assert_eq!(frame.bytes()[..16], [0, 4, 0, 32, 0, 6, 1, 2, 3, 4, 5, 6, 0, 0, 8, 0]);
        assert_eq!(decode(frame.link(), frame.bytes()), Ok(header()));
    }

    #[test]
    fn a_vlan_tag_follows_the_cooked_header() {
        let mut buffer = with_headroom(&plain_frame());
        let vlan_tag = Some([0x81, 0, 0xa0, 5]);
        let frame = of_any_interface(Received { vlan_tag, ..received(ARPHRD_ETHER, &mut buffer) });
        assert_eq!((frame.link(), frame.length()), (LinkType::LINUX_SLL2, 110));
        let (cooked, rest) = frame.bytes().split_at(20);
        assert_eq!(cooked, [0x81, 0, 0, 0, 0, 0, 1, 2, 0, 1, 4, 6, 1, 2, 3, 4, 5, 6, 0, 0]);
        assert_eq!(rest, [&[0xa0, 5], &plain_frame()[12..]].concat());
    }

    #[test]
    fn cooking_an_ethernet_frame_changes_no_answer() {
        let plain = plain_frame();
        let (addresses, typed) = plain.split_at(ADDRESS_BYTES);
        let snap = [0, 94, 0xaa, 0xaa, 3, 0, 0, 0];
        let isl = [1, 0, 0x0c, 0, 0, 0, 2, 0, 0, 0, 0, 1, 0, 112];
        let isl_vlan_7 = [0xaa, 0xaa, 3, 0, 0, 0x0c, 0, 7 << 1, 0, 0, 0, 0];
        let tag = Some([0x88, 0xa8, 0, 5]);
        let cases = [
            (plain.clone(), None, Ok(header())),
            (plain.clone(), tag, Ok(header().with_vlan(5))),
            ([addresses, &[0x81, 0, 0, 6], typed].concat(), None, Ok(header().with_vlan(6))),
            ([addresses, &[0x81, 0, 0, 6], typed].concat(), tag, Ok(header().with_vlan(5))),
            ([addresses, &snap, typed].concat(), None, Ok(header())),
            ([addresses, &snap, typed].concat(), tag, Ok(header().with_vlan(5))),
            ([&isl[..], &isl_vlan_7, &plain].concat(), None, Ok(header().with_vlan(7))),
            ([addresses, &[5, 0xff], &[0; 46]].concat(), None, Err(Skip::NotIp)),
            (plain[..13].to_vec(), None, Err(Skip::Truncated)),
            (plain[..5].to_vec(), tag, Err(Skip::Truncated)),
        ];
        for (bytes, vlan_tag, expected) in cases {
            for framing in [of_one_interface, of_any_interface] {
                let mut buffer = with_headroom(&bytes);
                let frame = framing(Received { vlan_tag, ..received(ARPHRD_ETHER, &mut buffer) });
                assert_eq!(decode(frame.link(), frame.bytes()), expected, "{frame:x?}");
                assert_eq!(frame.length() as usize, frame.bytes().len());
            }
        }
    }

    #[test]
    fn every_kind_of_interface_has_one_link_type_among_all() {
        let plain = plain_frame();
        let ip = &plain[14..];
        let radiotap = [0, 0, 8, 0, 0, 0, 0, 0];
        let wifi = [&[8, 0][..], &[0; 22], &[0xaa, 0xaa, 3, 0, 0, 0, 8, 0]].concat();
        let cases = [
            (ARPHRD_LOOPBACK, plain.clone()),
            (ARPHRD_NONE, ip.to_vec()),
            (ARPHRD_RAWIP, ip.to_vec()),
            (ARPHRD_IEEE80211_RADIOTAP, [&radiotap[..], &wifi, ip].concat()),
            (libc::ARPHRD_INFINIBAND, plain.clone()),
        ];
        for (device, bytes) in cases {
            let mut buffer = with_headroom(&bytes);
            let frame = of_any_interface(received(device, &mut buffer));
            assert_eq!(frame.link(), LinkType::LINUX_SLL2);
            assert_eq!(decode(frame.link(), frame.bytes()), Ok(header()), "device {device}");
        }
    }
}
