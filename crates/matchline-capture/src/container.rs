//! File formats that hold packets. Everything here works on byte slices, and does no I/O.
//!
//! Records are framed by hand because a general parser, which builds a value for each, costs more
//! than all the rest of a packet's decoding; `benches/capture.rs` has the comparison.
//!
//! Each format takes its own records. Where another file starts, as after `cat`, it says so, and
//! [`Container`] changes over. The outcome never depends on the pieces in which the input arrives.

pub(crate) mod pcap;
pub(crate) mod pcapng;
pub(crate) mod trace;
pub(crate) mod window;

use self::pcap::Pcap;
use self::pcapng::Pcapng;
use self::trace::Trace;
use self::window::{Step, Window};
use crate::chunk::Contents;
use crate::error::Error;
use crate::format::Format;
use crate::link_type::LinkType;
use crate::signature::Signature;

/// Finds the packets of one input, which arrives piece by piece and may be several files.
pub(crate) struct Container {
    /// That of the first file.
    format: Format,
    file: File,
    /// Whether any file so far was a pcap file, whose link type is always one that can be read.
    any_pcap: bool,
    /// Whether a file's header has been taken, and nothing after it.
    is_at_start_of_file: bool,
    /// Whether a pcap file's header has been found, and not all of it has arrived. It is not judged
    /// again, since the padding that gave it away may have been passed.
    awaits_pcap_header: bool,
}

pub(crate) enum File {
    Pcap(Pcap),
    Pcapng(Pcapng),
    Trace(Trace),
}

/// What a container needs before it can go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    /// What is left in the window, with more after it.
    Input,
    /// What is left in the window is the start of compressed data.
    Unpacking,
}

impl Container {
    pub(crate) fn new(file: File) -> Self {
        let format = match file {
            File::Pcap(_) => Format::Pcap,
            File::Pcapng(_) => Format::Pcapng,
            File::Trace(_) => Format::Trace,
        };
        Self {
            format,
            file,
            any_pcap: format == Format::Pcap,
            is_at_start_of_file: true,
            awaits_pcap_header: false,
        }
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// Moves past every whole record in `window`, adding its packets to `out`. A record's size is
    /// checked before it is waited for.
    ///
    /// It stops early where another file begins, so that a chunk's packets are from one file.
    pub(crate) fn scan(
        &mut self,
        window: &mut Window<'_>,
        out: &mut Contents,
    ) -> Result<Need, Error> {
        loop {
            if self.is_at_start_of_file {
                // Packets that cannot be read are held back, whatever files they are from.
                if !out.is_empty() && self.unreadable().is_none() {
                    return Ok(Need::Input);
                }
                out.begins_file |= out.is_empty();
                self.is_at_start_of_file = false;
            }
            let step = match &mut self.file {
                _ if self.awaits_pcap_header => Step::OtherFile(Signature::Pcap),
                File::Pcap(pcap) => pcap.step(window, &mut out.slots)?,
                File::Pcapng(pcapng) => pcapng.step(window, &mut out.slots)?,
                File::Trace(trace) => trace.step(window, &mut out.headers)?,
            };
            match step {
                Step::Advanced => {}
                Step::SectionBegun => self.is_at_start_of_file = true,
                Step::NeedsInput => return Ok(Need::Input),
                Step::OtherFile(Signature::Gzip | Signature::Zstd) => return Ok(Need::Unpacking),
                Step::OtherFile(Signature::Pcap) => {
                    self.awaits_pcap_header = window.rest().len() < pcap::FILE_HEADER;
                    if self.awaits_pcap_header {
                        return Ok(Need::Input);
                    }
                    self.file = File::Pcap(Pcap::new(window.rest(), window.offset())?);
                    self.any_pcap = true;
                    self.is_at_start_of_file = true;
                    window.at += pcap::FILE_HEADER;
                }
                // To a pcapng file, another is only a new section.
                Step::OtherFile(Signature::Pcapng) if matches!(self.file, File::Pcapng(_)) => {}
                Step::OtherFile(Signature::Pcapng) => self.file = File::Pcapng(Pcapng::default()),
            }
        }
    }

    /// Judges what is left in `window` when the input has ended. Whatever it still leaves there
    /// counts as cut short.
    pub(crate) fn finish(
        &mut self,
        window: &mut Window<'_>,
        out: &mut Contents,
    ) -> Result<(), Error> {
        let is_cut_file_header = Signature::of(window.rest()) == Some(Signature::Pcap);
        match &mut self.file {
            File::Trace(trace) => trace.finish(window, &mut out.headers),
            _ if is_cut_file_header => Ok(()),
            File::Pcap(pcap) => pcap.finish(window),
            File::Pcapng(pcapng) => pcapng.finish(window),
        }
    }

    /// The first link type, for as long as none has been declared that can be read.
    pub(crate) fn unreadable(&self) -> Option<LinkType> {
        match &self.file {
            File::Pcapng(pcapng) if !self.any_pcap => pcapng.unreadable(),
            _ => None,
        }
    }
}
