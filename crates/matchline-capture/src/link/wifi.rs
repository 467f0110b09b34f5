//! IEEE 802.11 data frames.

use crate::layer::{Layer, Peeled, after, take};
use crate::skip::Skip;

// The first byte of the frame control field.
const VERSION_AND_TYPE: u8 = 0x0f;
const DATA: u8 = 0x08;
const NO_BODY: u8 = 0x40;
const QOS: u8 = 0x80;
// The second.
const FOUR_ADDRESSES: u8 = 0x03;
const FROM_DS: u8 = 0x02;
const PROTECTED: u8 = 0x40;
const HT_CONTROL: u8 = 0x80;
// The first byte of the QoS control field.
const AGGREGATE: u8 = 0x80;

const SNAP: [u8; 3] = [0xaa, 0xaa, 0x03];

/// With `padded`, the body starts at a multiple of four bytes.
pub(super) fn peel(frame: &[u8], padded: bool) -> Peeled<'_> {
    let ([kind, flags], _) = take(frame)?;
    if kind & (VERSION_AND_TYPE | NO_BODY) != DATA {
        return Err(Skip::NotIp);
    }
    if flags & PROTECTED != 0 {
        return Err(Skip::Encrypted);
    }
    let ([.., sequence, _], _) = take::<24>(frame)?;
    if sequence & 0x0f != 0 {
        // Only a frame's first fragment holds the IP header.
        return Err(Skip::UnsupportedEncapsulation);
    }
    let mut length = if flags & FOUR_ADDRESSES == FOUR_ADDRESSES { 30 } else { 24 };
    let mut qos = 0;
    if kind & QOS != 0 {
        qos = *frame.get(length).ok_or(Skip::Truncated)?;
        length += if flags & HT_CONTROL != 0 { 6 } else { 2 };
    }
    let mut body = after(if padded { length.next_multiple_of(4) } else { length }, frame)?;
    if qos & AGGREGATE != 0 && !body.starts_with(&SNAP) {
        // An A-MSDU stands for its first subframe, which has two addresses and a length.
        body = after(14, body)?;
    }
    if kind & QOS != 0 && flags & FROM_DS != 0 {
        body = after_mesh_control(body).unwrap_or(body);
    }
    Ok(Layer::Llc(body))
}

/// Only a mesh's members know that its frames have this field, so it is told by its shape: a count
/// of extra addresses, a hop limit, a sequence number, those addresses, and then SNAP.
fn after_mesh_control(body: &[u8]) -> Option<&[u8]> {
    let addresses = usize::from(*body.first().filter(|&&count| count <= 2)?);
    body.get(6 + 6 * addresses..).filter(|rest| rest.starts_with(&SNAP))
}
