//! Saving frames as a capture.

mod output;
mod pcap;
mod pcapng;

use std::fmt;
use std::io::{self, Write};

use self::output::{Output, refusal};
use self::pcap::Pcap;
use self::pcapng::Pcapng;
use crate::byte_order::Order;
use crate::frame::Frame;
use crate::limits::{MAX_PACKET, USUAL_SNAP_LENGTH};
use crate::link;
use crate::link_type::LinkType;

/// Writes frames as a capture that tcpdump and tshark read: their bytes, original lengths, declared
/// check sequences and times to the nanosecond.
///
/// A frame is changed only where those programs need it. They stop at one of over 262,144 bytes, so
/// only that many are kept. They also expect a header in the capturing host's byte order, such as
/// NFLOG's, to be in the file's. So the file takes the order of its first frame, and later headers
/// are turned to match.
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
    /// The link type of the first frame, and the byte order of the file.
    first: Option<(LinkType, Order)>,
    /// The first link type that differs from that one.
    second_link: Option<LinkType>,
    /// How many frames have lost their ends.
    shortened: u64,
    /// Room for a frame whose byte order is changed.
    swapped: Vec<u8>,
}

enum Encoder {
    Pcap(Pcap),
    Pcapng(Pcapng),
}

impl<W: Write> Writer<W> {
    /// Writes pcapng, which can mix link types and leave times out.
    pub fn new(out: W) -> Self {
        Self::with_encoder(out, Encoder::Pcapng(Pcapng::default()))
    }

    /// As [`new`](Self::new), with the short name of an `application` in the file's header.
    #[doc(hidden)]
    pub fn by_application(out: W, application: &'static str) -> Self {
        Self::with_encoder(out, Encoder::Pcapng(Pcapng::by(application)))
    }

    /// Writes classic pcap with nanosecond times. A frame without a time gets the Unix epoch.
    pub fn pcap(out: W) -> Self {
        Self::with_encoder(out, Encoder::Pcap(Pcap::default()))
    }

    fn with_encoder(out: W, encoder: Encoder) -> Self {
        Self { out, encoder, first: None, second_link: None, shortened: 0, swapped: Vec::new() }
    }

    /// Appends a frame.
    ///
    /// # Errors
    ///
    /// If the write fails, or with [`io::ErrorKind::InvalidInput`] if the format cannot hold the frame:
    /// it is over [`MAX_PACKET`] or, in classic pcap, is of a second link type or from outside the
    /// years 1970 to 2106. A frame that is refused leaves the output whole.
    pub fn write(&mut self, frame: Frame<'_>) -> io::Result<()> {
        if frame.bytes().len() > MAX_PACKET {
            return Err(refusal("a frame is over the limit of 16 MiB a packet".to_owned()));
        }
        let link = frame.link();
        let is_too_long = frame.bytes().len() > USUAL_SNAP_LENGTH as usize;
        let mut bytes = frame.bytes();
        if is_too_long {
            bytes = &bytes[..USUAL_SNAP_LENGTH as usize];
        }
        let host_order = link::host_order(link, bytes);
        let (first_link, order) = self.first.unwrap_or((link, host_order.unwrap_or_default()));
        if host_order.is_some_and(|host_order| host_order != order) {
            bytes.clone_into(&mut self.swapped);
            link::swap_host_order(link, &mut self.swapped);
            bytes = &self.swapped;
        }

        let frame = Frame::stamped(link, frame.stamp, bytes);
        let mut out = Output { sink: &mut self.out, order };
        match &mut self.encoder {
            Encoder::Pcap(pcap) => pcap.write(frame, &mut out)?,
            Encoder::Pcapng(pcapng) => pcapng.write(frame, &mut out)?,
        }
        self.first = Some((first_link, order));
        if link != first_link {
            self.second_link.get_or_insert(link);
        }
        self.shortened += u64::from(is_too_long);
        Ok(())
    }

    /// What the reader of the output should know about the frames so far, a sentence for each
    /// matter: that some were shortened, or that tcpdump cannot read them all.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.shortened > 0 {
            let plural = if self.shortened == 1 { "" } else { "s" };
            warnings.push(format!(
                "only the first 262,144 bytes of {} longer packet{plural} were saved, \
                 as tcpdump and Wireshark read no more; the rest is still in the input",
                self.shortened
            ));
        }
        if let (Some((first, _)), Some(second)) = (self.first, self.second_link) {
            warnings.push(format!(
                "it mixes link types {first} and {second}, which Wireshark reads but tcpdump \
                 does not; for tcpdump, save each link's packets separately"
            ));
        }
        warnings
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
        // This writes only if no frame has set a byte order.
        let mut out = Output { sink: &mut self.out, order: Order::default() };
        match &mut self.encoder {
            Encoder::Pcap(pcap) => pcap.finish(&mut out)?,
            Encoder::Pcapng(pcapng) => pcapng.finish(&mut out)?,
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
