//! One entry of the packet ring: a frame, and what the kernel says about it.

use std::mem::offset_of;

use libc::{sockaddr_ll, tpacket3_hdr};

use crate::timestamp::Timestamp;

/// How many bytes before a frame may be overwritten, to give it a longer header without moving it.
pub(super) const HEADROOM: usize = 24;

/// An entry's `sockaddr_ll` follows its header.
const SOURCE_AT: usize = size_of::<tpacket3_hdr>().next_multiple_of(libc::TPACKET_ALIGNMENT);
const _: () = assert!(HEADROOM <= SOURCE_AT, "the headroom lies within the entry");

/// A frame in the ring.
pub(super) struct Received<'a> {
    /// [`HEADROOM`], and then as much of the frame as was captured.
    pub(super) buffer: &'a mut [u8],
    /// The frame's length, however much was captured.
    pub(super) length: u32,
    /// Where in the frame the kernel takes its link header to end.
    pub(super) network_offset: usize,
    pub(super) time: Option<Timestamp>,
    /// The outermost VLAN tag, with its EtherType first, if the kernel took it out of the frame.
    pub(super) vlan_tag: Option<[u8; 4]>,
    pub(super) origin: Origin,
}

/// Where a frame came from: the fields of a `sockaddr_ll`, which a cooked header repeats.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// The EtherType, or one of Linux's own `ETH_P_` numbers, in network order.
    pub(super) protocol: [u8; 2],
    pub(super) interface_index: u32,
    /// The kind of interface, an `ARPHRD_` number.
    pub(super) device: u16,
    /// Whether it was sent, or to whom it was addressed: a `PACKET_` number.
    pub(super) packet_type: u8,
    pub(super) address_length: u8,
    /// The start of the sender's link address. Any bytes past its length are left over from
    /// earlier frames.
    pub(super) address: [u8; 8],
}

impl<'a> Received<'a> {
    /// Reads the entry that `entry` starts with. Also gives the distance to the next one.
    #[inline]
    pub(super) fn parse(entry: &'a mut [u8]) -> (Self, usize) {
        let headers: &[u8; SOURCE_AT + size_of::<sockaddr_ll>()] = &field(entry, 0);
        let word = |at| u32::from_ne_bytes(field(headers, at));
        let half = |at| u16::from_ne_bytes(field(headers, at));

        let status = word(offset_of!(tpacket3_hdr, tp_status));
        let mut vlan_tag = None;
        if status & libc::TP_STATUS_VLAN_VALID != 0 {
            let mut kind = libc::ETH_P_8021Q as u16;
            if status & libc::TP_STATUS_VLAN_TPID_VALID != 0 {
                kind = half(offset_of!(tpacket3_hdr, hv1.tp_vlan_tpid));
            }
            let control = word(offset_of!(tpacket3_hdr, hv1.tp_vlan_tci)) & 0xffff;
            vlan_tag = Some((u32::from(kind) << 16 | control).to_be_bytes());
        }
        let origin = Origin {
            protocol: field(headers, SOURCE_AT + offset_of!(sockaddr_ll, sll_protocol)),
            interface_index: word(SOURCE_AT + offset_of!(sockaddr_ll, sll_ifindex)),
            device: half(SOURCE_AT + offset_of!(sockaddr_ll, sll_hatype)),
            packet_type: headers[SOURCE_AT + offset_of!(sockaddr_ll, sll_pkttype)],
            address_length: headers[SOURCE_AT + offset_of!(sockaddr_ll, sll_halen)],
            address: field(headers, SOURCE_AT + offset_of!(sockaddr_ll, sll_addr)),
        };
        let seconds = word(offset_of!(tpacket3_hdr, tp_sec));
        let nanos = word(offset_of!(tpacket3_hdr, tp_nsec));
        let frame_at = usize::from(half(offset_of!(tpacket3_hdr, tp_mac)));
        let network_at = usize::from(half(offset_of!(tpacket3_hdr, tp_net)));
        let captured = word(offset_of!(tpacket3_hdr, tp_snaplen)) as usize;
        let received = Self {
            // The headers have been copied out, so the headroom may overlap them.
            buffer: &mut entry[frame_at - HEADROOM..frame_at + captured],
            length: word(offset_of!(tpacket3_hdr, tp_len)),
            network_offset: network_at.saturating_sub(frame_at),
            time: Timestamp::new(seconds.into(), nanos),
            vlan_tag,
            origin,
        };
        (received, word(offset_of!(tpacket3_hdr, tp_next_offset)) as usize)
    }
}

/// The `N` bytes at `at`.
#[inline]
pub(super) fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    let mut field = [0; N];
    field.copy_from_slice(&bytes[at..at + N]);
    field
}
