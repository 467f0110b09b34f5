//! Tells a capture of matched packets from any other capture, by its first bytes.
//!
//! The command writes over its own earlier output, but never over a capture that someone took.
//!
//! Our pcapng needs no mark. Capture tools name themselves in the section header, where ours has no
//! options at all. Our pcap has the header that `tcpdump --nano` writes, so it is signed in the
//! second reserved field, which readers must ignore:
//!
//! ```text
//! | magic: 4 | version: 4 | reserved: 4 | reserved: 4 | snap length: 4 | link type: 4 |
//!                                       ^ "mtch"
//! ```

use std::io::{self, Write};

const SIGNATURE: &[u8] = b"mtch";
const SIGNATURE_OFFSET: usize = 12;

const PCAP_NANOSECOND_MAGIC: u32 = 0xa1b2_3c4d;
const PCAPNG_SECTION: u32 = 0x0a0d_0d0a;
const PCAPNG_INTERFACE: u32 = 1;
/// The length of a section header that has no options.
const BARE_SECTION_LENGTH: u32 = 28;
/// The option `if_tsresol`, of one byte, for nanoseconds. It is given for either byte order.
const NANOSECOND_OPTION: [&[u8]; 2] = [&[9, 0, 1, 0, 9], &[0, 9, 0, 1, 9]];

/// Whether `start` is how a [`MatchedPackets`](super::MatchedPackets) begins its output.
pub fn holds_matched_packets(start: &[u8]) -> bool {
    let has_bytes = |offset: usize, bytes: &[u8]| {
        start.get(offset..).is_some_and(|rest| rest.starts_with(bytes))
    };
    let has_word = |offset: usize, word: u32| {
        has_bytes(offset, &word.to_le_bytes()) || has_bytes(offset, &word.to_be_bytes())
    };
    if has_word(0, PCAP_NANOSECOND_MAGIC) {
        return has_bytes(SIGNATURE_OFFSET, SIGNATURE);
    }
    let interface = BARE_SECTION_LENGTH as usize;
    // An interface's options follow its block type, length, link type and snap length.
    let first_option = interface + 16;
    has_word(0, PCAPNG_SECTION)
        && has_word(4, BARE_SECTION_LENGTH)
        && has_word(interface, PCAPNG_INTERFACE)
        && NANOSECOND_OPTION.iter().any(|option| has_bytes(first_option, option))
}

/// Passes a capture on, and signs it as it goes by if it is a pcap.
#[derive(Debug)]
pub(super) struct Signer<W> {
    out: W,
    /// How many bytes must still go by before the signature starts.
    lead: usize,
    /// What is still to be written of the signature.
    unwritten: &'static [u8],
}

impl<W> Signer<W> {
    pub(super) fn pcap(out: W) -> Self {
        Self { out, lead: SIGNATURE_OFFSET, unwritten: SIGNATURE }
    }

    pub(super) fn pcapng(out: W) -> Self {
        Self { out, lead: 0, unwritten: &[] }
    }
}

impl<W: Write> Write for Signer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.lead > 0 {
            let written = self.out.write(&bytes[..bytes.len().min(self.lead)])?;
            self.lead -= written;
            return Ok(written);
        }
        if !self.unwritten.is_empty() {
            let replaced = bytes.len().min(self.unwritten.len());
            let written = self.out.write(&self.unwritten[..replaced])?;
            self.unwritten = &self.unwritten[written..];
            return Ok(written);
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use matchline_capture::Writer;

    use super::*;

    #[test]
    fn only_the_reserved_field_changes_however_the_writes_are_cut() {
        let plain = Writer::pcap(Vec::new()).finish().unwrap();
        assert!(!holds_matched_packets(&plain));
        for piece in 1..=plain.len() {
            let mut signer = Signer::pcap(Vec::new());
            for bytes in plain.chunks(piece) {
                signer.write_all(bytes).unwrap();
            }
            assert_eq!(signer.out, [&plain[..12], b"mtch", &plain[16..]].concat());
            assert!(holds_matched_packets(&signer.out));
        }
    }
}
