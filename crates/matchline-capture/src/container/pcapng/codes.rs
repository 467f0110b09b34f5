//! The numbers that name pcapng's blocks and options.

pub(crate) const SECTION: u32 = 0x0a0d_0d0a;
pub(crate) const INTERFACE: u32 = 1;
pub(crate) const OBSOLETE_PACKET: u32 = 2;
pub(crate) const SIMPLE_PACKET: u32 = 3;
pub(crate) const ENHANCED_PACKET: u32 = 6;

pub(crate) const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;

pub(crate) const END_OF_OPTIONS: u16 = 0;
pub(crate) const OPT_COMMENT: u16 = 1;
pub(crate) const SHB_USERAPPL: u16 = 4;
pub(crate) const IF_TSRESOL: u16 = 9;
pub(crate) const IF_FCSLEN: u16 = 13;
pub(crate) const IF_TSOFFSET: u16 = 14;
pub(crate) const EPB_FLAGS: u16 = 2;

/// Four bits of `epb_flags` give the bytes of frame check sequence, or 0 if that is not known.
pub(crate) const FCS_LENGTH_SHIFT: u32 = 5;
pub(crate) const FCS_LENGTH_MASK: u32 = 0xf;

/// An enhanced packet block must have a time. The writer marks a made-up one with this comment, and
/// the reader then leaves it out. Stored files depend on the wording.
pub(crate) const NO_TIME_COMMENT: &[u8] = b"captured without a timestamp";

/// Whether a block of a type that is not read is known to hold no packets.
pub(crate) fn is_free_of_packets(kind: u32) -> bool {
    match kind {
        // Names, statistics, journal entries and decryption secrets.
        4 | 5 | 9 | 10 => true,
        // Custom blocks.
        0x0bad | 0x4000_0bad => true,
        // Hone's machines and connections, and Sysdig's system calls.
        0x101 | 0x102 | 0x201..=0x222 => true,
        // The processes and kernel events that macOS records.
        0x8000_0001 | 0x8000_0002 => true,
        _ => false,
    }
}
