//! Writing classic pcap.

use std::io::{self, Write};

use super::output::{Output, refusal};
use crate::container::pcap::{FCS_LENGTH_SHIFT, HAS_FCS_LENGTH, NANOSECOND_MAGIC};
use crate::frame::Frame;
use crate::limits::USUAL_SNAP_LENGTH;
use crate::link_type::LinkType;

/// A file header can declare an even number of bytes of check sequence, up to this.
const MAX_FCS_LENGTH: u32 = 30;

#[derive(Default)]
pub(super) struct Pcap {
    /// What the file's header says, once it is written.
    header: Option<FileHeader>,
}

#[derive(Clone, Copy)]
struct FileHeader {
    link: LinkType,
    fcs_length: u32,
}

impl Pcap {
    pub(super) fn write(
        &mut self,
        frame: Frame<'_>,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<()> {
        let (seconds, nanos) = match frame.timestamp() {
            None => (0, 0),
            Some(time) => {
                let unfit = |_| refusal(format!("pcap cannot hold the time {time}; write pcapng"));
                (u32::try_from(time.seconds()).map_err(unfit)?, time.nanos())
            }
        };
        let link = frame.link();
        let fcs_length = u32::from(frame.stamp.fcs_length());
        let header = match self.header {
            Some(header) => header,
            None => {
                let can_declare = fcs_length <= MAX_FCS_LENGTH && fcs_length.is_multiple_of(2);
                let fcs_length = if can_declare { fcs_length } else { 0 };
                self.start(FileHeader { link, fcs_length }, out)?
            }
        };
        if header.link != link {
            let first = header.link;
            return Err(refusal(format!(
                "pcap cannot mix link types {first} and {link}; write pcapng"
            )));
        }
        let mut bytes = frame.bytes();
        let mut length = frame.length();
        if fcs_length != header.fcs_length {
            // The header speaks for every frame. So this one loses its own check sequence, and
            // gains the file's as bytes that were not captured.
            let without_fcs = length.saturating_sub(frame.fcs_length());
            bytes = bytes.get(..without_fcs as usize).unwrap_or(bytes);
            length = without_fcs.saturating_add(header.fcs_length);
        }
        out.words([seconds, nanos, bytes.len() as u32, length])?;
        out.sink.write_all(bytes)
    }

    pub(super) fn finish(&mut self, out: &mut Output<'_, impl Write>) -> io::Result<()> {
        if self.header.is_none() {
            self.start(FileHeader { link: LinkType::ETHERNET, fcs_length: 0 }, out)?;
        }
        Ok(())
    }

    fn start(
        &mut self,
        header: FileHeader,
        out: &mut Output<'_, impl Write>,
    ) -> io::Result<FileHeader> {
        self.header = Some(header);
        let mut link_word = u32::from(header.link.number());
        if header.fcs_length > 0 {
            link_word |= HAS_FCS_LENGTH | (header.fcs_length / 2) << FCS_LENGTH_SHIFT;
        }
        out.words([NANOSECOND_MAGIC])?;
        // The version, and two reserved words.
        out.halves(2, 4)?;
        out.words([0, 0, USUAL_SNAP_LENGTH, link_word])?;
        Ok(header)
    }
}
