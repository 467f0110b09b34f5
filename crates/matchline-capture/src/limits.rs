//! Sizes that reading and writing share.

/// The most bytes that one packet of a capture may hold.
pub const MAX_PACKET: usize = 16 << 20;

/// libpcap's largest snap length for nearly every link type. tcpdump and tshark stop at a packet of
/// which more was captured.
pub(crate) const USUAL_SNAP_LENGTH: u32 = 262_144;

/// How much is read at a time: enough to spread the cost of a system call, and little enough to stay
/// in a core's cache.
pub(crate) const READ_SIZE: usize = 256 << 10;
