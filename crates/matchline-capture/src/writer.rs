//! Saving frames as a capture.

mod pcap;
mod pcapng;

use std::fmt;
use std::io::{self, ErrorKind, Write};

use self::pcap::Pcap;
use self::pcapng::Pcapng;
use crate::{Frame, MAX_PACKET};

/// Writes frames unchanged: their bytes, original lengths and times to the nanosecond.
///
/// It makes several small writes for each frame, so give it a [`BufWriter`](io::BufWriter) rather
/// than a bare file.
///
/// ```
/// use matchline_capture::{Chunk, Frame, LinkType, Reader, Writer};
///
/// let frame = Frame::new(LinkType::ETHERNET, None, 1500, &[0; 60]);
/// let mut writer = Writer::new(Vec::new());
/// writer.write(frame)?;
/// let file = writer.finish()?;
///
/// let mut chunk = Chunk::default();
/// Reader::new(std::io::Cursor::new(file))?.read(&mut chunk)?;
/// assert_eq!(chunk.frame(0), Some(frame));
/// # Ok::<(), matchline_capture::Error>(())
/// ```
pub struct Writer<W: Write> {
    out: W,
    encoder: Encoder,
}

enum Encoder {
    Pcap(Pcap),
    Pcapng(Pcapng),
}

impl<W: Write> Writer<W> {
    /// Writes pcapng, which can mix link types and leave times out.
    pub fn new(out: W) -> Self {
        Self { out, encoder: Encoder::Pcapng(Pcapng::default()) }
    }

    /// Writes classic pcap with nanosecond times. A frame without a time gets the Unix epoch.
    pub fn pcap(out: W) -> Self {
        Self { out, encoder: Encoder::Pcap(Pcap::default()) }
    }

    /// Appends a frame.
    ///
    /// # Errors
    ///
    /// If the write fails, or with [`ErrorKind::InvalidInput`] if the format cannot hold the frame:
    /// it is over [`MAX_PACKET`] or, in classic pcap, is of a second link type or from outside the
    /// years 1970 to 2106. A frame that is refused leaves the output whole.
    pub fn write(&mut self, frame: Frame<'_>) -> io::Result<()> {
        if frame.bytes().len() > MAX_PACKET {
            return Err(refusal("a frame is over the limit of 16 MiB a packet".to_owned()));
        }
        match &mut self.encoder {
            Encoder::Pcap(pcap) => pcap.write(frame, &mut self.out),
            Encoder::Pcapng(pcapng) => pcapng.write(frame, &mut self.out),
        }
    }

    /// Flushes the output, so that a program at the other end of a pipe sees every frame so far.
    ///
    /// # Errors
    ///
    /// If the write fails.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Makes the output a valid capture even if it has no frames, flushes it and returns it.
    ///
    /// # Errors
    ///
    /// If the write fails.
    pub fn finish(mut self) -> io::Result<W> {
        match &mut self.encoder {
            Encoder::Pcap(pcap) => pcap.finish(&mut self.out)?,
            Encoder::Pcapng(pcapng) => pcapng.finish(&mut self.out)?,
        }
        self.out.flush()?;
        Ok(self.out)
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}

fn refusal(reason: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, reason)
}

/// Both formats are written as little-endian words, on any host.
fn words<const N: usize>(out: &mut impl Write, words: [u32; N]) -> io::Result<()> {
    out.write_all(words.map(u32::to_le_bytes).as_flattened())
}

/// Two 16-bit fields that share a word.
fn halves(first: u16, second: u16) -> u32 {
    u32::from(second) << 16 | u32::from(first)
}
