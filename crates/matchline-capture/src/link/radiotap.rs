//! The radiotap header that monitor-mode captures put before 802.11 frames.

use super::wifi;
use crate::Skip;
use crate::decode::{Peeled, take};

const HAS_TIMER: u8 = 0x01;
const HAS_FLAGS: u8 = 0x02;
const FLAG_DATA_PADDING: u8 = 0x20;

pub(super) fn peel(frame: &[u8]) -> Peeled<'_> {
    let ([version, _, low, high], _) = take(frame)?;
    let length = usize::from(u16::from_le_bytes([low, high]));
    if version != 0 || length < 8 {
        return Err(Skip::Malformed);
    }
    let (header, rest) = frame.split_at_checked(length).ok_or(Skip::Truncated)?;
    // A frame check sequence needs no care: it lies beyond the IP length.
    wifi::peel(rest, flags(header).is_some_and(|flags| flags & FLAG_DATA_PADDING != 0))
}

/// The flags field. It follows a chain of presence words and, if there is one, an aligned timer.
fn flags(header: &[u8]) -> Option<u8> {
    let (words, _) = header[4..].as_chunks::<4>();
    let mut at = 8 + 4 * words.iter().position(|word| word[3] & 0x80 == 0)?;
    if header[4] & HAS_TIMER != 0 {
        at = at.next_multiple_of(8) + 8;
    }
    header.get(at).copied().filter(|_| header[4] & HAS_FLAGS != 0)
}
