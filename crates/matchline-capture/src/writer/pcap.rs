//! Writing classic pcap.

use std::io::{self, Write};

use super::{halves, refusal, words};
use crate::container::pcap::{NANOSECOND_MAGIC, USUAL_SNAP_LENGTH};
use crate::{Frame, LinkType};

#[derive(Default)]
pub(super) struct Pcap {
    /// The file's link type, once its header is written.
    link: Option<LinkType>,
}

impl Pcap {
    pub(super) fn write(&mut self, frame: Frame<'_>, out: &mut impl Write) -> io::Result<()> {
        let (seconds, nanos) = match frame.timestamp() {
            None => (0, 0),
            Some(time) => {
                let unfit = |_| refusal(format!("pcap cannot hold the time {time}; write pcapng"));
                (u32::try_from(time.seconds()).map_err(unfit)?, time.nanos())
            }
        };
        match (self.link, frame.link()) {
            (None, link) => self.start(link, out)?,
            (Some(first), link) if first != link => {
                let reason = format!("pcap cannot mix link types {first} and {link}; write pcapng");
                return Err(refusal(reason));
            }
            _ => {}
        }
        words(out, [seconds, nanos, frame.bytes().len() as u32, frame.length()])?;
        out.write_all(frame.bytes())
    }

    pub(super) fn finish(&mut self, out: &mut impl Write) -> io::Result<()> {
        if self.link.is_none() { self.start(LinkType::ETHERNET, out) } else { Ok(()) }
    }

    fn start(&mut self, link: LinkType, out: &mut impl Write) -> io::Result<()> {
        self.link = Some(link);
        words(out, [NANOSECOND_MAGIC, halves(2, 4), 0, 0, USUAL_SNAP_LENGTH, link.number().into()])
    }
}
