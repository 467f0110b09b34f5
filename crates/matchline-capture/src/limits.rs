//! Sizes that reading and writing share.

/// The most bytes that one packet of a capture may hold.
pub const MAX_PACKET: usize = 16 << 20;

/// libpcap's largest snap length for nearly every link type. tcpdump and tshark stop at a packet of
/// which more was captured.
pub(crate) const USUAL_SNAP_LENGTH: u32 = 262_144;

pub(crate) fn read_size() -> usize {
    static S: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| std::env::var("RS").map_or(128, |it| it.parse().unwrap()) << 10);
    *S
}
